"""Which ratio or amount of a bank's accounts a column holds, and in what unit."""

import re
from dataclasses import dataclass

import numpy as np

from bankrisk.ingest.cells import money, units
from bankrisk.ingest.cells.vocabulary import MONEY
from bankrisk.ingest.problems import AmbiguousFileError
from bankrisk.ingest.tables.table import Table, header_key
from bankrisk.quant.arrays import Floats

# Headers besides the series' own name, without "to", "of", "total", "ratio" or a unit.
_RATIO_HEADERS = {
    "equity_to_assets": "equitycapitalassets capitalassets equity",
    "tier1_ratio": "tier1 tier1capital tier1riskbasedcapital tier1rbc t1",
    "texas_ratio": "texas",
    "nonperforming_loans": "npl npls nplloans nonperformingloansloans nonperformingloansgrossloans "
    "nonperformingloan badloans noncurrentloans noncurrentloansloans",
    "return_on_assets": "roa roaa returnonaverageassets",
    "uninsured_deposits_to_assets": "uninsuredassets",
    "brokered_deposits_share": "brokereddeposits brokered brokeredshare brokereddepositsdeposits",
    "unrealised_losses_to_assets": "unrealisedlossassets",
    "loans_to_assets": "netloansassets",
    "net_charge_offs": "netchargeoffsloans nco",
    "assets_to_equity": "",
}
_AMOUNT_HEADERS = {
    "reported_assets": "assets",
    "reported_equity": "equity bookequity equitycapital shareholdersequity",
    "deposits": "customerdeposits",
    "uninsured_deposits": "uninsured estimateduninsureddeposits",
    "brokered_deposits": "brokered",
    "unrealised_losses": "unrealisedloss unrealisedlossesonsecurities",
    "tier1_capital": "tier1",
    "risk_weighted_assets": "rwa",
    "loans": "grossloans netloans loansandleases",
    "noncurrent_loans": "nonperformingloans npl npls badloans",
    "loan_loss_allowance": "loanlossreserves allowanceforloanlosses",
    "foreclosed_property": "oreo otherrealestateowned",
    "intangibles": "intangibleassets",
}
# A median below the first can only be a decimal, and one above the second only percent.
_EVIDENT = {
    "equity_to_assets": (0.4, 1),
    "tier1_ratio": (0.5, 2),
    "texas_ratio": (0.3, 5),
    "nonperforming_loans": (0.03, 0.6),
    "return_on_assets": (0.02, 0.3),
    "uninsured_deposits_to_assets": (0.9, 1),
    "loans_to_assets": (0.9, 1),
    "brokered_deposits_share": (0, 1),
    "unrealised_losses_to_assets": (0, 0.5),
    "net_charge_offs": (0, 0.3),
}
_UNIT_WORDS = {
    "percent": "pct percent",
    "decimal": "decimal",
    **MONEY,
    "thousands": f"k {MONEY['thousands']}",
    "millions": f"m {MONEY['millions']}",
}
_FILLERS = frozenset(("to", "of", "over", "in", "total", "ratio", "usd", "eur", "gbp"))


@dataclass(frozen=True)
class AccountColumn:
    """A header such as "NPL" leaves open whether it is the `ratio` or the `amount`."""

    header: str
    ratio: str | None
    amount: str | None
    unit: str | None


def _words(header: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header).lower().replace("%", " pct ")
    words = re.findall(r"[a-z\d]+", spaced.replace("unrealiz", "unrealis"))
    return ["1" if word == "one" else word for word in words]


def _stem(words: list[str]) -> str:
    return "".join(word for word in words if word not in _FILLERS)


def _by_stem(headers: dict[str, str]) -> dict[str, str]:
    spelt = {
        name: (_stem(_words(name)), header_key(name), *h.split()) for name, h in headers.items()
    }
    return {stem: name for name, stems in spelt.items() for stem in stems}


_RATIOS, _AMOUNTS = _by_stem(_RATIO_HEADERS), _by_stem(_AMOUNT_HEADERS)
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}


def column_named(header: str) -> AccountColumn | None:
    words = _words(header[:100])
    unit = next((_UNITS[word] for word in words if word in _UNITS), None)
    stem = _stem([word for word in words if word not in _UNITS])
    if unit is None and stem.endswith("pct"):
        stem, unit = stem.removesuffix("pct"), "percent"
    ratio = None if unit in MONEY else _RATIOS.get(stem)
    amount = None if unit in units.SCALES or "ratio" in words else _AMOUNTS.get(stem)
    if amount == "reported_equity":
        ratio = None
    return AccountColumn(header, ratio, amount, unit) if ratio or amount else None


def read_columns(table: Table, columns: list[AccountColumn]) -> dict[str, tuple[str, Floats]]:
    """By series, its header and its values as decimals or millions. The first column wins."""
    has_amounts = any(column.amount and not column.ratio for column in columns)
    chosen: dict[str, AccountColumn] = {}
    for column in columns:
        chosen.setdefault(_series(table, column, has_amounts=has_amounts), column)
    values = {series: table.numbers(column.header) for series, column in chosen.items()}
    ratios = {s: c for s, c in chosen.items() if s in _EVIDENT and not np.isnan(values[s]).all()}
    scales = _ratio_scales(table, ratios, values)
    amounts = {s: column for s, column in chosen.items() if s in _AMOUNT_HEADERS}
    for unit in {column.unit for column in amounts.values()}:
        alike = [series for series, column in amounts.items() if column.unit == unit]
        sizes = np.concatenate([values[series] for series in alike])
        scales |= dict.fromkeys(alike, money.scale(table.document, "balance sheets", sizes, unit))
    for series in chosen.keys() - ratios.keys():
        header = chosen[series].header
        table.reject(table.percent_signs(header), header, "is in percent")
    return {s: (column.header, values[s] * scales.get(s, 1.0)) for s, column in chosen.items()}


def _series(table: Table, column: AccountColumn, *, has_amounts: bool) -> str:
    if not (column.ratio and column.amount):
        return column.ratio or column.amount or ""
    if table.percent_signs(column.header).any():
        return column.ratio
    largest = np.nanmax(np.abs(table.numbers(column.header)), initial=0)
    if largest > (1000 if column.ratio == "tier1_ratio" and not has_amounts else 100):
        return column.amount
    if has_amounts and largest:
        table.document.refuse(
            f"the column {column.header!r} may be a ratio or an amount. Pass --map "
            f"'{column.ratio}_pct={column.header}' or --map '{column.amount}_m={column.header}'."
        )
    return column.amount if has_amounts else column.ratio


def _ratio_scales(
    table: Table, columns: dict[str, AccountColumn], values: dict[str, Floats]
) -> dict[str, Floats | float]:
    """A column that shows no unit by its size takes the one that all the others have."""
    signs = {series: table.percent_signs(column.header) for series, column in columns.items()}
    bare = {s: np.abs(values[s][~signs[s] & (np.nan_to_num(values[s]) != 0)]) for s in columns}
    found = {
        series: column.unit or table.document.options.unit or _evident(series, bare[series])
        for series, column in columns.items()
        if len(bare[series])
    }
    shared = set(filter(None, found.values()))
    scales: dict[str, Floats | float] = dict.fromkeys(columns, 0.01)
    for series, unit in found.items():
        if unit is None and len(shared) != 1:
            cause = f"the file does not say the unit of {columns[series].header!r}."
            table.document.refuse(f"{cause} Pass --unit percent or decimal.", AmbiguousFileError)
        settled = unit or min(shared)
        units.note(table.document, "ratios", settled)
        scales[series] = np.where(signs[series], 0.01, units.SCALES[settled])
    return scales


def _evident(series: str, sizes: Floats) -> str | None:
    decimal_below, percent_above = _EVIDENT[series]
    typical = np.median(sizes)
    return "decimal" if typical < decimal_below else "percent" if typical > percent_above else None

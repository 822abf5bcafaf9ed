"""CRSP's prices and Compustat's fundamentals, under their mnemonics or WRDS's labels for them."""

from functools import partial

import numpy as np
import pandas as pd

from bankrisk.ingest.cells.vocabulary import COMMON
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.equity import amounts, splits
from bankrisk.ingest.layouts.series_cells import checked_series, observations
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, header_key, header_rows
from bankrisk.quant.arrays import Floats

_SYNONYMS = {
    "date": f"{COMMON['date']} mthcaldt caldt fyear",
    "gvkey": "globalcompanykey standardandpoorsidentifier",
    "permno": "lpermno",
    "ticker": "tic tickersymbol",
    "name": "conml conm comnam issuernm companylegalname companyname",
    "assets": "at atq assetstotal",
    "liabilities": "lt ltq liabilitiestotal",
    "book_equity": "teq teqq stockholdersequitytotal seq seqq stockholdersequityparent ceq ceqq",
    "market_cap": "mkvalt mkvaltq marketvaluetotalfiscal marketvaluetotal dlycap mthcap",
    "prc": "dlyprc prccd mthprc priceorbidaskaverage priceclosedaily",
    "prcc_f": "prccq priceclosequarter pricecloseannualfiscal",
    "shrout": "sharesoutstanding",
    "csho": "cshoq commonsharesoutstanding",
    "cfacpr": "dlycumfacpr mthcumfacpr ajexdi cumulativefactortoadjustprices",
}
_OWN_MNEMONICS = {"indfmt", "at", "atq", "prc", "dlyprc", "prccd"}
_AMOUNTS = ("assets", "liabilities", "book_equity", "market_cap")
# Compustat repeats a bank's row in its format for financial firms, and as restated.
_FORMATS = {"indfmt": "INDL", "datafmt": "STD", "consol": "C"}


def _is_header(document: Document, cells: list[str]) -> bool:
    keys = set(map(header_key, cells))
    if "date" not in keys or not keys & set(map(header_key, (*_AMOUNTS, "prc"))):
        return False
    # An extract may keep only the ticker, and then its mnemonics show what it is.
    written = (set(map(header_key, row)) for _, _, row in header_rows(document))
    return bool(keys & {"gvkey", "permno"}) or (
        "ticker" in keys and any(row & _OWN_MNEMONICS for row in written)
    )


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, partial(_is_header, document), _SYNONYMS)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        firm = next(filter(table.has, ("gvkey", "permno", "ticker")))
        is_crsp = firm == "permno" or (firm == "ticker" and table.has("shrout"))
        _one_format(table, firm)
        _one_issue(table, firm, parsed)
        keys = {
            "institution": _firms(table, firm, parsed),
            "date": table.dates("date", usual_order="mdy"),
            "source": "crsp" if is_crsp else "compustat",
            "money": "",
        }
        values = _values(table, is_crsp=is_crsp)
        rows = pd.concat([observations(table, name, v, **keys) for name, v in values.items()])
        rows = amounts.in_millions(document, rows, "thousands" if is_crsp else "millions")
        parsed.add("observations", [rows, amounts.implied_liabilities(rows)])
        if table.has("cfacpr"):
            prices = observations(table, "split", values["share_price"], **keys)
            factors = pd.Series(table.numbers("cfacpr"), table.body.index)[prices.index]
            adjusted = (prices["value"] / factors.where(factors > 0)).to_numpy()
            parsed.add(
                "observations", [splits.of_each_firm(prices.drop(columns="money"), adjusted)]
            )
    return parsed


def _one_format(table: Table, firm: str) -> None:
    for column, preferred in _FORMATS.items():
        is_preferred = table.text(column) == preferred
        has_preferred = is_preferred.groupby([table.text(firm), table.text("date")]).transform(
            "any"
        )
        table.drop_rows((has_preferred & ~is_preferred).to_numpy(bool))


def _one_issue(table: Table, firm: str, parsed: Parsed) -> None:
    """A firm's other listings and preferred shares follow its first issue."""
    if not table.has("iid"):
        return
    issues = table.text("iid")
    others = (issues != issues.groupby(table.text(firm)).transform("min")).to_numpy(bool)
    if others.any():
        parsed.warnings.append(f"{others.sum():,} rows of a firm's later issues were left out.")
        table.drop_rows(others)


def _firms(table: Table, firm: str, parsed: Parsed) -> pd.Series:
    """By the last ticker that each has in the file, since tickers change and numbers do not."""
    numbers = table.names(firm)
    rows = pd.DataFrame({column: table.text(column) for column in ("ticker", "name")})
    last = rows.mask(rows == "").groupby(numbers).last().fillna("")
    is_own = (last["ticker"] != "") & ~last["ticker"].duplicated(keep=False)
    labels = last["ticker"].where(is_own, f"{firm.upper()} " + last.index.to_series())
    is_named = (last["ticker"] == "") & (last["name"] != "") & ~last["name"].duplicated(keep=False)
    labels = labels.mask(is_named, last["name"])
    for label, name in zip(labels, last["name"], strict=True):
        parsed.institutions[label] = InstitutionFacts(name or None)
    return numbers.map(labels)


def _values(table: Table, *, is_crsp: bool) -> dict[str, Floats]:
    """CRSP writes the middle of bid and ask as a negative price, and no price as zero."""
    values = {name: table.numbers(name) for name in _AMOUNTS}
    prices = np.abs(table.numbers("prc"))
    # A fiscal period's closing price is not adjusted for splits, so it gives only the market cap.
    if is_crsp:
        computed = prices * table.numbers("shrout")
    elif table.has("cshoc"):
        computed = prices * table.numbers("cshoc") / 1e6
    else:
        computed = table.numbers("prcc_f") * table.numbers("csho")
    caps = np.abs(values["market_cap"])
    values |= {"market_cap": np.where(np.isnan(caps), computed, caps), "share_price": prices}
    return {
        name: checked_series(table, name, name, np.where(column == 0, np.nan, column))
        for name, column in values.items()
    }


LAYOUT = Layout("wrds", "equity", "CRSP prices and Compustat fundamentals", _read, order=3)

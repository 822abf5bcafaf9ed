"""The FDIC's BankFind tables: call-report financials, and the institutions behind them."""

import numpy as np
import pandas as pd

from bankrisk.account_ratios import NEVER_ZERO, derive, share
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.accounts.register_numbers import certificates, firms_of, places, rssds
from bankrisk.ingest.layouts.series_cells import checked_series
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns
from bankrisk.quant.arrays import Floats

# In thousands of dollars. Of several fields, the first that is filled is used.
_AMOUNTS = {
    "reported_assets": ("ASSET",),
    "reported_equity": ("EQ", "EQTOT"),
    "deposits": ("DEP",),
    "uninsured_deposits": ("DEPUNINS", "DEPUNA"),
    "brokered_deposits": ("BRO",),
    "loans": ("LNLSNET",),
    "noncurrent_loans": ("NCLNLS",),
    "loans_30_days_late": ("P3LNLS",),
    "charge_offs_to_date": ("NTLNLS",),
    "loan_loss_allowance": ("LNATRES",),
    "foreclosed_property": ("ORE",),
    "intangibles": ("INTAN",),
    "net_income_to_date": ("NETINC",),
    "held_to_maturity_cost": ("SCHA",),
    "held_to_maturity_value": ("SCHF",),
    "available_for_sale_cost": ("SCAA",),
    "available_for_sale_value": ("SCAF",),
}
# In percent, and zero when unreported. The slopes' paper takes earnings before tax.
_RATIOS = {"return_on_assets": ("ROAPTX", "ROA"), "tier1_ratio": ("RBC1RWAJ", "IDT1RWAJR")}
# Read only without their amounts.
_FALLBACKS = {"equity_to_assets": ("EQV", "EQR"), "nonperforming_loans": ("NCLNLSR",)}
_STORED = {
    "reported_assets": "ASSET",
    "deposits": "DEP",
    "uninsured_deposits": "DEPUNINS",
    "brokered_deposits": "BRO",
    "unrealised_losses": "SCHA",
    "equity_to_assets": "EQ",
    "assets_to_equity": "EQ",
    "tier1_ratio": "RBC1RWAJ",
    "texas_ratio": "NCLNLS",
    "nonperforming_loans": "NCLNLS",
    "return_on_assets": "ROA",
    "loans_to_assets": "LNLSNET",
    "net_charge_offs": "NTLNLS",
}
FINANCIAL_FIELDS = tuple(field for fields in (_AMOUNTS | _RATIOS).values() for field in fields)
INSTITUTION_FIELDS = (
    *("CERT", "NAME", "CITY", "STALP"),
    *("ACTIVE", "ENDEFYMD", "FED_RSSD", "RSSDHCR", "ASSET"),
)
_ANY_FIELD = (*FINANCIAL_FIELDS, *(field for fields in _FALLBACKS.values() for field in fields))


def _is_register(cells: list[str]) -> bool:
    marks = ("ACTIVE", "RSSDHCR", "FED_RSSD")
    return any(has_columns("CERT", "NAME", mark)(cells) for mark in marks)


def _has_financials(cells: list[str]) -> bool:
    dated = has_columns("CERT", "REPDTE")(cells)
    return dated and any(has_columns(field)(cells) for field in _ANY_FIELD)


def _read(document: Document) -> Parsed | None:
    parsed = Parsed()
    # The register in full has each bank's last report too, but no loans.
    register = find_tables(document, lambda c: _is_register(c) and not has_columns("LNLSNET")(c))
    if register and not (register[0].has("REPDTE") and not register[0].has("ACTIVE")):
        for table in register:
            parsed.institutions |= _institutions(table)
        return parsed
    document.tables.clear()
    tables = find_tables(document, _has_financials)
    for table in tables:
        labels, dates = certificates(table), table.dates("REPDTE")
        parsed.add("observations", _financials(table, labels, dates))
        banks = table.good_rows(label=labels, certificate=labels, name=table.text("NAME"), on=dates)
        parsed.institutions |= firms_of(banks.sort_values("on"))
    return parsed if tables else None


def _first_filled(table: Table, fields: tuple[str, ...], *, zero_is_gap: bool) -> Floats:
    values = np.full(len(table.body), np.nan)
    for field in filter(table.has, reversed(fields)):
        numbers = table.numbers(field)
        values = np.where(np.isnan(numbers) | (zero_is_gap & (numbers == 0)), values, numbers)
    return values


def _financials(table: Table, labels: pd.Series, dates: pd.Series) -> list[pd.DataFrame]:
    item = {
        name: _first_filled(table, fields, zero_is_gap=name in NEVER_ZERO) / 1000
        for name, fields in _AMOUNTS.items()
    } | {name: _first_filled(table, f, zero_is_gap=True) / 100 for name, f in _RATIOS.items()}
    months, assets = dates.dt.month.to_numpy(float), item["reported_assets"]
    item |= derive(item, months) | {
        "assets_to_equity": share(assets, item["reported_equity"]),
        "loans_to_assets": share(item["loans"], assets),
        "net_charge_offs": share(item["charge_offs_to_date"] * 12 / months, item["loans"]),
    }
    for name, fields in _FALLBACKS.items():
        if np.isnan(item[name]).all():
            item[name] = _first_filled(table, fields, zero_is_gap=name in NEVER_ZERO) / 100
    values = {
        name: checked_series(table, field if table.has(field) else "CERT", name, item[name])
        for name, field in _STORED.items()
    }
    keys = {"institution": labels, "date": dates, "source": "fdic"}
    return [
        table.good_rows(series=name, value=column, **keys).dropna(subset="value")
        for name, column in values.items()
    ]


def _institutions(table: Table) -> dict[str, InstitutionFacts]:
    closed = table.text("ACTIVE").isin(["0", "0.0"])
    # An open bank's end date is in the year 9999.
    ends = pd.to_datetime(table.text("ENDEFYMD").where(closed), format="mixed", errors="coerce")
    labels = certificates(table)
    banks = table.good_rows(
        label=labels,
        certificate=labels,
        rssd=rssds(table, "FED_RSSD", optional=True),
        holder=rssds(table, "RSSDHCR", optional=True),
        name=table.text("NAME"),
        place=places(table, "CITY", "STALP"),
        exited_on=ends.dt.date,
        closed=closed,
        assets=table.numbers("ASSET"),
    ).drop_duplicates("label")
    # A group's largest open bank leads it. Without sizes, only one that has no rival can.
    banks = banks.sort_values(["closed", "assets"], ascending=[True, False], kind="stable")
    rivalled = banks.duplicated(["holder", "closed"], keep=False) & banks["assets"].isna()
    return firms_of(
        banks.assign(holder=banks["holder"].mask(banks.duplicated("holder") | rivalled))
    )


LAYOUT = Layout("fdic", "ratios", "FDIC financials and institutions", _read)

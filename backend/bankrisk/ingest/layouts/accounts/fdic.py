"""The FDIC's BankFind tables: call-report financials, and the institutions behind them."""

import numpy as np
import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.series_cells import checked_series
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed, some
from bankrisk.ingest.tables.table import Table, find_tables, has_columns
from bankrisk.quant.arrays import Floats

_FINANCIALS = ("CERT", "REPDTE", "ASSET", "EQ", "ROA", "LNLSNET", "NCLNLS", "NTLNLS")
# Lead banks, whose ratios stand for the holding company that markets price.
_HOLDING_COMPANIES = {"628": "JPM", "3510": "BAC", "3511": "WFC", "7213": "C", "24735": "SIVB"}


def _label(certificate: str) -> str | None:
    """Both tables name a bank alike, so that either may be imported first."""
    if not (certificate.isascii() and certificate.isdigit()):
        return None
    return _HOLDING_COMPANIES.get(certificate, f"FDIC {certificate}")


def _labels(table: Table) -> pd.Series:
    return table.terms("CERT", _label, "an FDIC certificate number")


def _read(document: Document) -> Parsed | None:
    parsed = Parsed()
    if tables := find_tables(document, has_columns(*_FINANCIALS)):
        for table in tables:
            parsed.add("observations", _financials(table))
    elif tables := find_tables(document, has_columns("CERT", "NAME", "ACTIVE")):
        for table in tables:
            parsed.institutions |= _institutions(table)
    else:
        return None
    named = {label for frame in parsed.tables.values() for label in frame["institution"]}
    if joined := sorted(named & set(_HOLDING_COMPANIES.values())):
        parsed.warnings.append(f"The lead bank's ratios stand for its group: {some(joined)}.")
    return parsed


def _financials(table: Table) -> list[pd.DataFrame]:
    dates = table.dates("REPDTE")
    assets, equity, loans = (table.numbers(name) for name in ("ASSET", "EQ", "LNLSNET"))
    # Thirty days past due counts in the paper's ratio, and its earnings are before tax.
    late = table.numbers("NCLNLS") + np.nan_to_num(table.numbers("P3LNLS"))
    earnings = "ROAPTX" if table.has("ROAPTX") else "ROA"
    # Charge-offs are the year's so far.
    charge_offs = table.numbers("NTLNLS") * 12 / dates.dt.month.to_numpy(float)
    columns = {
        "return_on_assets": (earnings, table.numbers(earnings) / 100),
        "loans_to_assets": ("LNLSNET", _ratio(loans, assets)),
        "nonperforming_loans": ("NCLNLS", _ratio(late, loans)),
        "net_charge_offs": ("NTLNLS", _ratio(charge_offs, loans)),
        "assets_to_equity": ("EQ", _ratio(assets, equity)),
        "reported_assets": ("ASSET", assets / 1000),
    }
    values = {name: checked_series(table, at, name, v) for name, (at, v) in columns.items()}
    keys = {"institution": _labels(table), "date": dates, "source": "fdic"}
    return [
        table.good_rows(series=name, value=column, **keys).dropna(subset="value")
        for name, column in values.items()
    ]


def _ratio(part: Floats, whole: Floats) -> Floats:
    """A gap where the whole is not above zero, as for a bank without loans or equity."""
    return part / np.where(whole > 0, whole, np.nan)


def _institutions(table: Table) -> dict[str, InstitutionFacts]:
    # An open bank's end date is in the year 9999.
    ends = pd.to_datetime(
        table.text("ENDEFYMD").where(table.text("ACTIVE") == "0"), format="mixed", errors="coerce"
    )
    banks = table.good_rows(
        label=_labels(table), certificate=table.text("CERT"), name=table.names("NAME"), end=ends
    )
    facts = {}
    for bank in banks.itertuples():
        own_name = {} if bank.certificate in _HOLDING_COMPANIES else {"name": bank.name}
        facts[bank.label] = InstitutionFacts(
            stated={"country": "US"} | own_name,
            apparent_exit=None if pd.isna(bank.end) else bank.end.date(),
        )
    return facts


LAYOUT = Layout("fdic", "ratios", "FDIC financials and institutions", _read)

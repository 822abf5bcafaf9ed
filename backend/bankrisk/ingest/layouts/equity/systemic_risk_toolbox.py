"""Workbooks for Belluzzo's SystemicRisk toolbox: a sheet per quantity, a column per firm.

Shares starts with the market index and CDS with the riskless rate. A firm that has failed is
zero from then on.
"""

import numpy as np
import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.cds.cells import BP, checked_spreads, par_quotes
from bankrisk.ingest.layouts.equity import amounts
from bankrisk.ingest.layouts.series_cells import MARKET, checked_series, observations
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, header_key
from bankrisk.quant.arrays import Floats

_SOURCE = "systemic-risk-toolbox"
_SHEETS = ("shares", "capitalizations", "cds", "assets", "equity", "statevariables")
_STATE_VARIABLES = {"VIX": ("vix", 1.0), "TED_SPREAD": ("ted_spread", 0.01)}
# Fewer closing zeros than this may be prices that have not arrived yet.
_ZEROS_OF_AN_EXIT = 5
_CDS_WARNING = (
    "This toolbox's CDS spreads may be smoothed, so that a day's value reflects later days: claim "
    "no lead time from them. They are read as senior 5Y USD quotes under the source "
    f"{_SOURCE!r}, and never fill a tenor of another source's curve."
)


def _read(document: Document) -> Parsed | None:
    names = {header_key(sheet.name) for sheet in document.sheets}
    if "shares" not in names or len(names.intersection(_SHEETS)) < 2:
        return None
    found = find_tables(document, lambda cells: header_key(cells[0]) == "date")
    tables = {key: table for table in found if (key := header_key(table.sheet.name)) in _SHEETS}
    if "shares" not in tables or len(tables["shares"].headers) < 3:
        return None
    parsed = Parsed()
    _add_shares(parsed, tables["shares"])
    if table := tables.get("capitalizations"):
        _add_firms(parsed, table, "market_cap", _firms(table))
    if table := tables.get("cds"):
        _add_cds(parsed, table)
    if table := tables.get("assets"):
        _add_firms(parsed, table, "assets", _firms(table))
    if table := tables.get("equity"):
        _add_firms(parsed, table, "book_equity", _firms(table))
    if table := tables.get("statevariables"):
        for header, (series, scale) in _STATE_VARIABLES.items():
            _add_market(parsed, table, header, series, scale)
        parsed.ignored_columns(table.unread_headers(), "state variables that no model uses")
    if (rows := parsed.tables.pop("observations", None)) is not None:
        rows = amounts.in_millions(document, rows.assign(money=""), usual="millions")
        parsed.add("observations", [rows, amounts.implied_liabilities(rows)])
    return parsed


def _add_shares(parsed: Parsed, table: Table) -> None:
    _add_market(parsed, table, table.headers[1], "market_index")
    firms = _firms(table)[1:]
    days = _add_firms(parsed, table, "share_price", firms)
    for firm in firms:
        prices = table.numbers(firm)
        closing_zeros = days[(prices == 0) & (days > days[prices > 0].max())]
        if len(closing_zeros) >= _ZEROS_OF_AN_EXIT:
            parsed.institutions[firm] = InstitutionFacts(apparent_exit=closing_zeros.min().date())
            parsed.warnings.append(
                f"{firm} is zero from {closing_zeros.min():%Y-%m-%d}. That is read as its exit, "
                "not as quotes; an exit date already known stands."
            )


def _add_cds(parsed: Parsed, table: Table) -> None:
    firms = _firms(table)
    # Only the first RF is the rate: a second would be Regions Financial.
    if firms[:1] == ["RF"]:
        _add_market(parsed, table, 1, "riskless_rate")
    days, frames = _dates(table), []
    for position in range(2 if firms[:1] == ["RF"] else 1, len(table.headers)):
        if firm := table.headers[position]:
            spreads = checked_spreads(table, position, _without_zeros(table.numbers(position)) * BP)
            contract = {"tenor_months": 60, "tier": "senior", "currency": "USD", "doc_clause": ""}
            quotes = par_quotes(
                table, institution=firm, date=days, source=_SOURCE, spread=spreads, **contract
            )
            frames.append(quotes)
    parsed.add("cds_quotes", frames)
    parsed.warnings.append(_CDS_WARNING)


def _add_firms(parsed: Parsed, table: Table, series: str, firms: list[str]) -> pd.Series:
    """Returns the sheet's dates."""
    days, frames = _dates(table), []
    for firm in firms:
        values = checked_series(table, firm, series, _without_zeros(table.numbers(firm)))
        keys = {"institution": firm, "date": days, "source": _SOURCE}
        frames.append(observations(table, series, values, **keys))
    parsed.add("observations", frames)
    return days


def _add_market(
    parsed: Parsed, table: Table, column: str | int, series: str, scale: float = 1.0
) -> None:
    scales = np.where(table.percent_signs(column), 0.01, scale)
    values = checked_series(table, column, series, table.numbers(column) * scales)
    keys = {"institution": MARKET, "date": _dates(table), "source": _SOURCE}
    parsed.add("observations", [observations(table, series, values, **keys)])


def _firms(table: Table) -> list[str]:
    return [header for header in table.headers[1:] if header]


def _without_zeros(values: Floats) -> Floats:
    return np.where(values == 0, np.nan, values)


def _dates(table: Table) -> pd.Series:
    return table.dates(0, usual_order="dmy")


LAYOUT = Layout("systemic_risk_toolbox", "equity", "SystemicRisk toolbox workbooks", _read)

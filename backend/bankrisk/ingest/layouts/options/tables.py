"""Reading a table of option quotes whose columns have been brought to the plain layout's names."""

import re
from dataclasses import replace
from shlex import quote
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import dates, terms
from bankrisk.ingest.layouts.options import cells as option_cells
from bankrisk.ingest.layouts.options.symbols import (
    is_standard,
    names_a_contract,
    parse_symbol,
    ticker_of,
)
from bankrisk.ingest.layouts.options.us_trading_days import session_stamped
from bankrisk.ingest.parsed import InstitutionFacts, Parsed
from bankrisk.ingest.tables.headers import header_key
from bankrisk.ingest.tables.row_kinds import is_date
from bankrisk.ingest.tables.table import Table
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy

# Options on these indices can be exercised only at expiry.
INDICES = ("SPX", "XSP", "NDX", "RUT", "DJX", "VIX", "XEO")
_STYLES = {"american": True, "a": True, "european": False, "e": False}
_STANDARD_SIZES = {"100": True, "100.0": True, "regular": True, "mini": False}
_CLOCKS = ("timestamp", "datetime", "quotedatetime")
_LOWEST_IN_THOUSANDTHS, _ROWS_FOR_PARITY = 500, 5_000
_TICKER = r"[A-Z][A-Z./]{0,5}"
_OTHER_DAYS = re.compile(r"(?i)last|trade|exp|^time$|div|earn")
_NOT_TICKERS = re.compile(r"exch|style|type|flag|cur|side|code|status|market")


def add_vendor_chain(parsed: Parsed, rows: pd.DataFrame) -> None:
    """A vendor lists options on anything, so a ticker that is not known is no bank."""
    option_cells.add_option_quotes(parsed, rows)
    tickers = rows["institution"].unique()
    parsed.institutions |= dict.fromkeys(tickers, InstitutionFacts(kind="nonbank"))


def contracts_of(table: Table, banners: pd.DataFrame | None = None) -> pd.DataFrame:
    has_symbols = table.has("option_symbol") or table.has("symbol")
    if banners is None and not (has_symbols or table.has("expiry")):
        table.document.refuse(
            "the chain does not say when its options expire. Pass --map expiry=HEADER, or "
            "--fill expiry=YYYY-MM-DD if they all expire on one day."
        )
    symbol = "option_symbol" if table.has("option_symbol") or _names_shares(table) else "symbol"
    names = option_cells.ContractColumns(symbol=symbol)
    if banners is not None and not table.text("expiry").str.contains(r"\d\D+\d|\d{5}").any():
        # Under a banner, a row may repeat the day without its year.
        names = replace(names, expiry="")
    contracts = option_cells.contracts(table, names, banners=banners)
    if table.has("root") and (contracts["root"] == "").all():
        contracts["root"] = table.text("root")
        contracts["standard"] = contracts["root"].map(is_standard).astype(bool)
    contracts["standard"] &= table.terms("contract_size", _is_standard, "a size", True).astype(bool)
    return contracts


def quotes(table: Table, contracts: pd.DataFrame, **known: Any) -> pd.DataFrame:
    """`known` are the columns that the layout has from elsewhere than the table's cells."""
    yields = tidy(table.numbers("dividend_yield_pct") / 100)
    table.reject((yields < 0) | (yields >= 1), "dividend_yield_pct", "is not from 0 up to 100%")
    styles = table.terms("style", lambda t: _STYLES.get(t.lower()), "american or european", True)
    columns = {
        "source": "plain",
        "bid": table.numbers("bid"),
        "ask": table.numbers("ask"),
        "last": table.numbers("last"),
        "volume": option_cells.counts(table, "volume"),
        "open_interest": option_cells.counts(table, "open_interest"),
        "spot": _spots(table),
        "dividend_yield": yields,
        "currency": table.terms("currency", terms.currency, "a currency such as EUR", "USD"),
        "american": styles.astype(bool),
    } | known
    if "institution" not in known:
        columns["institution"] = _institutions(table, contracts)
    if "date" not in known:
        columns["date"] = _dates(table, contracts)
    rows = option_cells.option_rows(table, contracts, **columns)
    if columns["source"] == "plain" and _are_thousandths(table, rows):
        table.document.settled["strikes"] = "thousandths"
        return rows.assign(strike=tidy(rows["strike"].to_numpy() / 1000))
    return rows


def _spots(table: Table) -> Floats:
    sides = ("underlying_bid", "underlying_ask")
    if table.has("spot") or not all(map(table.has, sides)):
        return option_cells.share_prices(table, "spot")
    return tidy(np.mean([option_cells.share_prices(table, side) for side in sides], axis=0))


def _are_thousandths(table: Table, rows: pd.DataFrame) -> bool:
    """By parity, a call less its put falls by about one for each unit of strike."""
    if table.document.is_part and "strikes" in table.document.settled:
        return True
    if not rows["strike"].min() >= _LOWEST_IN_THOUSANDTHS:
        return False
    first = rows[rows["ask"] > 0].head(_ROWS_FOR_PARITY)
    asks = first.pivot_table("ask", ["institution", "date", "expiry", "strike"], "is_call").dropna()
    if asks.shape[1] < 2:
        return False
    parity = (asks.iloc[:, 0] - asks.iloc[:, 1]).rename("gap").reset_index("strike")
    steps = parity.groupby(level=[0, 1, 2], observed=True).diff()
    return bool(5e-4 < (steps["gap"] / steps["strike"]).median() < 2e-3)


def _is_standard(size: str) -> bool | None:
    return _STANDARD_SIZES.get(size.lower(), False if size.replace(".", "").isdigit() else None)


def _names_shares(table: Table) -> bool:
    """Whether the column called symbol holds tickers, not the symbols of contracts.

    One OPRA symbol is one contract, so a ticker shows itself by standing for calls and puts alike.
    """
    if not (table.has("symbol") and table.has("expiry") and table.has("right")):
        return False
    if table.has("institution"):
        return bool(table.text("symbol").equals(table.text("institution")))
    symbols = table.text("symbol")
    contracts = table.text("right") + table.text("strike")
    is_shared = contracts.groupby(symbols).nunique().max() > 1
    return bool(is_shared or not any(map(parse_symbol, symbols.unique())))


def _dates(table: Table, contracts: pd.DataFrame) -> pd.Series:
    document, position = table.document, table.position("date")
    is_american = (contracts["root"] != "").all()
    if position is not None and header_key(table.headers[position]) in _CLOCKS:
        # The time of a fetch may lie after midnight, or on a day without trading.
        stamps = table.text("date")
        if document.options.date and stamps.nunique() == 1:
            return table.renamed([]).dates("date")
        sessions = _sessions(stamps)
        if is_american and sessions.notna().all() and sessions.max() <= pd.Timestamp(dates.today()):
            return sessions
    if not table.has("date") and is_american and document.json is not None:
        # One reply is one snapshot, however old some of its quotes are.
        sessions = _sessions(table.text("quote_time"))
        if sessions.max() <= pd.Timestamp(dates.today()) and not _repeats(contracts):
            document.settled["day"] = "that of the latest quote"
            return pd.Series(sessions.max(), table.body.index)
    if not table.has("date"):
        trades = table.dates("last_trade_date", optional=True).dropna()
        hint = f" Its latest trade was on {trades.max():%Y-%m-%d}." if len(trades) else ""
        if header := _unread_days(table):
            hint = f" If {header!r} gives it, pass --map {quote(f'date={header}')} instead."
        table.document.refuse(f"the chain does not say its day. Pass --date YYYY-MM-DD.{hint}")
    return table.dates("date")


def _unread_days(table: Table) -> str | None:
    """A header over dates that are not those of last trades: --date would merge several days."""
    for position, header in enumerate(table.headers):
        is_free = position not in table.used and not _OTHER_DAYS.search(header)
        if is_free and header and len(table.body) and is_date(table.body[position].iloc[0]):
            return header
    return None


def _sessions(stamps: pd.Series) -> pd.Series:
    sessions = {text: session_stamped(text) for text in stamps.unique()}
    return pd.to_datetime(stamps.map(sessions)).astype("datetime64[s]")


def _repeats(contracts: pd.DataFrame) -> bool:
    return bool(contracts.duplicated(["root", "expiry", "strike", "is_call"]).any())


def _institutions(table: Table, contracts: pd.DataFrame) -> pd.Series | str:
    if table.has("institution"):
        names = table.names("institution")
        table.reject(names.str.fullmatch(r"\d+[.,]\d+"), "institution", "is a price, not a name")
        of_contracts = names.isin(list(filter(names_a_contract, names.unique())))
        table.reject(of_contracts, "institution", "is a contract, not an institution")
        return names
    if _names_shares(table) or (table.has("option_symbol") and table.has("symbol")):
        return table.names("symbol")
    if table.document.options.institution:
        return table.document.options.institution
    if contracts["opra"].any() or (contracts["root"] == "").any():
        table.document.refuse(
            "there is no column 'institution', nor an OCC symbol in every row to take it from. "
            + _how_to_name(table)
        )
    return contracts["root"].map(ticker_of)


def _how_to_name(table: Table) -> str:
    """--institution would pour several shares' quotes into one chain."""
    for position, header in enumerate(table.headers):
        is_free = position not in table.used and table.columns[position] == header
        if is_free and header and not _NOT_TICKERS.search(header.lower()):
            cells = table.body[position]
            if cells.str.fullmatch(_TICKER).all() and cells.nunique() > 1:
                return (
                    f"If {header!r} holds the tickers, pass --map {quote(f'institution={header}')}."
                )
    return "Add the column, or pass --institution if all the rows are of one share."

"""Reading a table of option quotes whose columns have been brought to the plain layout's names."""

from typing import Any

import pandas as pd

from bankrisk.ingest.cells import terms
from bankrisk.ingest.layouts.options import cells as option_cells
from bankrisk.ingest.layouts.options.symbols import parse_symbol, ticker_of
from bankrisk.ingest.parsed import InstitutionFacts, Parsed
from bankrisk.ingest.tables.headers import COMMON, translated
from bankrisk.ingest.tables.table import Table
from bankrisk.quant.rounding import tidy

SYNONYMS = {
    **COMMON,
    "institution": "underlyingsymbol underlyingticker underlying " + COMMON["institution"],
    "option_symbol": "contractsymbol optionticker occsymbol contractname contractid",
    "expiry": "expiration expirationdate expirydate expdate exdate expiredate maturity",
    "strike": "strikeprice exerciseprice",
    "right": "optiontype callput putcall cpflag cp optionright type side",
    "bid": "bestbid bidprice pxbid",
    "ask": "bestoffer bestask askprice offer pxask",
    "last": "lastprice lastsale lasttrade pxlast",
    "volume": "vol tradevolume totalvolume",
    "open_interest": "oi openint",
    "spot": "underlyingprice underlyinglast stockprice spotprice shareprice",
    "style": "exercisestyle",
}
# Options on these indices can be exercised only at expiry.
INDICES = ("SPX", "XSP", "NDX", "RUT", "DJX", "VIX", "XEO")
_STYLES = {"american": True, "a": True, "european": False, "e": False}
_STANDARD_SIZES = {"100": True, "100.0": True, "regular": True, "mini": False}


def in_plain_words(table: Table) -> Table:
    return table.renamed(translated(table.columns, {}, SYNONYMS))


def add_vendor_chain(parsed: Parsed, rows: pd.DataFrame) -> None:
    """A vendor lists options on anything, so a ticker that is not known is no bank."""
    option_cells.add_option_quotes(parsed, rows)
    tickers = rows["institution"].unique()
    parsed.institutions |= dict.fromkeys(tickers, InstitutionFacts(kind="nonbank"))


def contracts_of(table: Table) -> pd.DataFrame:
    symbol = "option_symbol" if table.has("option_symbol") or _names_shares(table) else "symbol"
    contracts = option_cells.contracts(table, option_cells.ContractColumns(symbol=symbol))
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
        "spot": option_cells.share_prices(table, "spot"),
        "dividend_yield": yields,
        "currency": table.terms("currency", terms.currency, "a currency such as EUR", "USD"),
        "american": styles.astype(bool),
    } | known
    if "institution" not in known:
        columns["institution"] = _institutions(table, contracts)
    if "date" not in known:
        columns["date"] = _dates(table)
    return option_cells.option_rows(table, contracts, **columns)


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


def _dates(table: Table) -> pd.Series:
    if not table.has("date"):
        trades = table.dates("last_trade_date", optional=True).dropna()
        hint = f" Its latest trade was on {trades.max():%Y-%m-%d}." if len(trades) else ""
        table.document.refuse(f"the chain does not say its day. Pass --date YYYY-MM-DD.{hint}")
    return table.dates("date")


def _institutions(table: Table, contracts: pd.DataFrame) -> pd.Series | str:
    if table.has("institution"):
        names = table.names("institution")
        table.reject(names.str.fullmatch(r"\d+[.,]\d+"), "institution", "is a price, not a name")
        return names
    if _names_shares(table) or (table.has("option_symbol") and table.has("symbol")):
        return table.names("symbol")
    if table.document.options.institution:
        return table.document.options.institution
    if contracts["opra"].any() or (contracts["root"] == "").any():
        table.document.refuse(
            "there is no column 'institution', nor an OCC symbol in every row to take it from. "
            "Add the column, or pass --institution."
        )
    return contracts["root"].map(ticker_of)

"""Checks that every layout of option quotes shares.

Zero bids, crossed quotes and placeholder prices are stored as they come: cleaning drops and counts
them when the chain is fitted. Only a cell that cannot be read, or names no contract, is bad.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import numbers
from bankrisk.ingest.layouts.options.symbols import OccSymbol, OpraSymbol, is_standard, parse_symbol
from bankrisk.ingest.layouts.options.us_trading_days import EPOCH
from bankrisk.ingest.parsed import Parsed
from bankrisk.ingest.tables.table import Column, Table
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy

_RIGHTS = {"c": True, "call": True, "calls": True, "p": False, "put": False, "puts": False}
_ABSENT: dict[str, Any] = {
    **dict.fromkeys(["last", "volume", "open_interest", "spot", "dividend_yield"], np.nan),
    **{"snapshot": "", "root": "", "currency": "USD", "standard": True, "american": True},
}
_FEW_BIDS = 0.1
_CONTRACT = ["expiry", "strike", "is_call"]


@dataclass(frozen=True)
class ContractColumns:
    """What a layout calls the columns that name a contract. Any of them may be absent."""

    symbol: str = "symbol"
    expiry: str = "expiry"
    strike: str = "strike"
    right: str = "right"
    expiry_year: str = "expiration_year"


def contracts(
    table: Table,
    names: ContractColumns,
    strike_unit: float = 1.0,
    banners: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Each row's expiry, strike, is_call, root, standard and opra.

    They come from its cells, or else its symbol, or else the banner above it.
    """
    stated = pd.DataFrame(
        {
            "expiry": _expiries(table, names.expiry),
            "strike": tidy(table.numbers(names.strike) * strike_unit),
            "is_call": table.text(names.right).str.lower().map(_RIGHTS).astype(float),
        }
    )
    table.reject(stated["strike"] <= 0, names.strike, "is not a positive strike")
    coded = _decode(table, names)
    columns = dict(zip(_CONTRACT, (names.expiry, names.strike, names.right), strict=True))
    blank = {term: numbers.is_missing(table.text(column)) for term, column in columns.items()}
    table.reject(stated["is_call"].isna() & ~blank["is_call"], names.right, "is not call or put")
    # Until 2015 a symbol gave the Saturday after the last trading day, and vendors give either.
    # An OPRA symbol gives the month alone.
    disagrees = {
        "expiry": ((stated["expiry"] - coded["expiry"]).abs().dt.days > 2) & ~coded["opra"],
        "strike": (stated["strike"] - coded["strike"]).abs() > 0.0051,
        "is_call": (stated["is_call"] - coded["is_call"]).abs() > 0,
    }
    if banners is not None:
        coded = coded.fillna(banners)
    for term, column in columns.items():
        table.reject(disagrees[term], column, "contradicts the option symbol")
        unknown = blank[term] & coded[term].isna() & ~coded["unreadable"]
        needs = f"{column} or {names.expiry_year}" if term == "expiry" else column
        table.reject(unknown, None, f"gives no {needs}, and has no OCC symbol to take it from")
    terms = stated.fillna(coded[_CONTRACT])
    return terms.assign(
        is_call=terms["is_call"] == 1,
        root=coded["root"],
        standard=coded["root"].map(is_standard).astype(bool),
        opra=coded["opra"],
    )


def counts(table: Table, column: Column) -> Floats:
    """Volume or open interest."""
    values = table.numbers(column)
    table.reject(values < 0, column, "is a negative number of contracts")
    return values


def share_prices(table: Table, column: Column) -> Floats:
    """Vendors write zero where there is none."""
    values = table.numbers(column)
    table.reject(values < 0, column, "is a negative share price")
    return np.where(values > 0, values, np.nan)


def option_rows(table: Table, terms: pd.DataFrame, **columns: Any) -> pd.DataFrame:
    """The good rows, from `contracts` and at least institution, date, source, bid and ask."""
    table.reject(terms["expiry"] < columns["date"], None, "quotes a contract that has expired")
    rows = table.good_rows(**_ABSENT | dict(terms.items()) | columns)
    if "opra" in rows and rows["opra"].any():
        rows.loc[_rival_roots(rows[rows["opra"]]), "standard"] = False
    return rows


def add_option_quotes(parsed: Parsed, rows: pd.DataFrame) -> None:
    with_bid = int((rows["bid"] > 0).sum())
    if with_bid < _FEW_BIDS * len(rows):
        parsed.warnings.append(
            f"Only {with_bid:,} of {len(rows):,} option quotes have a bid, as in a chain fetched "
            "overnight. A fuller chain of the same day is used instead, if there is one."
        )
    parsed.add("option_quotes", [rows])


def _expiries(table: Table, column: str) -> pd.Series:
    texts = table.text(column)
    if len(texts) and re.fullmatch(EPOCH, texts.iloc[0]) and texts.str.fullmatch(EPOCH).all():
        return pd.to_datetime(texts.str[:10].astype(int), unit="s").dt.normalize()
    return table.dates(column, optional=True)


def _decode(table: Table, names: ContractColumns) -> pd.DataFrame:
    """What each row's symbol says; missing where there is none, or it does not say."""
    texts, years = table.text(names.symbol), table.numbers(names.expiry_year)
    is_year = np.isin(years, np.arange(1973, 2100))
    table.reject(~is_year & ~np.isnan(years), names.expiry_year, "is not a year such as 2009")
    pairs = pd.MultiIndex.from_arrays([texts, np.where(is_year, years, 0).astype(int)])
    which, distinct = pairs.factorize()
    found = [_terms(parse_symbol(text), year) for text, year in distinct]
    coded = pd.DataFrame(found, columns=[*_CONTRACT, "root", "opra"]).astype(
        {"expiry": "datetime64[s]", "strike": float, "is_call": float, "root": "str", "opra": bool}
    )
    coded = coded.iloc[which].set_axis(texts.index)
    unreadable = (coded["root"] == "") & ~numbers.is_missing(texts)
    table.reject(unreadable, names.symbol, "is neither an OCC nor an OPRA option symbol")
    return coded.assign(unreadable=unreadable)


def _terms(symbol: OccSymbol | OpraSymbol | None, year: int) -> tuple[Any, ...]:
    if isinstance(symbol, OccSymbol):
        return symbol.expiry, symbol.strike, symbol.is_call, symbol.root, False
    if isinstance(symbol, OpraSymbol):
        return symbol.expiry(year) if year else None, np.nan, symbol.is_call, symbol.root, True
    return None, np.nan, np.nan, "", False


def _rival_roots(rows: pd.DataFrame) -> pd.Index:
    """Rows under an OPRA root whose strikes overlap those of a root with more of them.

    Extra roots either extended the range of strikes or held contracts adjusted for a split or a
    merger, and only the overlap tells which (Matros and Vilsmeier, section 4).
    """
    keys = ["institution", "date", "expiry", "is_call", "root"]
    spans = rows.groupby(keys)["strike"].agg(["size", "min", "max"])
    spans = spans.sort_values("size", ascending=False, kind="stable")
    taken: dict[tuple[Any, ...], list[tuple[float, float]]] = {}
    rivals = []
    for key, _, low, high in spans.itertuples():
        kept = taken.setdefault(key[:-1], [])
        if any(low <= top and high >= foot for foot, top in kept):
            rivals.append(key)
        else:
            kept.append((low, high))
    return rows.index[pd.MultiIndex.from_frame(rows[keys]).isin(rivals)]

"""Checks that every layout of bond terms and trades shares."""

import re

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import terms
from bankrisk.ingest.tables.table import Table
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy

_DAY_COUNTS = {"30/360": "30/360", "ACT/ACT": "ACT/ACT", "ACTUAL/ACTUAL": "ACT/ACT"}
_FREQUENCIES = {str(times): times for times in (1, 2, 4, 12)}
_SETTLEMENT_DAYS = {str(days): days for days in range(11)}


def bond_ids(table: Table, column: str) -> pd.Series:
    return table.terms(column, _bond_id, "an ISIN, a CUSIP or another code without spaces")


def _bond_id(text: str) -> str | None:
    """A US or Canadian ISIN is kept as the CUSIP inside it, so that files of either kind join."""
    code = text.upper()
    if re.fullmatch(r"(US|CA)[0-9]{3}[A-Z0-9]{5}[0-9]{2}", code):
        return code[2:11]
    return code if re.fullmatch(r"[A-Z0-9][A-Z0-9._/*@#-]{0,39}", code) else None


def day_count(text: str) -> str | None:
    return _DAY_COUNTS.get(text.upper())


def frequency(text: str) -> int | None:
    return _FREQUENCIES.get(text)


def schedule(table: Table, issued: str, coupon: str, settles: str) -> dict[str, object]:
    """The columns of `bond_terms` that every layout reads alike, given its headers for them."""
    dates, maturities = table.dates(issued), table.dates("maturity", optional=True)
    table.reject(maturities <= dates, "maturity", "is not after the issue")
    coupons = table.numbers(coupon)
    table.reject((coupons < 0) | (coupons > 50), coupon, "is not a coupon from 0 to 50 percent")
    return {
        "date": dates,
        "maturity": maturities,
        "coupon": tidy(coupons / 100),
        "settlement_days": table.terms(settles, _SETTLEMENT_DAYS.get, "from 0 to 10 days", 2),
        "currency": table.terms("currency", terms.currency, "a currency such as EUR", "USD"),
    }


def prices(table: Table, column: str) -> Floats:
    values = table.numbers(column)
    table.reject((values <= 0) | (values > 1000), column, "is not a price per 100 of face value")
    return values


def yields(table: Table, column: str) -> Floats:
    values = table.numbers(column)
    table.reject((values < -50) | (values > 1000), column, "is not a yield in percent")
    return tidy(values / 100)


def numbered(trades: pd.DataFrame) -> pd.DataFrame:
    """Tell apart trades that share a bond, a date and a reference, by their order."""
    order = trades.groupby(["bond", "date", "reference"]).cumcount()
    return trades.assign(reference=trades["reference"] + "#" + order.astype("str"))


def cancelled(trades: pd.DataFrame, rows: np.ndarray | pd.Series) -> pd.DataFrame:
    """Stored without a quote, a cancellation supersedes the trade of an earlier import."""
    quotes = ["price", "yield_to_maturity"]
    return trades.assign(**{name: trades[name].mask(rows) for name in quotes})

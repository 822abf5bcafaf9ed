"""Checks that every layout of bond terms and trades shares."""

import re

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import terms, units
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.cells.vocabulary import CLOSE, COMMON, KEYS
from bankrisk.ingest.tables.table import Column, Table
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy

SYNONYMS = {
    "date": f"{COMMON['date']} holdingsdate trdexctndt",
    "institution": COMMON["institution"].replace("ticker", "ticker bondticker parentticker", 1),
    "name": "issuername issuer companyname",
    "isin": "isincode idisin cusip cusipid completecusip idcusip bond bondid securityid",
    "coupon": "couponpct couponrate couponratepct cpn cpnpct kupon cupon cedola",
    "acc_first": "dateddate interestaccrualdate firstaccrualdate issuedate issuedt issued "
    "dateofissue offeringdate emissionsdatum datedemission fechadeemision datadiemissione",
    "maturity": "maturitydate matdate maturitydt finalmaturity redemptiondate falligkeit "
    "faelligkeit echeance vencimiento scadenza",
    "tier": f"rank paymentrank senioritytype ranking securitylevel {KEYS['tier']}",
    "currency": f"{COMMON['currency']} principalcurrency",
    "cpn_type": "coupontype cpntyp",
    "mty_typ": "maturitytype mtytype redemptiontype",
    "cpn_freq": "frequency couponfrequency couponfreq interestfrequency",
    "dcc": "daycount daycountbasis daycountconvention daycntdes",
    "days_settle": "settlementdays daystosettle",
    "callable": "iscallable redeemable",
    "puttable": "putable",
    "call_date": "nextcalldate firstcalldate nxtcalldt",
    "yield_to_maturity": "yieldtomaturitypct ytm ytmpct yldytmmid midytm midyield midyieldpct "
    "yieldpct yield yld rendite rendement rendimiento rendimento",
    "price": "midprice pxmid " + CLOSE,
}
_DAY_COUNTS = {"30/360": "30/360", "ACT/ACT": "ACT/ACT", "ACTUAL/ACTUAL": "ACT/ACT"}
_FREQUENCIES = {str(times): times for times in (1, 2, 4, 12)} | {
    **{"annual": 1, "annually": 1, "semiannual": 2, "semiannually": 2, "sa": 2},
    **{"quarterly": 4, "monthly": 12},
}
# No list of bonds has only coupons or yields under this many percent.
_LEAST_PERCENT = 0.2
_SETTLEMENT_DAYS = {str(days): days for days in range(11)}


def bond_ids(table: Table, column: str) -> pd.Series:
    return table.terms(column, bond_id, "an ISIN, a CUSIP or another code without spaces")


def bond_id(text: str) -> str | None:
    """A US or Canadian ISIN is kept as the CUSIP inside it, so that files of either kind join."""
    code = text.upper()
    if re.fullmatch(r"(US|CA)[0-9]{3}[A-Z0-9]{5}[0-9]{2}", code):
        return code[2:11]
    return code if re.fullmatch(r"[A-Z0-9][A-Z0-9._/*@#-]{0,39}", code) else None


def day_count(text: str) -> str | None:
    return _DAY_COUNTS.get(text.upper())


def frequency(text: str) -> int | None:
    return _FREQUENCIES.get(text) or _FREQUENCIES.get(re.sub("[ /-]", "", text.lower()))


def tier(text: str) -> str | None:
    """Bonds make one senior curve, preferred or not."""
    found = terms.tier(text)
    return "senior" if found == "senior_non_preferred" else found


def schedule(
    table: Table, issued: str, coupon: str, settles: str, *, is_stated: bool = True
) -> dict[str, object]:
    """The columns of `bond_terms` that every layout reads alike, given its headers for them."""
    dates, maturities = table.dates(issued), table.dates("maturity", optional=True)
    table.reject(maturities <= dates, "maturity", "is not after the issue")
    coupons = _in_percent(table, coupon, is_stated=is_stated)
    table.reject((coupons < 0) | (coupons > 50), coupon, "is not a coupon from 0 to 50 percent")
    return {
        "date": dates,
        "maturity": maturities,
        "coupon": tidy(coupons / 100),
        "settlement_days": table.terms(settles, _SETTLEMENT_DAYS.get, "from 0 to 10 days", 2),
        "currency": table.terms("currency", terms.currency, "a currency such as EUR", "USD"),
    }


def prices(table: Table, column: Column) -> Floats:
    values = table.numbers(column)
    table.reject((values <= 0) | (values > 1000), column, "is not a price per 100 of face value")
    return values


def yields(table: Table, column: Column, *, is_stated: bool = True) -> Floats:
    values = _in_percent(table, column, is_stated=is_stated)
    table.reject((values < -50) | (values > 1000), column, "is not a yield in percent")
    return tidy(values / 100)


def _in_percent(table: Table, column: Column, *, is_stated: bool) -> Floats:
    """Under a header that gives no unit, 0.05 may be a decimal."""
    values, position, unit = (
        table.numbers(column),
        table.position(column),
        table.document.options.unit,
    )
    if is_stated or position is None or describe(table.headers[position]).unit == "percent":
        return values
    is_bare = ~table.percent_signs(column)
    bare = np.abs(values[is_bare & np.isfinite(values)])
    if not (len(bare) and 0 < bare.max() < _LEAST_PERCENT):
        return values
    if not unit:
        table.document.refuse(
            f"{table.place(table.header_row, column)}: values such as {bare.max():g} could be "
            "decimals or percent. Pass --unit decimal or percent."
        )
    return np.where(is_bare, values * units.SCALES[unit] * 100, values)


def numbered(trades: pd.DataFrame) -> pd.DataFrame:
    """Tell apart trades that share a bond, a date and a reference, by their order."""
    order = trades.groupby(["bond", "date", "reference"]).cumcount()
    return trades.assign(reference=trades["reference"] + "#" + order.astype("str"))


def cancelled(trades: pd.DataFrame, rows: np.ndarray | pd.Series) -> pd.DataFrame:
    """Stored without a quote, a cancellation supersedes the trade of an earlier import."""
    quotes = ["price", "yield_to_maturity"]
    return trades.assign(**{name: trades[name].mask(rows) for name in quotes})

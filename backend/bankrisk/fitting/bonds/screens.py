"""The paper's screens: which stored trades may enter a curve, and why each other may not."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.fitting.bonds.catalogue import BondSettings
from bankrisk.fitting.inputs.credit_ratings import ratings_on
from bankrisk.fitting.inputs.discounting import discounting
from bankrisk.quant.bonds.cash_flows import Purchases
from bankrisk.quant.bonds.trades import Trades
from bankrisk.quant.slopes.ratings import LOWEST_INVESTMENT_GRADE

CURVE = ["institution", "tier", "quarter"]
# In the order applied. Each text follows "so many trades".
SCREENS = {
    "no_terms": "in bonds whose terms are not stored",
    "unknown_issuer": "in bonds of issuers that are not followed",
    "currency": "in another currency",
    "features": "in bonds that are callable, floating, secured or otherwise not plain",
    "below_investment_grade": "made while the issuer was below investment grade",
    "dates": "settling before the issue or the trade, or within a month of maturity",
    "no_rates": "on days without stored riskless rates",
    "suspicious_price": "at a price that cannot be right",
    "other_source": "from a source with fewer trades that quarter",
    "too_few": "in quarters with too few trades of their rank",
}
# The fit's time grows with the cube of this, and the curve is of the last day anyway.
MOST_TRADES = 250
_LEAST_DAYS_TO_RUN = 30
_SPREAD_RANGE = (-0.02, 2.0)
_SPIKE = 0.2
_WANTED_LATER = [*CURVE, "bond", "date", "source", "removed", "place", "stale_rates"]


@dataclass(frozen=True)
class Screened:
    """`rows` has every trade, with the screen that `removed` it (empty if none did) and its
    `place` in `priced`."""

    rows: pd.DataFrame
    priced: Trades | None

    def quarters(self) -> Iterator[pd.DataFrame]:
        """The rows of each firm, tier and quarter, oldest first."""
        return (rows for _, rows in self.rows[_WANTED_LATER].groupby(CURVE[::-1]))

    def trades(self, rows: pd.DataFrame) -> Trades:
        assert self.priced is not None
        return self.priced.take(rows["place"].to_numpy(np.int64))


def usable(rows: pd.DataFrame) -> pd.DataFrame:
    kept = np.flatnonzero(rows["removed"].to_numpy() == "")[-MOST_TRADES:]
    return rows if len(kept) == len(rows) else rows.iloc[kept]


def counts(rows: pd.DataFrame) -> dict[str, int]:
    found = Counter(rows["removed"].tolist())
    return {screen: found[screen] for screen in SCREENS if screen in found}


def explain(rows: pd.DataFrame, settings: BondSettings) -> str:
    removed = "; ".join(f"{count:,} {SCREENS[screen]}" for screen, count in counts(rows).items())
    return (
        f"A curve needs {settings.min_trades} trades in one quarter in an issuer's plain "
        f"{settings.currency} bonds of one rank. Left out: {removed}."
    )


def screen(connection: sa.Connection, stored: pd.DataFrame, settings: BondSettings) -> Screened:
    rows = stored.assign(quarter=stored["date"].dt.to_period("Q"), removed="", place=-1)
    rows["stale_rates"] = False

    def remove(name: str, failing: pd.Series) -> None:
        failing = failing.reindex(rows.index, fill_value=False).astype(bool)
        rows.loc[failing & (rows["removed"] == ""), "removed"] = name

    def left() -> pd.DataFrame:
        return rows[rows["removed"] == ""]

    remove("no_terms", rows["institution"].isna())
    remove("unknown_issuer", rows["institution"] == "")
    remove("currency", rows["currency"] != settings.currency)
    remove("features", (rows["feature"] != "") | rows[["maturity", "coupon"]].isna().any(axis=1))
    if settings.investment_grade_only:
        remove("below_investment_grade", _below_investment_grade(connection, left()))
    rows["settlement"] = _settlements(rows)
    too_late = (rows["maturity"] - rows["settlement"]).dt.days < _LEAST_DAYS_TO_RUN
    remove("dates", too_late | (rows["settlement"] < rows[["issued", "date"]].max(axis=1)))
    if (candidates := left()).empty:
        return Screened(rows, None)

    dates = candidates["date"].to_numpy("datetime64[D]")
    discount = discounting(connection, settings.currency, dates, assumed_rate=0.0)
    quotes = (candidates[name].to_numpy(float) for name in ("price", "yield_to_maturity"))
    priced = Trades.from_quotes(dates, _purchases(candidates), discount.curves, *quotes)
    rows.loc[candidates.index, "place"] = np.arange(len(candidates))
    rows.loc[candidates.index, "stale_rates"] = discount.flags["stale_rates"]
    remove("no_rates", pd.Series(discount.flags["assumed_rate"], candidates.index))
    remove("suspicious_price", _suspicious(candidates, priced))
    remove("other_source", _from_lesser_source(left()))
    remove("too_few", left().groupby(CURVE)["date"].transform("size") < settings.min_trades)
    return Screened(rows, priced)


def _settlements(rows: pd.DataFrame) -> pd.Series:
    lags = rows["settlement_days"].fillna(0).to_numpy(int)
    usual = np.busday_offset(rows["date"].to_numpy("datetime64[D]"), lags, roll="forward")
    # A new issue trades before it exists, and those trades settle on the day of issue.
    wait = (rows["issued"] - pd.Series(usual, rows.index)).dt.days
    usual_or_issue = rows["issued"].where(wait.between(0, 14), pd.Series(usual, rows.index))
    return rows["settlement"].fillna(usual_or_issue)


def _purchases(rows: pd.DataFrame) -> Purchases:
    return Purchases(
        settlements=rows["settlement"].to_numpy("datetime64[D]"),
        issues=rows["issued"].to_numpy("datetime64[D]"),
        maturities=rows["maturity"].to_numpy("datetime64[D]"),
        coupons=rows["coupon"].to_numpy(float),
        frequencies=rows["frequency"].to_numpy(np.int64),
        actual_days=(rows["day_count"] == "ACT/ACT").to_numpy(),
    )


def _below_investment_grade(connection: sa.Connection, rows: pd.DataFrame) -> pd.Series:
    firms, column = np.unique(rows["institution"].to_numpy(str), return_inverse=True)
    dates, row = np.unique(rows["date"].to_numpy("datetime64[D]"), return_inverse=True)
    scores = ratings_on(connection, firms.tolist(), dates)[row, column]
    return pd.Series(scores < LOWEST_INVESTMENT_GRADE - 0.5, rows.index)


def _suspicious(rows: pd.DataFrame, priced: Trades) -> pd.Series:
    """An absurd spread, or a spike that the bond's next trade undoes. A lasting fall is news."""
    with np.errstate(all="ignore"):
        spreads = pd.Series(priced.flat_spreads[0], rows.index)
    prices = pd.Series(np.log(priced.prices), rows.index)
    by_bond = prices.groupby([rows["bond"], rows["source"], rows["quarter"]])
    rise, fall = by_bond.diff(), by_bond.diff(-1)
    spike = (np.minimum(rise.abs(), fall.abs()) > _SPIKE) & ((rise - fall).abs() < _SPIKE / 2)
    return spike | ~spreads.between(*_SPREAD_RANGE)


def _from_lesser_source(rows: pd.DataFrame) -> pd.Series:
    sized = rows.assign(size=rows.groupby([*CURVE, "source"])["date"].transform("size"))
    fullest = sized.sort_values(["size", "source"]).groupby(CURVE)["source"].transform("last")
    return rows["source"] != fullest.reindex(rows.index)

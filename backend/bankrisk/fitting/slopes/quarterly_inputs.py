"""A group's curves, ratings, accounts and market series, by quarter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.fitting.inputs.credit_ratings import ratings_on
from bankrisk.quant.arrays import Bools, Dates, Floats
from bankrisk.quant.slopes.panel import RATIOS, SlopePanel
from bankrisk.store.inputs.observations import MARKET
from bankrisk.store.results import quarter_ends

# A quarter that ends at a weekend or on a holiday is over a little early.
_CLOSING_DAYS = pd.Timedelta(days=3)


@dataclass(frozen=True)
class Curves:
    """At most one a firm and quarter. `forwards` is [rows, 41].

    `rows` has `firm`, `date`, and the `shortest` and `longest` maturity that a curve speaks for.
    """

    rows: pd.DataFrame
    forwards: Floats

    @classmethod
    def of(cls, stored: Sequence[sa.Row[Any]], forwards: Floats) -> Self:
        firms, dates = [row.subject for row in stored], [row.date for row in stored]
        rows = pd.DataFrame({"firm": firms, "date": pd.to_datetime(dates)})
        reach = np.reshape([getattr(row, "reach", None) or (0, np.inf) for row in stored], (-1, 2))
        return cls(rows.assign(shortest=reach[:, 0], longest=reach[:, 1]), forwards)

    @property
    def dates(self) -> Dates:
        return np.asarray(self.rows["date"], "datetime64[D]")

    def speak_for(self, *years: float) -> Bools:
        """[rows, years]"""
        shortest, longest = self.rows[["shortest", "longest"]].to_numpy(float).T[..., None]
        return np.asarray((shortest <= years) & (longest >= years))

    def where(self, mask: pd.Series) -> "Curves":
        return Curves(self.rows[mask].reset_index(drop=True), self.forwards[mask.to_numpy()])


def slope_panel(
    connection: sa.Connection, curves: Curves, last_day: pd.Timestamp, currency: str
) -> SlopePanel:
    """Of the quarters that are over by `last_day`."""
    periods = curves.rows["date"].dt.to_period("Q")
    last_closed = (last_day + _CLOSING_DAYS + pd.Timedelta(days=1)).to_period("Q") - 1
    # One quarter more at the start, for the accounts and changes that lead into the first.
    quarters = pd.period_range(min([last_closed, *periods]) - 1, last_closed, freq="Q")
    firms = sorted(curves.rows["firm"].unique())
    forwards = np.full((len(quarters), len(firms), curves.forwards.shape[1]), np.nan)
    row, column = quarters.get_indexer(periods), pd.Index(firms).get_indexer(curves.rows["firm"])
    forwards[row[row >= 0], column[row >= 0]] = curves.forwards[row >= 0]

    accounts = _grids(connection, [*RATIOS, "reported_assets", "assets"], firms, quarters)
    reported = accounts["reported_assets"]
    ends = quarters.end_time.to_numpy("datetime64[D]")
    return SlopePanel(
        firms=firms,
        forwards=forwards,
        ratings=ratings_on(connection, firms, ends),
        ratios=np.dstack([accounts[name] for name in RATIOS]),
        sizes=np.where(np.isnan(reported), accounts["assets"], reported),
        market=_market(connection, quarters),
        term_structure=_term_structure(connection, currency, quarters),
        quarter_names=list(map(str, quarters)),
    )


def _grids(
    connection: sa.Connection, names: Sequence[str], firms: Sequence[str], quarters: pd.PeriodIndex
) -> dict[str, Floats]:
    stored = quarter_ends.series(connection, names, firms)
    return {
        name: _by_quarter(stored[stored["series"] == name], "institution", "value", quarters)
        .reindex(columns=firms)
        .to_numpy(float)
        for name in names
    }


def _by_quarter(
    rows: pd.DataFrame, across: str, value: str, quarters: pd.PeriodIndex
) -> pd.DataFrame:
    dated = rows.assign(quarter=rows["date"].dt.to_period("Q"))
    return dated.pivot(index="quarter", columns=across, values=value).reindex(quarters)


def _market(connection: sa.Connection, quarters: pd.PeriodIndex) -> dict[str, Floats]:
    levels = _grids(
        connection, ["industrial_production", "market_index", "vix"], [MARKET], quarters
    )
    output, index, vix = (grid[:, 0] for grid in levels.values())
    return {
        "production_growth": np.append(np.nan, output[1:] / output[:-1] - 1),
        "market_return": np.append(np.nan, index[1:] / index[:-1] - 1),
        "vix": vix,
    }


def _term_structure(
    connection: sa.Connection, currency: str, quarters: pd.PeriodIndex
) -> dict[str, Floats]:
    tenors = [3.0, 5.0, 10.0]
    stored = quarter_ends.yields(connection, currency, tenors)
    grid = _by_quarter(stored, "tenor_years", "rate", quarters).reindex(columns=tenors)
    three, five, ten = grid.to_numpy(float).T
    return {"riskless_5y": five, "riskless_slope": ten - three}

"""The monthly panel of banks and non-banks, from stored spreads, shares, debt and rates."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.fitting.cds.catalogue import HAZARD
from bankrisk.fitting.engine import settings
from bankrisk.fitting.equity.catalogue import MERTON
from bankrisk.fitting.inputs.cached_histories import Series, history
from bankrisk.fitting.inputs.discounting import discounting
from bankrisk.fitting.inputs.estimate_grids import IMPLAUSIBLE, Panel
from bankrisk.fitting.inputs.share_prices import read_prices
from bankrisk.quant.arrays import Bools, Dates, Floats
from bankrisk.quant.merton import published_liabilities
from bankrisk.quant.premium.equity import Equity, as_of, firm_regressors
from bankrisk.store.directory.institutions import Institution
from bankrisk.store.inputs.observations import MARKET, read_series
from bankrisk.store.results.fit_caches import GroupCache

# In percent. Merton's normal tail gives sound firms 1e-20 and less, whose logarithm is noise.
PD_FLOOR, PD_CAP = 0.01, 35.0
_SPREADS = Series("cds_spread", "senior", 5.0)


@dataclass(frozen=True)
class MonthlyPanel:
    """`rows` is a panel as `quant.premium` describes it, with each quote's `date` and a column
    for each of ROW_FLAGS. `sample` says what was left out, and what stands in for what.
    """

    rows: pd.DataFrame
    sample: dict[str, Any]


ROW_FLAGS = ("merton_for_edf", "pd_clipped", "assumed_rate")


def read_spreads(cache: GroupCache, firms: list[Institution]) -> tuple[pd.DataFrame, Panel]:
    """Five-year senior spreads in bp, by date and firm, and the stored panel with their flags.

    A firm without any spread has no column in the frame.
    """
    stored = history(cache, _SPREADS, firms, "firms")
    spreads = np.where(stored.values > 0, 1e4 * stored.values, np.nan)
    return pd.DataFrame(spreads, stored.dates, stored.columns).dropna(axis=1, how="all"), stored


def doubts(stored: Panel, rows: pd.DataFrame) -> dict[str, Bools]:
    """By flag, the rows whose quote is probably wrong."""
    days = np.searchsorted(stored.dates, _dates(rows))
    firms = pd.Index(stored.columns).get_indexer(rows["firm"])
    return {flag: stored.flagged(flag)[days, firms] for flag in sorted(IMPLAUSIBLE)}


def monthly_panel(
    connection: sa.Connection, spreads: pd.DataFrame, kinds: dict[str, str], currency: str
) -> MonthlyPanel:
    """Each firm's last quote of each month, beside what was known on that quote's day."""
    quotes = _last_of_each_month(spreads)
    # Vendors repeat a dead contract's last price for years.
    frozen = quotes["spread"] == quotes.groupby("firm")["spread"].shift()
    rows = quotes[~frozen].reset_index(drop=True)
    rows["kind"] = rows["firm"].map(kinds)
    rows = rows.assign(**_market_columns(connection, rows, currency))
    rows = rows.join(_firm_columns(connection, rows))

    rows["merton_for_edf"] = rows["edf"].isna()
    clipped = rows["merton_pd"].clip(PD_FLOOR, PD_CAP)
    rows["pd"] = rows["edf"].fillna(clipped)
    rows["pd_clipped"] = rows["merton_for_edf"] & (clipped != rows["merton_pd"])
    rows["assumed_rate"] &= rows["merton_for_edf"]
    rows["cds_index"] = _median_spread(spreads, rows)
    usable = rows[rows["pd"].notna()].reset_index(drop=True)
    sample = {
        "quoted_months": len(quotes),
        "frozen_months": int(frozen.sum()),
        "months_without_pd": len(rows) - len(usable),
        "firms_without_pd": sorted(set(rows["firm"]) - set(usable["firm"])),
        "merton_months": int(usable["merton_for_edf"].sum()),
        "clipped_months": int(usable["pd_clipped"].sum()),
        "firm_months": len(usable),
    }
    return MonthlyPanel(usable, sample)


def _last_of_each_month(spreads: pd.DataFrame) -> pd.DataFrame:
    columns, days = np.nonzero(spreads.notna().to_numpy().T)
    dates = spreads.index.to_numpy("datetime64[D]")[days]
    months = dates.astype("datetime64[M]")
    last = np.append((months[1:] != months[:-1]) | (columns[1:] != columns[:-1]), True)
    return pd.DataFrame(
        {
            "firm": spreads.columns[columns[last]],
            "month": months[last].astype("datetime64[D]"),
            "date": dates[last],
            "spread": spreads.to_numpy()[days[last], columns[last]],
        }
    )


def _dates(rows: pd.DataFrame) -> Dates:
    return np.asarray(rows["date"], "datetime64[D]")


def _median_spread(spreads: pd.DataFrame, rows: pd.DataFrame) -> Floats:
    """Stands in for a traded CDS index: the median of every firm's latest live quote."""
    days, places = np.unique(_dates(rows), return_inverse=True)
    moves = spreads.where(spreads != spreads.ffill().shift())
    latest = pd.DataFrame({firm: as_of(moves[firm], days) for firm in moves})
    return np.asarray(latest.median(axis=1))[places]


def _market_columns(connection: sa.Connection, rows: pd.DataFrame, currency: str) -> dict[str, Any]:
    days, places = np.unique(_dates(rows), return_inverse=True)
    flat_rate = settings.read(connection, HAZARD).model_dump()["assumed_rate"]
    discount = discounting(connection, currency, days, flat_rate)
    one, five, ten = discount.curves.zero_rates(np.array([1.0, 5.0, 10.0])).T
    assumed = discount.flags["assumed_rate"]
    columns = {
        "one_year_rate": one,
        "assumed_rate": assumed,
        "rate": np.where(assumed, np.nan, 100 * five),
        "slope": np.where(assumed, np.nan, 100 * (ten - one)),
        "market_volatility": as_of(read_series(connection, "vix")[MARKET], days),
        "swap_spread": 100 * as_of(read_series(connection, "swap_spread")[MARKET], days),
    }
    return {name: values[places] for name, values in columns.items()}


def _firm_columns(connection: sa.Connection, rows: pd.DataFrame) -> pd.DataFrame:
    firms = rows["firm"].unique().tolist()
    prices = read_prices(connection, firms)
    market_caps, liabilities, edfs = (
        read_series(connection, series, firms) for series in ("market_cap", "liabilities", "edf")
    )
    market_index = read_series(connection, "market_index")[MARKET]
    lag = settings.read(connection, MERTON).model_dump()["publication_lag_days"]
    period_ends = liabilities.index.to_numpy("datetime64[D]")
    covered = rows["firm"].map(market_caps.notna().any() | edfs.notna().any())
    if not covered.any():
        return pd.DataFrame(np.nan, rows.index, ["edf", "merton_pd"])
    frames = []
    for firm, own in rows[covered].groupby("firm"):
        dates, market_cap, price = _dates(own), market_caps[firm].dropna(), prices[firm].dropna()
        columns = firm_regressors(
            Equity(market_cap if price.empty else price, market_cap, market_index),
            dates,
            published_liabilities(dates, period_ends, liabilities[firm], lag),
            own["one_year_rate"].to_numpy(),
        )
        frames.append(pd.DataFrame(columns | {"edf": 100 * as_of(edfs[firm], dates)}, own.index))
    return pd.concat(frames)

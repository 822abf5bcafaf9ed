"""The LGD that squares each day's one-year CDS spread with its option-implied PD."""

import math
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest, FitResult, Window
from bankrisk.fitting.options import daily_chains, sovereigns
from bankrisk.fitting.options.catalogue import OptionSettings
from bankrisk.fitting.options.daily_chains import DayResult, stored
from bankrisk.quant.options import CdsMarket, Discount, HazardEstimate, implied_lgd
from bankrisk.store.inputs import observations
from bankrisk.store.results.estimate_writes import DayNote

# The TED and sovereign spreads have holidays of their own.
_SPREADS_LAST = timedelta(days=7)
_NO_SPREAD = (
    "The LGD needs a one-year senior CDS spread of the same day as the options. "
    "Import CDS quotes with the tenor 1Y."
)


def fit(request: FitRequest[OptionSettings]) -> FitResult:
    daily_chains.require_fitted(request, "option_pd")
    changed = request.changed
    window = Window(changed.first, changed.last and changed.last + _SPREADS_LAST)
    days = _inputs(request, window)
    if window == WHOLE_HISTORY and days["spread"].isna().all():
        raise NotEnoughDataError(_NO_SPREAD)
    currencies = daily_chains.used_snapshots(request, window).set_index("date")["currency"]
    dates = days.index.to_numpy("datetime64[D]")
    curves = daily_chains.day_curves(request, dates, currencies.reindex(days.index).fillna("USD"))
    results = [_fit_day(day, curves[day.Index.date()][0]) for day in days.itertuples()]
    return daily_chains.fit_result(window, results)


def _inputs(request: FitRequest[OptionSettings], window: Window) -> pd.DataFrame:
    """A row for each day with an option-implied PD: hazard rates, spreads and inherited flags."""
    connection, subject = request.connection, request.subject
    pds = stored(connection, "option_pd", subject, window)
    days = pd.DataFrame({"hazard": -np.log1p(-pds["value"]), "flags": pds["flags"]})
    for name in ("low", "high", "bound"):
        found = stored(connection, f"option_pd_{name}", subject, window).reindex(days.index)
        days[name], days[f"{name}_flags"] = -np.log1p(-found["value"]), found["flags"].fillna("")
    spreads = stored(connection, "cds_spread", subject, window, 1).reindex(days.index)
    days["spread"] = spreads["value"]
    days["stale"] = spreads["flags"].str.contains("stale_quote", na=False)

    lead_in = Window(window.first and window.first - _SPREADS_LAST, window.last)
    ted = observations.read_series(connection, "ted_spread", first=lead_in.first, last=lead_in.last)
    days["ted"] = _latest(ted[observations.MARKET], days.index)
    days["sovereign"] = np.nan
    if (home := sovereigns.home_of(connection, subject)) and home != subject:
        # Sovereign CDS are often quoted at five years alone.
        for years in (1, 5):
            quoted = stored(connection, "cds_spread", home, lead_in, years)["value"]
            days["sovereign"] = days["sovereign"].fillna(_latest(quoted, days.index))
    return days


def _latest(series: pd.Series, dates: pd.Index) -> pd.Series:
    return series.reindex(dates, method="ffill", tolerance=_SPREADS_LAST).astype(float)


def _fit_day(day: Any, discount: Discount) -> DayResult:
    date = day.Index.date()
    if math.isnan(day.spread):
        return DayResult(DayNote(date, _NO_SPREAD))
    shifted = day.sovereign > 0
    market = CdsMarket(day.spread, day.ted, day.sovereign if shifted else 0.0)
    of_market = ("stale_quote",) * day.stale + ("sovereign_shift",) * shifted
    hazard = HazardEstimate(
        hazard=day.hazard,
        hazard_interval=(day.low, day.high),
        hazard_bound=None if math.isnan(day.bound) else day.bound,
        flags=(*day.flags.split(";"), *of_market),
    )
    try:
        found = implied_lgd(hazard, market, discount)
    except NotEnoughDataError as missing:
        return DayResult(DayNote(date, str(missing)))

    def only(*names: str) -> list[str]:
        return [
            f for f in found.flags if f in ("stale_quote", "assumed_rate", "stale_rates", *names)
        ]

    def above_one(lgd: float | None) -> list[str]:
        return ["lgd_above_one"] if lgd is not None and lgd > 1 else []

    riskless = [f for f in found.flags if f not in ("no_counterparty_risk", "lgd_above_one")]
    of_bound = [*day.bound_flags.split(";"), *above_one(found.floor)]
    values = {
        "implied_lgd": found.lgd,
        "implied_lgd_riskless_seller": found.lgd_without_counterparty,
        "implied_lgd_floor": found.floor,
        "benchmark_pd": found.benchmark_pd,
        "option_pd_ratio": found.pd_ratio,
    }
    flags = {
        "implied_lgd": found.flags,
        "implied_lgd_riskless_seller": riskless + above_one(found.lgd_without_counterparty),
        "implied_lgd_floor": only("no_counterparty_risk", "sovereign_shift") + of_bound,
        "benchmark_pd": only(),
        "option_pd_ratio": hazard.flags,
    }
    details = {**vars(market), "pd": found.pd, "lgd_interval": found.interval}
    return DayResult(DayNote(date, details=details), values, flags)

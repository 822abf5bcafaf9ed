"""Calibrating the four curve models to a bank's month-ends, and knowing when to do it again."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.distance import quoted_rates
from bankrisk.fitting.distance.catalogue import DistanceSettings
from bankrisk.fitting.engine.contract import Calibration, FitRequest, Window, has_outgrown
from bankrisk.quant import curve_models
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.curve_models import restraint
from bankrisk.quant.curve_models.sample import MIN_HORIZONS, TIERS
from bankrisk.quant.summary_statistics import summarise

_Request = FitRequest[DistanceSettings]


@dataclass(frozen=True)
class MonthEnds:
    """A row per calendar month. A month without quotes has NaT and NaN."""

    dates: Dates
    rates: Floats  # [month, tier, horizon]
    # Whose rates fix the state. They take the senior rates' place, whatever their tier.
    tier: str = "senior"

    def mean_rates(self) -> dict[str, float]:
        """By date, for the months with a curve: enough to tell later which were restated."""
        curves = np.isfinite(self.rates[:, 0]).sum(axis=1) > 1
        means = np.nanmean(self.rates[curves], axis=(1, 2)).round(7)
        return dict(zip(map(str, self.dates[curves]), means.tolist(), strict=True))


def month_ends(request: _Request, senior: quoted_rates.QuotedRates) -> MonthEnds:
    """Each month's last plausible day with a curve, or failing that its last plausible day."""
    senior = senior.plausible()
    span = Window(request.settings.calibration_start, request.settings.calibration_end)
    inside = span.holds(senior.dates)
    if not inside.any():
        raise NotEnoughDataError(
            "No plausible senior CDS curve lies between the settings calibration_start and "
            "calibration_end."
        )
    days = senior.dates[inside]
    months = days.astype("datetime64[M]")
    rows = (months - months[0]).astype(int)
    order = np.lexsort((days, senior.tenors[inside] >= MIN_HORIZONS, rows))
    chosen = order[np.append(np.diff(rows[order]) > 0, True)]
    dates = np.full(rows[-1] + 1, "NaT", "datetime64[D]")
    dates[rows[chosen]] = days[chosen]
    rates = np.full((len(dates), len(TIERS), len(curve_models.HORIZONS)), np.nan)
    rates[:, 0] = senior.on(dates)
    if senior.tier != "subordinated":
        junior = quoted_rates.read(request.connection, request.subject, "subordinated", span)
        rates[:, 1] = junior.plausible().on(dates)
    return MonthEnds(dates, rates, senior.tier)


def calibrate(sample: MonthEnds) -> Calibration:
    """The deferred-filtration model's parameters lead, and the others' are under `rivals`."""
    senior, subordinated = sample.rates[:, 0], sample.rates[:, 1]
    distance = restraint.calibrate_distance(senior, subordinated)
    leading, free = distance.fit, distance.unrestrained
    fits = {
        name: leading if name == "df" else curve_models.calibrate(name, senior, subordinated)
        for name in curve_models.MODELS
    }
    used = sample.dates[np.isfinite(leading.residuals).any(axis=(1, 2))]
    rivals = {name: fit.parameters for name, fit in fits.items() if fit is not leading}
    diagnostics = {
        "rmse": leading.rmse,
        "first_month_end": used[0],
        "models": {name: _description(fit, sample) for name, fit in fits.items()},
        "unrestrained": free and free.parameters | {"rmse": free.rmse},
        "comparisons": curve_models.compare(fits.values()),
        "summary_statistics": _summaries(sample),
        "mean_rates": sample.mean_rates(),
    }
    parameters = leading.parameters | {
        "weights": leading.weights,
        "covariance": distance.covariance,
        "tier": sample.tier,
        "rivals": rivals,
    }
    return Calibration(parameters, used[-1].item(), diagnostics)


def may_be_outgrown(request: _Request, standing: Calibration, dates: Dates) -> bool:
    """From the dates of the changed curves alone, so that a new day need not read the history."""
    settings = request.settings
    dates = dates[Window(settings.calibration_start, settings.calibration_end).holds(dates)]
    if not len(dates):
        return False
    months, through = dates.astype("datetime64[M]"), np.datetime64(standing.through, "M")
    touched = len(np.unique(months[months <= through])) + max((months[-1] - through).astype(int), 0)
    calibrated_on = len(standing.diagnostics["mean_rates"])
    return has_outgrown(calibrated_on, calibrated_on + touched)


def is_outgrown(standing: Calibration, sample: MonthEnds) -> bool:
    """A restated month-end counts as a new one, so the order of imports does not matter."""
    seen = standing.diagnostics["mean_rates"]
    unseen = sum(seen.get(day) != rate for day, rate in sample.mean_rates().items())
    return has_outgrown(len(seen), len(seen) + unseen)


def _description(fit: curve_models.CurveFit, sample: MonthEnds) -> dict[str, Any]:
    elsewhere = ("model", "parameters", "weights", "residuals")
    described = {name: value for name, value in asdict(fit).items() if name not in elsewhere}
    for error in described["tenor_errors"]:
        error["tier"] = sample.tier if error["tier"] == TIERS[0] else error["tier"]
    return described


def _summaries(sample: MonthEnds) -> list[dict[str, Any]]:
    return [
        {"tier": (sample.tier, TIERS[1])[tier], "horizon": curve_models.HORIZONS[column]}
        | asdict(summarise(sample.rates[:, tier, column]))
        for tier, column in np.argwhere(np.isfinite(sample.rates).any(axis=0))
    ]

"""The four curve models' daily states and curves, worked out from what is stored."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.errors import InvalidRequestError, NotFoundError
from bankrisk.fitting.distance import bank_distance, quoted_rates
from bankrisk.fitting.distance.catalogue import DISTANCE
from bankrisk.fitting.engine.contract import Calibration, Window
from bankrisk.quant import curve_models
from bankrisk.quant.arrays import Floats
from bankrisk.quant.curve_models.first_passage_kernels import MIN_DISTANCE
from bankrisk.quant.rounding import tidy
from bankrisk.store.directory import institutions
from bankrisk.store.postgres import pruning
from bankrisk.store.results import fits


@dataclass(frozen=True)
class Calibrated:
    """One institution's curve models, as they stood at `as_of`."""

    institution: str
    calibration_id: int
    calibration: Calibration
    as_of: datetime | None

    def rates(self, model: str, states: list[float], horizons: list[float]) -> Floats:
        """[states, horizons]"""
        if model in ("df", "black_cox") and min(states) < MIN_DISTANCE:
            raise InvalidRequestError(f"A distance to default must be {MIN_DISTANCE} or more.")
        parameters = bank_distance.parameters_of(model, self.calibration)
        return curve_models.model_rates(model, parameters, states, horizons)


def find(connection: sa.Connection, name: str, as_of: datetime | None) -> Calibrated:
    """Raises NotFoundError, with the fit's reason, if there is no calibration."""
    institution = institutions.resolve(connection, name)
    pruning.refuse_if_pruned(connection, as_of)
    fit = fits.last_completed(connection, DISTANCE.id, institution, as_of)
    if fit is None or fit["model_version"] != DISTANCE.version:
        raise NotFoundError(f"The curve models of {institution} are not fitted yet.")
    if fit["calibration_id"] is None:
        raise NotFoundError(f"{institution} has no curve models. {fit['reason']}")
    stored = (fit["parameters"], fit["calibrated_through"], fit["calibration_diagnostics"])
    return Calibrated(institution, fit["calibration_id"], Calibration(*stored), as_of)


def history(
    connection: sa.Connection, found: Calibrated, models: list[str], window: Window
) -> pd.DataFrame:
    """A row per model and day: state, hazard, fitted_1y ..., market_1y ..., flags."""
    tier = bank_distance.tier_of(found.calibration)
    senior = quoted_rates.read(connection, found.institution, tier, window, found.as_of)
    frames = []
    for model in dict.fromkeys(models):
        states, flags = bank_distance.track(model, found.calibration, senior)
        labels = np.full(len(senior.dates), "", dtype=object)
        for flag in sorted(flags):
            labels[flags[flag]] += f";{flag}"
        columns = {
            "date": senior.dates.astype(str),
            "model": model,
            "state": tidy(states.state),
            "hazard": tidy(states.hazard),
            **_by_horizon("fitted", tidy(states.rates)),
            **_by_horizon("market", senior.rates),
            "flags": [label[1:] for label in labels],
        }
        frames.append(pd.DataFrame(columns).dropna(subset="state"))
    return pd.concat(frames, ignore_index=True)


def _by_horizon(prefix: str, rates: Floats) -> dict[str, Floats]:
    names = (f"{prefix}_{years:g}y" for years in curve_models.HORIZONS)
    return dict(zip(names, rates.T, strict=True))

"""The pooled values towards which bond curves are shrunk, and the screens' market-wide counts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.bonds import screens
from bankrisk.fitting.bonds.catalogue import BOND_POOL, RISKLESS, BondSettings
from bankrisk.fitting.bonds.screens import CURVE, Screened
from bankrisk.fitting.engine import shared_calibrations
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    has_outgrown,
)
from bankrisk.quant.bonds.curve_fit import pool
from bankrisk.quant.bonds.likelihood import COORDINATES
from bankrisk.quant.bonds.prior import STARTING_PRIOR, Prior
from bankrisk.quant.bonds.riskless import RisklessModel
from bankrisk.store.inputs import bonds
from bankrisk.store.results import quarter_ends

NO_BONDS = (
    "Import bond terms (bond,institution,issue_date,maturity,coupon_pct,tier) and trades "
    "(date,bond,price), or a vendor's files of them."
)
# Sixteen pooled values are well fixed by this many curves, spread evenly over the history.
_MOST_CURVES_POOLED = 60


def fit(request: FitRequest[BondSettings]) -> FitResult:
    shared_calibrations.require_all_banks(request.subject)
    connection, calibration = request.connection, request.standing
    stored = bonds.read_trades(connection)
    if stored.empty:
        raise NotEnoughDataError(f"No bond trades are stored. {NO_BONDS}")
    screened = screens.screen(connection, stored, request.settings)
    kept = screened.rows[screened.rows["removed"] == ""]
    if kept.empty:
        raise NotEnoughDataError(screens.explain(screened.rows, request.settings))

    curves = kept.groupby(CURVE).ngroups
    riskless = shared_calibrations.in_force(connection, RISKLESS)[1] or None
    if (
        calibration is None
        or calibration.parameters["riskless"] != riskless
        or has_outgrown(calibration.diagnostics["curves_then"], curves)
    ):
        calibration = _calibrate(Screened(kept, screened.priced), riskless)
        shared_calibrations.announce(connection, BOND_POOL)
    removed = screens.counts(screened.rows)
    diagnostics = {
        "trades": len(stored),
        "screens": [
            {"screen": name, "description": text, "removed": removed.get(name, 0)}
            for name, text in screens.SCREENS.items()
        ],
        "trades_kept": len(kept),
        "trades_without_ratios": _without_ratios(connection, kept),
        "firms": kept["institution"].nunique(),
        "curves": curves,
    }
    return FitResult(WHOLE_HISTORY, [], calibration=calibration, diagnostics=diagnostics)


def unpack(parameters: Mapping[str, Any]) -> tuple[RisklessModel | None, Prior]:
    if not parameters:
        return None, STARTING_PRIOR
    means, deviations = (
        np.array([parameters[part][name] for name in COORDINATES if name in parameters[part]])
        for part in ("means", "deviations")
    )
    return _riskless_model(parameters["riskless"]), Prior(means, deviations)


def _riskless_model(parameters: Mapping[str, Any] | None) -> RisklessModel | None:
    return RisklessModel(**parameters) if parameters else None


def _calibrate(kept: Screened, riskless: Mapping[str, Any] | None) -> Calibration:
    quarters = list(kept.quarters())
    chosen = np.unique(np.linspace(0, len(quarters) - 1, _MOST_CURVES_POOLED).round().astype(int))
    sample = [kept.trades(screens.usable(quarters[place])) for place in chosen]
    prior = pool(sample, _riskless_model(riskless))
    parameters = {
        "means": dict(zip(COORDINATES, prior.means, strict=True)),
        "deviations": dict(zip(COORDINATES, prior.deviations, strict=True)),
        "riskless": riskless,
    }
    diagnostics = {"curves_then": len(quarters), "curves_pooled": len(sample)}
    return Calibration(parameters, kept.rows["date"].max().date(), diagnostics)


def _without_ratios(connection: sa.Connection, kept: pd.DataFrame) -> int:
    """The paper's third screen. Such trades still give curves, but not the tests on accounts."""
    firms = kept["institution"].unique().tolist()
    reports = quarter_ends.series(connection, ["assets_to_equity"], firms)
    reported = pd.MultiIndex.from_arrays(
        [reports["institution"], reports["date"].dt.to_period("Q")]
    )
    return int((~pd.MultiIndex.from_frame(kept[["institution", "quarter"]]).isin(reported)).sum())

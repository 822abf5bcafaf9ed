"""The entropy PoD at a common 220 days, and how it moves with the CDS spread."""

import threading
from dataclasses import asdict
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    has_outgrown,
)
from bankrisk.fitting.options import daily_chains
from bankrisk.fitting.options.catalogue import EntropySettings
from bankrisk.quant.options import MaturityCorrection, correlate, fit_maturity_correction
from bankrisk.quant.rounding import tidy
from bankrisk.store.results import day_notes, estimate_reads
from bankrisk.store.results.estimate_reads import Selection
from bankrisk.store.results.estimate_writes import Estimates

_one_at_a_time = threading.Lock()


def fit(request: FitRequest[EntropySettings]) -> FitResult:
    daily_chains.require_fitted(request, "entropy")
    pods = _pods(request, request.subject)
    if pods.empty:
        raise NotEnoughDataError("No stored chain gives an entropy PoD. Import option quotes.")
    calibration, window = request.standing, request.changed
    if calibration is None or has_outgrown(calibration.diagnostics["own_dates"], len(pods)):
        calibration, window = _calibrate(_pods(request, None), len(pods)), WHOLE_HISTORY

    curves = calibration.parameters["curves"]
    correction = MaturityCorrection(None if curves is None else np.array(curves))
    corrected = tidy(correction.apply(pods["value"].to_numpy(), pods["days"].to_numpy(np.int64)))
    flags = daily_chains.flag_masks([[*f.split(";"), *correction.flags] for f in pods["flags"]])
    dates = pods["date"].to_numpy("datetime64[D]")
    return FitResult(
        window,
        [Estimates("ipod_corrected", dates, corrected, flags=flags)],
        calibration=calibration,
        diagnostics={"cds_correlation": _correlations(request, pods.assign(corrected=corrected))},
    )


def _pods(request: FitRequest[EntropySettings], subject: str | None) -> pd.DataFrame:
    """Stored PoDs with their days to expiry; everyone's without a subject."""
    selection = Selection(["ipod"], None if subject is None else [subject])
    maturities = day_notes.numbers(request.connection, "entropy", "days", subject)
    return estimate_reads.frame(request.connection, selection).merge(maturities)


def _calibrate(pool: pd.DataFrame, own_dates: int) -> Calibration:
    with _one_at_a_time:
        correction = _pooled_correction(
            pool["date"].to_numpy("datetime64[D]").tobytes(),
            pool["days"].to_numpy(np.int64).tobytes(),
            pool["value"].to_numpy(float).tobytes(),
        )
    diagnostics = {
        "own_dates": own_dates,
        "pooled_pods": len(pool),
        "pooled_institutions": pool["subject"].nunique(),
    }
    return Calibration({"curves": correction.curves}, pool["date"].max().date(), diagnostics)


@lru_cache(maxsize=1)
def _pooled_correction(dates: bytes, days: bytes, pods: bytes) -> MaturityCorrection:
    """Every bank of one job brings the same pool, and it is solved once."""
    return fit_maturity_correction(
        np.frombuffer(dates, "datetime64[D]"), np.frombuffer(days, np.int64), np.frombuffer(pods)
    )


def _correlations(request: FitRequest[EntropySettings], pods: pd.DataFrame) -> dict[str, Any]:
    """With the five-year senior spread, before and after the correction."""
    stored = daily_chains.stored(
        request.connection, "cds_spread", request.subject, senior_horizon=5
    )
    spreads = stored["value"].reindex(pods["date"]).to_numpy()
    try:
        return {
            measure: asdict(correlate(pods[column].to_numpy(), spreads))
            for measure, column in (("ipod", "value"), ("ipod_corrected", "corrected"))
        }
    except NotEnoughDataError as missing:
        return {"reason": str(missing)}

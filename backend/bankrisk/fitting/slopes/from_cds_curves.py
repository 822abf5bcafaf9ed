"""What the slopes of a group's CDS curves foretell."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from bankrisk.fitting.bonds.catalogue import slope_id
from bankrisk.fitting.engine.contract import FitRequest, FitResult
from bankrisk.fitting.inputs.estimate_grids import IMPLAUSIBLE, fitted_members
from bankrisk.fitting.slopes.catalogue import CdsSlopeSettings
from bankrisk.fitting.slopes.quarterly_inputs import Curves
from bankrisk.fitting.slopes.study import study
from bankrisk.quant.slopes.forwards import QUARTER_ENDS, SLOPES, forwards_from_hazards, slopes
from bankrisk.store.results import quarter_ends
from bankrisk.store.results.estimate_writes import Estimates

# So that monthly quotes serve too.
_DAYS_EARLY = 31
_ADVICE = "Import CDS quotes at three tenors or more, from 1Y or less to 10Y or more."


def fit(request: FitRequest[CdsSlopeSettings]) -> FitResult:
    members = [bank.id for bank in fitted_members(request.connection, request.subject, "hazard")]
    stored = quarter_ends.hazard_curves(
        request.connection, members, request.settings.tier, ["stale_quote", *IMPLAUSIBLE]
    )
    stored = [curve for curve in stored if curve.first_spread and curve.hazards[0] > 0]
    alike = defaultdict(list)
    for row, curve in enumerate(stored):
        alike[tuple(curve.horizons)].append(row)
    forwards = np.empty((len(stored), len(QUARTER_ENDS)))
    for tenors, rows in alike.items():
        hazards = np.array([stored[row].hazards for row in rows])
        # Up to the first tenor the hazard is flat, so spread over hazard is the loss given default.
        losses = np.array([[stored[row].first_spread] for row in rows]) / hazards[:, :1]
        forwards[rows] = forwards_from_hazards(np.array(tenors), hazards * losses)
    curves = Curves.of(stored, forwards)
    result = study(request, "cds", curves, _DAYS_EARLY, _ADVICE)
    wanted = curves.where(pd.Series(result.window.holds(curves.dates)))
    return replace(result, estimates=[*result.estimates, *_slopes(wanted, request.settings.tier)])


def _slopes(curves: Curves, tier: str) -> Iterator[Estimates]:
    dates, by_firm = curves.dates, curves.rows.groupby("firm").indices
    for ends, values in zip(SLOPES, slopes(curves.forwards).values(), strict=True):
        for firm, own in by_firm.items():
            measure = slope_id("cds", *ends)
            yield Estimates(measure, dates[own], values[own], tier=tier, institution=firm)

"""What the slopes of a group's CDS curves foretell."""

from collections import defaultdict

import numpy as np

from bankrisk.fitting.engine.contract import FitRequest, FitResult
from bankrisk.fitting.slopes.catalogue import CdsSlopeSettings
from bankrisk.fitting.slopes.quarterly_inputs import Curves
from bankrisk.fitting.slopes.study import study
from bankrisk.quant.slopes.forwards import QUARTER_ENDS, forwards_from_hazards
from bankrisk.store.directory import groups
from bankrisk.store.results import quarter_ends

# So that monthly quotes serve too.
_DAYS_EARLY = 31
_ADVICE = "Import CDS quotes at three tenors or more, from 1Y or less to 10Y or more."


def fit(request: FitRequest[CdsSlopeSettings]) -> FitResult:
    members = groups.get(request.connection, request.subject).members
    stored = quarter_ends.hazard_curves(request.connection, members, request.settings.tier)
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
    return study(request, Curves.of(stored, forwards), _DAYS_EARLY, _ADVICE)

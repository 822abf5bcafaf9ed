"""What the slopes of a group's bond spread curves foretell."""

import numpy as np

from bankrisk.fitting.engine.contract import FitRequest, FitResult
from bankrisk.fitting.inputs.estimate_grids import fitted_members
from bankrisk.fitting.slopes.catalogue import BondSlopeSettings
from bankrisk.fitting.slopes.quarterly_inputs import Curves
from bankrisk.fitting.slopes.study import study
from bankrisk.store.results import quarter_ends

# Bonds trade seldom: any curve stands for its quarter.
_DAYS_EARLY = 92
_ADVICE = "Import bond terms, and trades for more issuers or more quarters."


def fit(request: FitRequest[BondSlopeSettings]) -> FitResult:
    members = [
        bank.id for bank in fitted_members(request.connection, request.subject, "bond_curves")
    ]
    stored = quarter_ends.bond_forwards(request.connection, members, request.settings.tier)
    forwards = np.array([curve.forwards for curve in stored])
    return study(request, "bond", Curves.of(stored, forwards), _DAYS_EARLY, _ADVICE)

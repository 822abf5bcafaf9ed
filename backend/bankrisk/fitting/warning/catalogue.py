"""Alerts."""

from bankrisk.discovery import modules_of
from bankrisk.fitting.engine.specs import Model
from bankrisk.fitting.equity.catalogue import SHARES
from bankrisk.fitting.ranking.catalogue import ACCOUNTS
from bankrisk.fitting.systemic.catalogue import SOURCES, SystemicSettings

_INPUTS = (*(source.model for source in SOURCES.values()), SHARES.id, ACCOUNTS.id, "observations")
_OTHERS = [m for m in modules_of("bankrisk.fitting", named="catalogue") if m.__name__ != __name__]

ALERTS = Model(
    id="alerts",
    name="Alerts",
    module="bankrisk.fitting.warning.alerts",
    method="early-warning",
    subject="group",
    inputs=_INPUTS,
    # A rule may be on any measure.
    watches=tuple(
        m.id for each in _OTHERS for m in each.MODELS if m.measures and m.id not in _INPUTS
    ),
    daily=True,
    measures=(),
    settings=SystemicSettings,
    settings_name="systemic",
    version=2,
)

MODELS = (ALERTS,)

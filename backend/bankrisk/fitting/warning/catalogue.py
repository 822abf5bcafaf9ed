"""Alerts."""

from bankrisk.fitting.engine.specs import Model
from bankrisk.fitting.systemic.catalogue import CDS, OPTIONS, SystemicSettings

ALERTS = Model(
    id="alerts",
    name="Alerts",
    module="bankrisk.fitting.warning.alerts",
    method="early-warning",
    subject="group",
    inputs=(CDS.model, OPTIONS.model),
    measures=(),
    settings=SystemicSettings,
    settings_name="systemic",
)

MODELS = (ALERTS,)

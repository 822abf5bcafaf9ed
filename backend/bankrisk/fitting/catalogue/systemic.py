"""The systemic index."""

from bankrisk.fitting.specs import SPREAD, Flag, Measure, Model

SYSTEMIC_CDS = Model(
    id="systemic_cds",
    name="CDS systemic index",
    module="bankrisk.fitting.systemic_index",
    method="systemic-index",
    subject="group",
    inputs=("hazard",),
    measures=(
        Measure(
            "systemic_index_cds",
            "CDS systemic index",
            "The banks' five-year senior spreads, weighted by how much each moves with the rest. "
            "The weights use the whole history, so past values have hindsight.",
            SPREAD,
            subject="group",
        ),
    ),
    flags=(
        Flag(
            "renormalised",
            "Banks missing",
            "A bank has no quote that day, and the others' weights were scaled up.",
        ),
        Flag(
            "membership_changed",
            "Members changed",
            "Other banks are quoted than on the day before; a jump may be no news.",
        ),
    ),
)

MODELS = (SYSTEMIC_CDS,)

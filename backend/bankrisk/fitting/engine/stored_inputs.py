"""Stored inputs as measures, so that they are queried, exported and charted as estimates are."""

from typing import Any, cast

from bankrisk.fitting.engine.specs import RATE, Measure, Model, Unit
from bankrisk.series import SERIES, curve_currency

# It stands where a measure's model is named, and is never fitted.
INPUTS = Model(
    id="inputs",
    name="Stored inputs",
    module="",
    method="stored-inputs",
    subject="institution",
    inputs=("observations", "rates"),
    measures=tuple(
        Measure(
            name,
            series.name,
            series.description,
            Unit(*series.unit),
            cast(Any, series.basis),
            series.worse,
            "group" if series.of_market else "institution",
        )
        for name, series in SERIES.items()
    ),
)
_BY_ID = {measure.id: measure for measure in INPUTS.measures}


def measure(name: str) -> Measure | None:
    if currency := curve_currency(name):
        return Measure(
            name,
            f"Riskless rates in {currency}",
            "Each day's fullest curve as it was quoted: zero rates, par yields or swap rates.",
            RATE,
            "market quote",
            subject="group",
            has_horizons=True,
        )
    return _BY_ID.get(name)

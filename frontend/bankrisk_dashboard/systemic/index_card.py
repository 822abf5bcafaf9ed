"""The index over its crisis bands, with the calendar's events."""

from typing import Any

from bankrisk_dashboard.components import cards
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.systemic.charts import index_figure
from bankrisk_dashboard.systemic.system import System

# Above this the index says more about one bank than about the system.
_DOMINANT_WEIGHT = 1 / 3


def index_card(system: System, height: int = 300) -> Any:
    view, measure, yardstick = system.view, system.measure("systemic_index"), system.yardstick
    if system.index is None or system.fit is None or yardstick is None:
        reason = system.diagnostics.get("no_index_reason")
        empty = cards.empty_state("No estimate", reason) if reason else cards.why_empty(system.fit)
        return cards.measure_card(view, measure, empty)
    weights = yardstick["weights"]
    heaviest = max(weights, key=weights.__getitem__)
    dominates = weights[heaviest] > max(_DOMINANT_WEIGHT, 2 / len(weights))
    notes: list[Any] = [
        system.source == "ipod"
        and "The paper's index, on a PoD that is mostly quote noise: monitor with “Options”.",
        f"{len(weights)} banks; their common component explains "
        f"{yardstick['variance_explained']:.0%} of the variance.",
        dominates and f"{system.name(heaviest)} alone has {weights[heaviest]:.0%} of the weight.",
        "Weights and bands are renewed each month."
        if system.as_known
        else cards.calibration_note(system.fit),
    ]
    hint = "Point at a triangle for its event; click" if system.events else "Click"
    figure = index_figure(system.index, measure, system.yardsticks, system.events, view.date)
    footnote = cards.footnote(
        [" ".join(filter(None, notes)), cards.on_screen(f" {hint} a day to see it.")]
    )
    return cards.measure_card(
        view, measure, chart(view, "systemic-index", figure, height), footnote
    )

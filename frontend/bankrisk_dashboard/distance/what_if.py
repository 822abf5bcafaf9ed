"""A slider that shows the default curve at another distance to default."""

import math
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import ClientsideFunction, Input, Output, State, clientside_callback, dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Origin
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.distance import curve_models
from bankrisk_dashboard.distance.fitted_curves import fitted_figure

_STEPS_A_UNIT = 10
_USUAL_RANGE = 8

# Every step's curve comes with the page, so that the chart keeps up with the thumb.
clientside_callback(
    ClientsideFunction("whatIf", "show"),
    Output("chart-what-if", "figure"),
    Output("what-if-reading", "children"),
    Input("what-if-distance", "value"),
    State("what-if-steps", "data"),
    State("chart-what-if", "figure"),
    prevent_initial_call=True,
)


def what_if_card(view: View, institution: str, day: str) -> Any:
    """`day` has a distance to default."""
    found, horizons = curve_models.histories(view, institution, model="df", start=day, end=day)
    today, measure = found["df"], view.measures["default_rate"]
    distance = today["states"][0]
    furthest = max(_USUAL_RANGE, math.ceil(distance))
    distances = [step / _STEPS_A_UNIT for step in range(1, furthest * _STEPS_A_UNIT + 1)]
    curves = view.api.get("/curve-models/curves", institution=institution, state=distances).data
    wanted = max(distance - 1, distance / 2)
    with suppress(KeyError, ValueError):
        wanted = float(view.parameters["distance"])
    start = min(curves, key=lambda curve: abs(curve["state"] - wanted))
    lines = {
        f"At {formatting.number(distance)} σ": curve_models.curve_rows(
            horizons, today["fitted"][0]
        ),
        _slider_label(start): curve_models.curve_rows(horizons, start["rates"]),
    }
    figure = fitted_figure(lines, curve_models.curve_rows(horizons, today["market"][0]), measure)
    steps = [
        {
            "distance": curve["state"],
            "label": _slider_label(curve),
            "rates": [formatting.scaled(rate, measure) for rate in curve["rates"]],
            "reading": _reading(view, curve, horizons),
        }
        for curve in curves
    ]
    slider = dmc.Slider(
        id="what-if-distance",
        value=start["state"],
        min=distances[0],
        max=furthest,
        step=1 / _STEPS_A_UNIT,
        marks=[{"value": n, "label": f"{n} σ"} for n in range(1, furthest, 1 + furthest // 12)],
        updatemode="drag",
        thumbLabel="Distance to default",
        mb=22,
    )
    return cards.card(
        f"The curve at another distance, {formatting.day(day)}",
        chart(view, "what-if", figure, 250, Origin("distance", day)),
        slider,
        html.P(_reading(view, start, horizons), id="what-if-reading", className="muted"),
        dcc.Store(id="what-if-steps", data=steps),
        explanation="Average default rates if the bank were nearer to default, or further from "
        "it, with its parameters unchanged.",
    )


def _slider_label(curve: Json) -> str:
    return f"If at {curve['state']:.1f} σ"


def _reading(view: View, curve: Json, horizons: list[float]) -> str:
    rates = dict(zip(horizons, curve["rates"], strict=True))
    one, five = (
        formatting.quantity(-math.expm1(-rates[years] * years), view.measures["cds_pd"])
        for years in (1, 5)
    )
    return (
        f"At {curve['state']:.1f} σ the risk-neutral chance of default is {one} within a year "
        f"and {five} within five."
    )

"""Which of four models describes an institution's CDS curve, and how well."""

from bisect import bisect_right
from typing import Any
from urllib.parse import urlencode

from dash import dcc, html

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Origin
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.flags import flag_explanations
from bankrisk_dashboard.distance import curve_models, model_tables
from bankrisk_dashboard.distance.curve_models import NAMES
from bankrisk_dashboard.distance.fitted_curves import fitted_figure


def _render(view: View, institution: Json) -> Content:
    last_fit = view.last_fit("distance", institution["id"])
    fit = curve_models.calibrated_fit(last_fit)
    histories, horizons = curve_models.histories(view, institution["id"]) if fit else ({}, [])
    if not (fit and histories):
        return [cards.card("Curve models", cards.why_empty(last_fit))]
    diagnostics = fit["calibration_diagnostics"]
    histories = {m: own | {"institution": institution["id"]} for m, own in histories.items()}
    return [
        _verdict_card(view, fit),
        cards.columns(
            _curves_card(view, histories, horizons),
            model_tables.tests_card(diagnostics["comparisons"]),
        ),
        cards.columns(_distance_card(view, histories), _hazard_card(view, histories)),
        model_tables.fit_card(fit),
        model_tables.errors_card(diagnostics["models"]),
        model_tables.summary_card(diagnostics["summary_statistics"]),
    ]


def _verdict_card(view: View, fit: Json) -> Any:
    diagnostics = fit["calibration_diagnostics"]
    query = urlencode({"institution": fit["institution"], "format": "csv"})
    explanation = [
        "Each model explains the whole curve by one number a day. The distance to default shown "
        f"elsewhere is deferred filtration's. {diagnostics['models']['df']['months']} month-ends "
        f"from {formatting.day(diagnostics['first_month_end'])}. {cards.calibration_note(fit)} ",
        dcc.Link("Method", href=view.link("methods", "distance-to-default")),
        " · ",
        html.A(
            "Download every day's states and curves",
            href=address(f"/api/v1/curve-models/history?{query}"),
            download=f"{fit['institution']}-curve-models.csv",
        ),
    ]
    return cards.card(curve_models.verdict(diagnostics["comparisons"]), explanation=explanation)


def _curves_card(view: View, histories: dict[str, Json], horizons: list[float]) -> Any:
    dates = histories["df"]["dates"]
    place = bisect_right(dates, view.date or dates[-1]) - 1
    if place < 0:
        reason = f"The first is of {formatting.day(dates[0])}."
        return cards.card("Market and models", cards.empty_state("No curve by this date", reason))
    day = dates[place]
    rows = {m: h["dates"].index(day) for m, h in histories.items() if day in h["dates"]}
    fitted = {
        NAMES[model]: curve_models.curve_rows(horizons, histories[model]["fitted"][row])
        for model, row in rows.items()
    }
    market = curve_models.curve_rows(horizons, histories["df"]["market"][place])
    figure = fitted_figure(fitted, market, view.measures["default_rate"])
    flags = [{"flags": histories[model]["flags"][row].split(";")} for model, row in rows.items()]
    return cards.card(
        f"Market and models, {formatting.day(day)}",
        chart(view, "fitted-curves", figure, 300, Origin("distance", day)),
        flag_explanations(view, flags),
        explanation="Senior average default rates. Click a day in a history to see its curves.",
    )


def _distance_card(view: View, histories: dict[str, Json]) -> Any:
    figure = _history(view, histories, ("df", "black_cox"), "states", "distance_to_default")
    return cards.card(
        "Distance to default over time",
        chart(view, "model-distances", figure),
        cards.footnote(curve_models.partial_curve_note(histories["df"])),
        explanation="In Black-Cox investors see the bank as it is; in deferred filtration, as it "
        "was a lag ago. The other two models have no distance.",
    )


def _hazard_card(view: View, histories: dict[str, Json]) -> Any:
    figure = _history(view, histories, ("df", "cir", "ols"), "hazards", "instant_hazard")
    return cards.card(
        "Instant hazard over time",
        chart(view, "model-hazards", figure),
        explanation="The rate of default in the very next moment. Black-Cox's is always zero. "
        "One below zero shows a model straining to fit a low, steep curve.",
    )


def _history(
    view: View, histories: dict[str, Json], models: tuple[str, ...], column: str, measure: str
) -> Json:
    """Each model keeps its colour from chart to chart."""
    lines = {
        NAMES[m]: {key: histories[m][key] for key in ("institution", "dates")}
        | {"values": histories[m][column]}
        for m in models
    }
    figure = history_figure(lines, view.measures[measure], view.date)
    for trace, model in zip(figure["data"], models, strict=True):
        trace["line"] |= {"color": style.colour(list(NAMES).index(model)), "width": 1.2}
    return figure


TAB = Tab(
    "curve-models",
    "Curve models",
    _render,
    order=22,
    section="Distance",
    rests_on=("distance_to_default",),
)

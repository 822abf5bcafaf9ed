"""An institution's five-year spread, split into expected loss and premium."""

from dataclasses import dataclass
from typing import Any

from dash import dcc, html

from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards, controls
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.flags import flag_badges, flag_explanations
from bankrisk_dashboard.premium import regressions

_TITLE = "Expected loss and premium"
_PARTS = ("expected_loss", "risk_premium")
_HEADLINES = (*_PARTS, "default_share", "price_of_default_risk", "risk_aversion")


@dataclass(frozen=True)
class _Firm:
    """Its last row up to the chosen day, and its history, by measure."""

    kind: str
    latest: dict[str, Json]
    histories: dict[str, Json]


def _render(view: View, institution: Json) -> Content:
    group, measures = view.group["id"], list(regressions.FORM_OF)
    fit = view.last_fit("premium", group)
    chooser = controls.group_control(view)
    top = html.Div(chooser, className="controls") if chooser else None
    latest = view.latest(measures, institution["id"], group=group)
    if not latest or not fit or not fit["calibration_id"]:
        return [top, cards.card(_TITLE, _why_empty(view, fit, institution))]
    day = max(row["date"] for row in latest)
    rows = {row["measure"]: row for row in latest if row["date"] == day}
    histories = {s["measure"]: s for s in view.series(measures, institution["id"], group=group)}
    firm = _Firm(institution["kind"], {row["measure"]: row for row in latest}, histories)
    months = max((series["flags"] for series in histories.values()), key=len)
    warning = regressions.merton_warning(sum("merton_for_edf" in f for f in months) / len(months))
    others = [_history_card(view, fit, name, firm) for name in measures if name not in _PARTS]
    return [
        top,
        warning and cards.notice(warning),
        cards.figures(*(_tile(view, name, rows.get(name), day) for name in _HEADLINES)),
        flag_explanations(view, rows.values()),
        _split_card(view, fit, firm),
        cards.columns(*others[:3]),
        cards.columns(*others[3:]),
    ]


def _why_empty(view: View, fit: Json | None, institution: Json) -> Any:
    if not fit or fit["status"] != "fitted":
        return cards.why_empty(fit)
    if institution["kind"] == "bank" and institution["id"] not in view.group["members"]:
        return cards.empty_state("Not in this peer group", "Choose a group that holds this bank.")
    if institution["id"] not in fit["calibration_diagnostics"]["extent"]["firms"]:
        return cards.empty_state(
            "Not in the panel",
            "The split needs five-year senior CDS quotes and, for the same months, either EDFs or "
            "a market capitalisation and liabilities. Import them in the plain equity layout or "
            "as Bloomberg fundamentals.",
        )
    if view.date:
        return cards.why_empty(fit)
    reason = regressions.why_missing(fit, "expected_loss", institution["kind"])
    return cards.empty_state("No estimate", reason)


def _tile(view: View, name: str, row: Json | None, day: str) -> Any:
    measure = view.measures[name]
    if row is None:
        return cards.figure_tile(measure["name"], formatting.ABSENT, "No estimate for this month")
    note = f"{regressions.FORMS[regressions.FORM_OF[name]]} model, {formatting.day(day)}"
    value = formatting.quantity(row["value"], measure)
    return cards.figure_tile(measure["name"], value, note, flag_badges(view, [row]))


def _split_card(view: View, fit: Json, firm: _Firm) -> Any:
    if _PARTS[0] not in firm.histories:
        reason = regressions.why_missing(fit, _PARTS[0], firm.kind)
        return cards.card(_TITLE, cards.empty_state("No split", reason))
    row = firm.latest.get(_PARTS[0])
    lines = {view.measures[name]["name"]: firm.histories[name] for name in _PARTS}
    figure = history_figure(lines, view.measures[_PARTS[0]], view.date)
    for trace in figure["data"]:
        trace["stackgroup"] = "spread"
    explanation = [
        "The two add up to the five-year spread at each month's last quote. The expected loss is "
        "the real-world default probability times a fitted loss given default, and steps where a "
        "new sub-period brings a new one. ",
        dcc.Link("Banks against non-banks", href=view.link("premium")),
    ]
    return cards.card(
        _TITLE,
        chart(view, "premium-split", figure, 320),
        row and cards.footnote(_loss_note(fit, firm.kind, row) + cards.calibration_note(fit)),
        explanation=explanation,
    )


def _loss_note(fit: Json, kind: str, row: Json) -> str:
    """Which loss given default lies behind a value, and how sure it is."""
    begun = [period for period in fit["parameters"]["periods"] if period["first"] <= row["date"]]
    own = begun and "whole_sample" not in row["flags"]
    period = begun[-1] if own else fit["parameters"]["whole"]
    form = "linear" if "linear_lgd" in row["flags"] else regressions.FORM_OF[row["measure"]]
    lgd = period["regressions"][form]["lgd"][kind]
    return (
        f"On {formatting.day(row['date'])} it uses the {regressions.FORMS[form].lower()} "
        f"model's loss given default for {regressions.KINDS[kind].lower()} over "
        f"{regressions.period_name(period)}: "
        f"{regressions.loss_value(lgd)} (95% interval {regressions.loss_interval(lgd)}%). "
        f"{'' if form == 'linear' else regressions.ORIGIN_WARNING}"
    )


def _history_card(view: View, fit: Json, name: str, firm: _Firm) -> Any:
    measure = view.measures[name]
    if name not in firm.histories:
        reason = regressions.why_missing(fit, name, firm.kind)
        return cards.measure_card(view, measure, cards.empty_state("No estimate", reason))
    figure = history_figure({measure["name"]: firm.histories[name]}, measure, view.date)
    row = firm.latest.get(name)
    note = row and cards.footnote(_loss_note(fit, firm.kind, row))
    return cards.measure_card(view, measure, chart(view, f"{name}-history", figure, 220), note)


TAB = Tab("premium", "Premium", _render, order=40, rests_on=("cds_spread",))

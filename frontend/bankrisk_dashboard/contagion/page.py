"""How troubles come together: SRISK, ΔCoVaR, absorption and joint distress."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Origin
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.flags import flag_badges
from bankrisk_dashboard.components.later import later
from bankrisk_dashboard.systemic.charts import bank_bars, matrix_figure, rows_height

_STRESSES = {
    "market_fall": ("Market falls by", (0.1, 0.2, 0.3, 0.4, 0.5, 0.6)),
    "capital_ratio": ("Capital required", (0.03, 0.04, 0.055, 0.08, 0.1, 0.12)),
}
_MOST_BARS, _BANKS_A_PAGE = 20, 25


def _render(view: View) -> Content:
    choosers = [controls.group_control(view), controls.date_control(view)]
    subtitle = f"{view.group['name']}. Prices that move together; not proof that one moves another"
    return [
        cards.heading("Contagion", subtitle, choosers),
        cards.columns(*(_history_card(view, m) for m in ("joint_distress", "expected_distressed"))),
        _matrix_card(view),
        _srisk_card(view),
        cards.columns(_covar_card(view), _history_card(view, "absorption_ratio", 380)),
    ]


def _history_card(view: View, measure_id: str, height: int = 240) -> Any:
    measure, group = view.measures[measure_id], view.group["id"]
    fit = view.last_fit(measure["model"], group)
    if not (found := view.series(measure_id, group)):
        return cards.measure_card(view, measure, cards.why_empty(fit))
    figure = history_figure({measure["name"]: found[0]}, measure, view.date)
    note = "It depends on the number of banks, so it can jump when one joins or leaves."
    if fit and fit["calibration_id"]:
        note += f" Hindsight before {formatting.day(fit['calibrated_through'])}."
    title = measure["name"] + "".join(
        f": {formatting.quantity(row['value'], measure)}" for row in view.latest(measure_id, group)
    )
    body = chart(view, measure_id, figure, height), cards.footnote(note)
    return cards.measure_card(view, measure, *body, title=title)


@later(height=480)
def _matrix_card(view: View) -> Any:
    reply = view.api.get("/distress-matrix", group=view.group["id"], date=view.date)
    if (matrix := reply.data) is None:
        return cards.card("Who, given whom", cards.empty_state("No estimate", reply.warnings[-1]))
    names = {bank: view.institutions[bank]["name"] for bank in matrix["institutions"]}
    figure = matrix_figure(matrix["conditional"], names)
    origin = Origin("joint_distress", matrix["date"], "Chance of default within a year, %")
    return cards.card(
        f"Who, given whom, {formatting.day(matrix['date'])}",
        chart(view, "distress-matrix", figure, 30 + rows_height(len(names)), origin),
        explanation="The chance, in %, that the row's bank defaults within a year if the column's "
        "does. It is rounded to tens, as it rests on random draws and an assumed "
        "dependence. Banks are in the same order both ways, the riskiest first.",
    )


@later(height=480)
def _srisk_card(view: View) -> Any:
    measure, standing = view.measures["srisk"], view.models["srisk"]["settings"]
    stress, choosers = {}, []
    for name, (label, usual) in _STRESSES.items():
        options = {f"{share:g}": f"{100 * share:g}%" for share in sorted({*usual, standing[name]})}
        stress[name] = view.choice(name, [f"{standing[name]:g}", *options])
        choosers.append(controls.select(name, label, options, stress[name], 150))
    reply = view.api.get("/srisk", group=view.group["id"], date=view.date, **stress)
    if not (banks := reply.data["banks"]):
        empty = cards.empty_state("No estimate", reply.warnings[-1])
        return cards.measure_card(view, measure, empty)
    headers = ["Bank", "SRISK, m", "Market value, m", "Liabilities, m", "Beta", "Loss in crash, %"]
    day = formatting.day(max(bank["date"] for bank in banks))
    countries = {view.institutions[bank["institution"]]["country"] for bank in banks} - {None}
    total = f"The shortfalls add up to {formatting.quantity(reply.data['total'], measure)}."
    if len(countries) > 1:
        total = "No total is shown, as these banks may report in different currencies."
    page = controls.page_of(view, "page", _BANKS_A_PAGE)
    shown = banks[page["offset"] :][: page["limit"]]
    return cards.measure_card(
        view,
        measure,
        html.Div(choosers, className="controls"),
        tables.table(headers, [_srisk_row(view, bank) for bank in shown], range(1, 6)),
        controls.pager("page", page, len(banks)),
        cards.footnote(total),
        title=f"SRISK, {day}",
    )


def _srisk_row(view: View, bank: Json) -> list[Any]:
    link = view.link("institutions", bank["institution"], "measures", measure="srisk")
    name = dcc.Link(view.institutions[bank["institution"]]["name"], href=link)
    tone = "worse" if bank["srisk"] > 0 else None
    return [
        [name, " ", flag_badges(view, [bank])],
        html.Span(formatting.number(bank["srisk"], 0), className=tone),
        formatting.number(bank["market_cap"], 0),
        formatting.number(bank["liabilities"], 0),
        formatting.number(bank["beta"]),
        formatting.number(100 * bank["crash_loss"], 0),
    ]


def _covar_card(view: View) -> Any:
    measure, group = view.measures["delta_covar"], view.group["id"]
    query = {"measure": measure["id"], "group": group, "end": view.date, "limit": _MOST_BARS}
    reply = view.api.get("/estimates/cross-section", **query)
    if not reply.data:
        return cards.measure_card(view, measure, cards.why_empty(view.last_fit("contagion", group)))
    day = reply.meta["date"]
    largest = [row for row in reply.data if row["current"]]
    losses = {row["institution"]: row["value"] for row in largest}
    names = {bank: view.institutions[bank]["name"] for bank in losses}
    figure = bank_bars(losses, names, "% in a day", 1)
    return cards.measure_card(
        view,
        measure,
        chart(view, "delta-covar", figure, rows_height(len(names)), Origin("contagion", day)),
        cards.footnote("From about 25 bad days in two years, so small differences are noise."),
        title=f"ΔCoVaR, {formatting.day(day)}",
    )


PAGE = Page("contagion", "Contagion", _render, menu_order=12, section="System", needs_data=True)

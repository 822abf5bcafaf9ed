"""The system in depth: the index, banks by time, weights, bands and event tables."""

import math
from typing import Any

from dash import ALL, Input, callback, ctx, dcc, html

from bankrisk_dashboard.charts import numbers
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Origin
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, forms, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.later import later
from bankrisk_dashboard.systemic.charts import bank_bars, heat_map, rows_height
from bankrisk_dashboard.systemic.index_card import index_card
from bankrisk_dashboard.systemic.system import LEVEL_WORDS, SPREADS, System

_FORM = "resilient"
_AUTOMATIC = "automatic"
_MOST_WEIGHTS, _BANKS_A_PAGE = 20, 20


def _render(view: View) -> Content:
    system = System.chosen_in(view)
    choosers = [*system.choosers(), controls.date_control(view)]
    top = [cards.heading("Systemic index", view.group["name"], choosers), index_card(system, 340)]
    if (yardstick := system.yardstick) is None:
        return top
    assert system.index is not None
    view.window(system.index["dates"][-1])
    return [
        *top,
        _bank_cards(view),
        cards.columns(
            _weights_card(system, yardstick),
            html.Div(
                [_bands_card(system, yardstick), _resilient_card(system, yardstick)],
                className="stack",
            ),
        ),
    ]


@later(height=1100)
def _bank_cards(view: View) -> Any:
    system = System.chosen_in(view)
    return html.Div([_heat_map_card(system), _event_table_card(system)], className="stack")


def _heat_map_card(system: System) -> Any:
    view, stem = system.view, system.view.choice("spread", list(SPREADS))
    measure, (start, end) = system.measure(stem), view.window()
    page = controls.page_of(view, "page", _BANKS_A_PAGE)
    query = {"measure": measure["id"], "group": system.group, "start": start, "end": end}
    day = view.date if view.date and (start or "") <= view.date <= (end or "9") else end
    ranked = view.api.get("/estimates/cross-section", **query | page | {"end": day})
    names = {row["institution"]: system.name(row["institution"]) for row in ranked.data}
    reason = "There is none in this period. The spread needs more than a year of history."
    body = cards.empty_state("No estimate", reason)
    if names:
        query["institution"] = list(names)
        means = view.api.get("/estimates/means", **query)
        # On a screen, only enough to name the sources: whose cells they are, and of which days.
        cells = {"institution": system.group, "date": means.meta["dates"]}
        behind = [numbers.Numbers(cells, measure)]
        if not view.on_screen:
            found = view.api.get("/estimates/series", **query).data
            behind = [numbers.of_series(names[s["institution"]], s, measure) for s in found]
        figure = heat_map(means, names, measure, behind, view.date)
        body = chart(view, "heat-map", figure, rows_height(len(names)))
    return cards.measure_card(
        view,
        measure,
        controls.select("spread", "Spread", SPREADS, stem, 270),
        body,
        controls.pager("page", page, ranked.meta["total"]),
        cards.footnote(
            "Orange is riskier, and the riskiest bank is on top. A cell is a mean of several days; "
            "the most extreme 3% share the end colours."
        ),
        title="Banks over time",
    )


def _event_table_card(system: System) -> Any:
    view = system.view
    day = view.date or view.last_day
    events = {str(event["id"]): event for event in reversed(system.events)}
    options = {"date": f"The chosen date, {formatting.day(day)}"}
    options |= {key: f"{e['name']}, {formatting.day(e['date'])}" for key, e in events.items()}
    chosen = view.choice("event", list(options))
    day = events.get(chosen, {"date": day})["date"]
    page = controls.page_of(view, "event_page", _BANKS_A_PAGE)
    order = view.choice("event_order", list(SPREADS))
    query = {"measure": system.measure(order)["id"], "group": system.group}
    query["end"] = view.date if chosen == "date" else day
    ranked = view.api.get("/estimates/cross-section", **query, **page)
    query = {"group": system.group, "source": system.source, "as_known": system.as_known}
    banks = [row["institution"] for row in ranked.data if row["current"]]
    found = banks and view.api.get("/event-tables", date=day, institution=banks, **query).data
    unit = system.measure("vs_system")["display"]["symbol"]
    choosers = [
        controls.select("event", "Before", options, chosen, 440),
        controls.select("event_order", "Riskiest first", SPREADS, order, 270),
    ]
    return cards.card(
        "Event table",
        html.Div(choosers, className="controls"),
        _event_table(system, banks, found, list(SPREADS).index(order)),
        controls.pager("event_page", page, ranked.meta["current"]),
        explanation=f"Each bank's mean spread in {unit}, over windows of weekdays before a date. "
        "A bank whose figures grow towards the left was drawing away from the rest.",
    )


def _event_table(system: System, banks: list[str], found: list[Json], order: int) -> Any:
    """In the order of the nearest window of that table."""
    means = [{row["institution"]: row["means"] for row in table["rows"]} for table in found]
    measure = system.measure("vs_system")

    def row(bank: str) -> Content:
        link = system.view.link("institutions", bank, "relative", source=system.source)
        cells = (
            formatting.number(formatting.scaled(mean, measure), 0)
            for own, table in zip(means, found, strict=True)
            for mean in own.get(bank, [None] * len(table["windows"]))
        )
        return [dcc.Link(system.name(bank), href=link), *cells]

    def nearest(bank: str) -> float:
        mean = means[order].get(bank, [None])[0]
        return -math.inf if mean is None else float(mean)

    shown = [bank for bank in banks if any(bank in own for own in means)]
    rows = [row(bank) for bank in sorted(shown, key=nearest, reverse=True)]
    if not rows:
        return cards.empty_state("No estimate", "There are no quotes shortly before this date.")
    headers = ["Bank", *(f"{near}–{far}" for table in found for near, far in table["windows"])]
    spans = zip(SPREADS.values(), (len(table["windows"]) for table in found), strict=True)
    body = tables.table(headers, rows, range(1, len(headers)), [("", 1), *spans])
    return html.Div(body, id="event-table")


def _weights_card(system: System, yardstick: Json) -> Any:
    weights, diagnostics = yardstick["weights"], system.diagnostics
    largest = sorted(weights, key=lambda bank: -weights[bank])[:_MOST_WEIGHTS]
    names = {bank: system.name(bank) for bank in largest}
    exits = {bank: system.view.institutions.get(bank, {}).get("exited_on") for bank in weights}
    gone = [bank for bank, day in exits.items() if day and day <= (system.view.date or "9")]
    figure = bank_bars({bank: weights[bank] for bank in largest}, names, "%", 1)
    marked = {
        "Mostly the median weight, having seen too little of the common moves": "assumed",
        "No weight, as they move against the rest": "floored",
    }
    notes = [
        cards.footnote(f"{words}: {_some(system, diagnostics[mark])}.")
        for words, mark in marked.items()
        if diagnostics.get(mark)
    ]
    if gone:
        notes.append(cards.footnote(f"No longer in the index: {_some(system, gone)}."))
    if len(weights) > len(largest):
        notes.append(cards.footnote(f"The largest {len(largest)} of {len(weights)}."))
    assert system.fit is not None
    day = yardstick["date"] if system.as_known else system.fit["calibrated_through"]
    origin = Origin(system.fit["model"], day)
    since = f", from {formatting.day(yardstick['date'])}" if system.as_known else ""
    return cards.card(
        f"Weights{since}",
        chart(system.view, "weights", figure, rows_height(len(largest)), origin),
        *notes,
        explanation="Loadings on the first principal component. They follow volatility, not "
        "size. On a day without some bank, the others are scaled up.",
    )


def _some(system: System, banks: list[str]) -> str:
    return formatting.some(list(map(system.name, banks)))


def _bands_card(system: System, yardstick: Json) -> Any:
    calendar = dcc.Link("Choose the episodes", href=system.view.link("calendar"))
    if not yardstick["thresholds"]:
        reason = system.diagnostics.get("no_bands_reason") or "Bands need a year of the index."
        return cards.card("Crisis bands", cards.footnote(reason))
    # The descriptions are those of the latest thresholds.
    latest = yardstick is system.yardsticks[-1]
    bases = system.diagnostics.get("bands") if latest else None
    measure = system.measure("systemic_index")
    rows = [
        (
            [html.Span(className=f"level level-{band}"), f"{band}: {LEVEL_WORDS[band]}"],
            formatting.quantity(threshold, measure),
            bases[band - 1] if bases else "What was known that month",
        )
        for band, threshold in enumerate(yardstick["thresholds"], 1)
    ]
    explanation = ["Where the data miss an episode, a percentile or a floor stands in. ", calendar]
    table = tables.table(["Level", "From", "Basis"], rows, [1])
    return cards.card("Crisis bands", html.Div(table, className="bands"), explanation=explanation)


def _resilient_card(system: System, yardstick: Json) -> Any:
    view = system.view
    chosen = view.models["systemic_cds"]["settings"]["resilient_banks"].get(system.group)
    options = {_AUTOMATIC: "Automatic: the lowest mean"}
    value = chosen if chosen in view.group["members"] else _AUTOMATIC
    field = forms.field_id(_FORM, "bank")
    fields = [
        controls.bank_picker(view, field, value, options, label="Reference bank", w=260),
        forms.button("Save", {"resilient": system.group}),
    ]
    in_use = "".join(f"In use: {system.name(bank)}. " for bank in yardstick["resilient"][:1])
    ignored = system.diagnostics.get("resilient_ignored")
    return cards.card(
        "Most resilient bank",
        view.may("admin") and html.Div(fields, className="controls"),
        ignored and cards.notice(ignored),
        forms.problem_line(_FORM),
        explanation=f"{in_use}A low spread may reflect state support rather than strength.",
    )


@callback(Input({"resilient": ALL}, "n_clicks"), forms.all_fields(_FORM), prevent_initial_call=True)
def _choose_resilient(*_: Any) -> None:
    with forms.writing(_FORM) as api:
        model = next(each for each in api.get("/models").data if each["id"] == "systemic_cds")
        banks = model["settings"]["resilient_banks"]
        banks[ctx.triggered_id["resilient"]] = forms.values()["bank"]
        chosen = {group: bank for group, bank in banks.items() if bank != _AUTOMATIC}
        api.send("PATCH", "/models/systemic_cds/settings", json={"resilient_banks": chosen})


PAGE = Page("system", "Index", _render, menu_order=10, section="System", needs_data=True)

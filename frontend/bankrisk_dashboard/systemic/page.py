"""The system in depth: the index, banks by time, weights, bands and event tables."""

from typing import Any

from dash import ALL, Input, callback, ctx, dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Origin
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, forms, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.systemic.charts import bank_bars, heat_map, rows_height
from bankrisk_dashboard.systemic.index_card import index_card
from bankrisk_dashboard.systemic.system import LEVEL_WORDS, SPREADS, System

_FORM = "resilient"
_AUTOMATIC = "automatic"
_MOST_WEIGHTS = 20


def _render(view: View) -> Content:
    system = System.chosen_in(view)
    choosers = [*system.choosers(), controls.date_control(view)]
    top = [cards.heading("Systemic index", view.group["name"], choosers), index_card(system, 340)]
    if (yardstick := system.yardstick) is None:
        return top
    stem = view.choice("spread", list(SPREADS))
    return [
        *top,
        _heat_map_card(system, stem),
        _event_table_card(system),
        cards.columns(
            _weights_card(system, yardstick),
            html.Div(
                [_bands_card(system, yardstick), _resilient_card(system, yardstick)],
                className="stack",
            ),
        ),
    ]


def _heat_map_card(system: System, stem: str) -> Any:
    view, measure = system.view, system.measure(stem)
    found = view.series(measure["id"], system.group, group=system.group)
    series = {each["institution"]: each for each in found}
    body = cards.empty_state("No estimate", "This spread needs more than a year of history.")
    if series:
        figure = heat_map(series, {bank: system.name(bank) for bank in series}, measure, view.date)
        body = chart(view, "heat-map", figure, rows_height(len(series)))
    return cards.measure_card(
        view,
        measure,
        controls.select("spread", "Spread", SPREADS, stem, 270),
        body,
        cards.footnote("Orange is riskier. The most extreme 3% of cells share the end colours."),
        title="Banks over time",
    )


def _event_table_card(system: System) -> Any:
    view = system.view
    assert system.index is not None
    day = view.date or system.index["dates"][-1]
    events = {str(event["id"]): event for event in reversed(system.events)}
    options = {"date": f"The chosen date, {formatting.day(day)}"}
    options |= {key: f"{e['name']}, {formatting.day(e['date'])}" for key, e in events.items()}
    chosen = view.choice("event", list(options))
    query = {"group": system.group, "source": system.source, "as_known": system.as_known}
    found = view.api.get("/event-tables", date=events.get(chosen, {"date": day})["date"], **query)
    unit = system.measure("vs_system")["display"]["symbol"]
    return cards.card(
        "Event table",
        controls.select("event", "Before", options, chosen, 440),
        _event_table(system, found.data),
        explanation=f"Each bank's mean spread in {unit}, over windows of weekdays before a date. "
        "A bank whose figures grow towards the left was drawing away from the rest.",
    )


def _event_table(system: System, found: list[Json]) -> Any:
    rows: dict[str, Json] = {}
    columns: list[Json] = [
        {"field": "name", "headerName": "Bank", "cellRenderer": "Link", "minWidth": 200, "flex": 3}
    ]
    for (stem, title), table in zip(SPREADS.items(), found, strict=True):
        windows = [
            tables.number_column(f"{stem}{place}", f"{near}–{far}", 0, minWidth=78)
            for place, (near, far) in enumerate(table["windows"])
        ]
        windows[0] |= {"cellClass": ["ag-right-aligned-cell", "starts-group"]}
        columns.append({"headerName": title, "children": windows})
        for row in table["rows"]:
            bank = row["institution"]
            link = system.view.link("institutions", bank, "relative", source=system.source)
            own = rows.setdefault(bank, {"name": system.name(bank), "link": link})
            for place, mean in enumerate(row["means"]):
                own[f"{stem}{place}"] = formatting.scaled(mean, system.measure(stem))
    if not rows:
        return cards.empty_state("No estimate", "There are no quotes shortly before this date.")
    heights = {"headerHeight": 30, "groupHeaderHeight": 30}
    return tables.grid("event-table", columns, list(rows.values()), **heights)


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
        cards.footnote(f"{words}: {', '.join(map(system.name, diagnostics[mark]))}.")
        for words, mark in marked.items()
        if diagnostics.get(mark)
    ]
    if gone:
        notes.append(
            cards.footnote(f"No longer in the index: {', '.join(map(system.name, gone))}.")
        )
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
    explanation = ["Where the data miss an episode, a percentile stands in. ", calendar]
    table = tables.table(["Level", "From", "Basis"], rows, [1])
    return cards.card("Crisis bands", html.Div(table, className="bands"), explanation=explanation)


def _resilient_card(system: System, yardstick: Json) -> Any:
    view = system.view
    chosen = view.models["systemic_cds"]["settings"]["resilient_banks"].get(system.group)
    options = {_AUTOMATIC: "Automatic: the lowest mean"}
    options |= {bank: system.name(bank) for bank in view.group["members"]}
    value = chosen if chosen in options else _AUTOMATIC
    fields = [
        forms.choice(_FORM, "bank", "Reference bank", options, value, w=260, searchable=True),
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

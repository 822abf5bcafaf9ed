"""Names whose kind rests on no evidence, to confirm or change in one step."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, State, callback, ctx, dcc, html

from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, forms

_FORM = "kinds"
_SHOWN = 120


def card(view: View) -> Any:
    # Those taken for banks come first, since they move the ranking and the index.
    every = sorted(view.api.get("/unconfirmed-kinds").data, key=lambda each: each["kind"])
    if not every:
        return None
    shown, may = every[:_SHOWN], view.may("analyst")
    boxes = [
        dmc.Checkbox(value=each["id"], label=each["name"], disabled=not may, size="sm")
        for each in shown
    ]
    grid = dmc.SimpleGrid(boxes, cols={"base": 1, "sm": 2, "lg": 4}, verticalSpacing="xs", mt="xs")
    group = dmc.CheckboxGroup(
        html.Div(grid, style={"maxHeight": 200, "overflowY": "auto"}),
        id=forms.field_id(_FORM, "banks"),
        value=[each["id"] for each in shown if each["kind"] == "bank"],
        label="Ticked names count as banks",
    )
    buttons, more = [forms.button("Confirm", {"kinds": "shown"})], len(every) - len(shown)
    if more:
        buttons.append(forms.button(f"Confirm all {len(every):,}", {"kinds": "all"}, quiet=True))
    return cards.card(
        "Are these banks?",
        group,
        dcc.Store(id={"kinds-shown": 0}, data=[each["id"] for each in shown]),
        cards.footnote(f"{more:,} more follow once these are confirmed.") if more else None,
        html.Div(buttons, className="controls") if may else None,
        forms.problem_line(_FORM),
        explanation="Neither the directory nor their files say. Only banks enter the ranking and "
        "the systemic index.",
    )


@callback(
    Input({"kinds": ALL}, "n_clicks"),
    forms.all_fields(_FORM),
    State({"kinds-shown": ALL}, "data"),
    prevent_initial_call=True,
)
def _confirm(_: Any, __: Any, shown: list[list[str]]) -> None:
    with forms.writing(_FORM) as api:
        banks = forms.values()["banks"] or []
        others = [each for each in shown[0] if each not in banks]
        given = {"banks": banks, "nonbanks": others, "rest": ctx.triggered_id["kinds"] == "all"}
        api.send("POST", "/unconfirmed-kinds", json=given)

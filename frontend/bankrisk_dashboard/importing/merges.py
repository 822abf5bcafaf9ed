"""The merges that stand, each of which can be undone."""

from typing import Any
from urllib.parse import quote

from dash import ALL, Input, callback, ctx

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, forms, tables
from bankrisk_dashboard.importing.history import confirmed

_FORM = "unmerge"
_SHOWN = 20


def card(view: View) -> Any:
    merges = view.api.get("/merges").data
    if not merges:
        return None
    older = f"{len(merges) - _SHOWN} older ones can be undone with bankrisk institutions unmerge."
    return cards.card(
        "Merges",
        forms.problem_line(_FORM),
        tables.table(["Merged", "Into", "When", ""], [_row(view, m) for m in merges[:_SHOWN]]),
        cards.footnote(older) if len(merges) > _SHOWN else None,
        explanation="Undoing one gives the institution back its data, aliases and groups.",
    )


def _row(view: View, merge: Json) -> list[Any]:
    bank, keeper = merge["institution"], view.institutions.get(merge["into"])
    question = f"{merge['name']} stands alone again, and both are refitted."
    return [
        _label(merge["name"], bank),
        _label(keeper["name"], merge["into"]) if keeper else merge["into"],
        formatting.moment(merge["merged_at"]),
        confirmed("Undo", question, {"unmerge": bank}) if view.may("admin") else None,
    ]


def _label(name: str, bank: str) -> str:
    return name if name == bank else f"{name} ({bank})"


@callback(Input({"unmerge": ALL}, "n_clicks"), prevent_initial_call=True)
def _undo(_: Any) -> None:
    with forms.writing(_FORM) as api:
        api.send("POST", f"/institutions/{quote(ctx.triggered_id['unmerge'], safe='')}/unmerge")

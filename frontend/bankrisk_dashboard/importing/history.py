"""The log of imports, from which one can be withdrawn."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, forms, tables
from bankrisk_dashboard.importing import reports

_FORM = "withdrawal"
_SHOWN = 15


def card(view: View) -> Any:
    before = view.parameters.get("before", "")
    cursor = before if before.isascii() and before.isdigit() else None
    page = view.api.get("/imports", limit=_SHOWN, cursor=cursor)
    if not page.data:
        return None
    rows = [_row(view, record) for record in page.data]
    older = page.meta["next_cursor"]
    links = [
        cursor and dcc.Link("Newest", href=view.link("data")),
        older and dcc.Link("Older", href=view.link("data", before=str(older))),
    ]
    return cards.card(
        "Imports",
        forms.problem_line(_FORM),
        tables.table(["No.", "File", "When", "Outcome", ""], rows, numbers=(0,)),
        html.Div(links, className="controls") if any(links) else None,
        explanation="Open a file to see how it was read. Earlier answers stay on record.",
    )


def confirmed(label: str, question: str, button_id: Json, **settings: Any) -> Any:
    """A button that asks before it acts."""
    ask = [html.P(question, className="muted"), forms.button(f"Yes, {label.lower()}", button_id)]
    opener = dmc.Button(label, **{"variant": "default", "size": "compact-sm"} | settings)
    parts = [dmc.PopoverTarget(opener), dmc.PopoverDropdown(dmc.Stack(ask, gap="xs"))]
    return dmc.Popover(parts, width=260, shadow="md", position="bottom-end")


def _row(view: View, record: Json) -> list[Any]:
    summary, name = record["summary"], record["file_name"]
    details = [part for part in (reports.details(summary) if summary else []) if part is not None]
    opened = html.Div(details, className="report")
    can_withdraw = summary.get("tables") and not record["withdrawn_by"] and not view.simulated
    question = "Its rows leave, the values that it corrected return, and the models are refitted."
    return [
        record["id"],
        html.Details([html.Summary(name), opened], open=_needs_action(summary))
        if details
        else name,
        formatting.moment(record["known_at"]),
        _outcome(record),
        confirmed("Withdraw", question, {"withdraw": record["id"]})
        if can_withdraw and view.may("analyst")
        else None,
    ]


def _needs_action(summary: Json) -> bool:
    return "withdraws" in summary and bool(summary["warnings"])


def _outcome(record: Json) -> str:
    summary = record["summary"]
    if record["withdrawn_by"]:
        return f"Withdrawn by no. {record['withdrawn_by']}"
    counts = {kind: summary.get(kind, 0) for kind in ("removed", "restored", "rejected")}
    for kind, word in (("corrected", "corrected"), ("added", "new")):
        counts = {word: sum(table[kind] for table in summary.get("tables", []))} | counts
    stated = ", ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    changes_names = not summary.get("tables") and "withdraws" not in summary
    return stated or ("Institutions updated" if changes_names else "Nothing changed")


@callback(Input({"withdraw": ALL}, "n_clicks"), prevent_initial_call=True)
def _withdraw(_: Any) -> None:
    with forms.writing(_FORM) as api:
        api.send("POST", f"/imports/{ctx.triggered_id['withdraw']}/withdrawal")

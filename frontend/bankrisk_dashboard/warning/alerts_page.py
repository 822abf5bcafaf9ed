"""The alerts of a group, open or past."""

from typing import Any

from dash import dcc

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls
from bankrisk_dashboard.warning.alert_table import alert_table

_PAGE_SIZE = 30
_SHOWN: dict[str, tuple[str, Json]] = {
    "open": ("Open", {"open": True}),
    "new": ("Not acknowledged", {"acknowledged": False}),
    "acknowledged": ("Acknowledged", {"acknowledged": True}),
    "all": ("All", {}),
}


def _render(view: View) -> Content:
    shown = view.choice("show", list(_SHOWN))
    title, filters = _SHOWN[shown]
    # Tied to the list that it pages, so that choosing another starts from the top.
    pager = f"after-{shown}-{view.group['id']}-{view.date or 'latest'}"
    query = {"group": view.group["id"], "end": view.date, "cursor": view.parameters.get(pager)}
    reply = view.api.get("/alerts", limit=_PAGE_SIZE, **query, **filters)
    body: Content = [
        alert_table(view, reply.data, with_notes=True)
        if reply.data
        else cards.empty_state("No such alerts", "Choose All to see past ones, or check the rules.")
    ]
    if cursor := reply.meta["next_cursor"]:
        body.append(dcc.Link("Older", href=view.link("alerts", show=shown, **{pager: str(cursor)})))
    choosers = [
        controls.select("show", "Show", {k: v[0] for k, v in _SHOWN.items()}, shown, 180),
        controls.group_control(view),
        controls.date_control(view),
    ]
    explanation = (
        "A rule fires once per episode, from what was known on the day, and stays open until its "
        "score has calmed down. An alert is a reason to look: most are followed by no failure."
    )
    return [
        cards.heading("Alerts", view.group["name"], choosers),
        cards.card(f"{title}: {reply.meta['total']}", *body, _reach(view), explanation=explanation),
    ]


def _reach(view: View) -> Any:
    """A feed that stops altogether raises no alert, so say how far the rules have seen."""
    fit = view.last_fit("alerts", view.group["id"])
    if fit and (day := fit["diagnostics"].get("data_through")):
        return cards.footnote(f"The rules have seen data to {formatting.day(day)}.")
    return cards.footnote("The rules have no data to watch yet.")


PAGE = Page("alerts", "Alerts", _render, menu_order=20)

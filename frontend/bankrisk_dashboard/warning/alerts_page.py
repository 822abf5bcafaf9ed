"""A group's alerts, open or past: about its banks, the system or the data."""

from typing import Any

from dash import dcc

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, menus
from bankrisk_dashboard.warning.alert_table import alert_table, alerts_by_bank

_BANKS_A_PAGE, _ALERTS_A_PAGE = 10, 30
_SHOWN: dict[str, tuple[str, Json]] = {
    "open": ("Open", {"open": True}),
    "new": ("Not acknowledged", {"acknowledged": False}),
    "acknowledged": ("Acknowledged", {"acknowledged": True}),
    "all": ("All", {}),
}
_ABOUT = {
    "bank": (
        "About banks",
        "The worst in the ranking first. An alert is a reason to look: most are followed by no "
        "failure. It stays open until its score has calmed down.",
    ),
    "system": ("About the system", "The group's index and crisis level, as known on each day."),
    "data": ("About the data", "Late or frozen quotes say nothing of a bank, but hide what does."),
}


def _render(view: View) -> Content:
    shown, about = view.choice("show", list(_SHOWN)), view.choice("about", list(_ABOUT))
    # Tied to the list that it pages, so that choosing another starts from the top.
    pager = f"after-{about}-{shown}-{view.group['id']}-{view.date or 'latest'}"
    after = view.number(pager, range(1, 2**31), 0)
    query = {"group": view.group["id"], "end": view.date, **_SHOWN[shown][1]}
    paging = {"limit": _BANKS_A_PAGE, "offset": after} if about == "bank" else {"limit": 0}
    banks = view.api.get("/alerts/by-bank", **query, **paging)
    if about == "bank":
        body = banks.data and alerts_by_bank(view, banks.data, with_notes=True)
        following = after + _BANKS_A_PAGE if after + _BANKS_A_PAGE < banks.meta["total"] else None
    else:
        reply = view.api.get(
            "/alerts", about=about, limit=_ALERTS_A_PAGE, cursor=after or None, **query
        )
        body = reply.data and alert_table(view, reply.data, with_notes=True)
        following = reply.meta["next_cursor"]
    kept = {"show": shown, "about": about}
    places = [
        dcc.Link(
            f"{title}: {banks.meta['alerts'][name]:,}",
            href=view.link("alerts", **kept | {"about": name}),
            className="current" if name == about else None,
        )
        for name, (title, _) in _ABOUT.items()
    ]
    choosers = [
        controls.select("show", "Show", {k: v[0] for k, v in _SHOWN.items()}, shown, 180),
        controls.group_control(view),
        controls.date_control(view),
    ]
    return [
        cards.heading("Alerts", view.group["name"], choosers),
        menus.nav(places, "Kinds of alert", "pills"),
        cards.card(
            f"{_SHOWN[shown][0]}, {_ABOUT[about][0].lower()}",
            body or cards.empty_state("No such alerts", "Choose All to see past ones."),
            following
            and dcc.Link("Next", href=view.link("alerts", **kept, **{pager: str(following)})),
            _reach(view) if about != "data" else None,
            explanation=_ABOUT[about][1],
        ),
    ]


def _reach(view: View) -> Any:
    fit = view.last_fit("alerts", view.group["id"])
    if fit and (day := fit["diagnostics"].get("data_through")):
        return cards.footnote(f"The rules have seen data to {formatting.day(day)}.")
    return cards.footnote("The rules have no data to watch yet.")


PAGE = Page("alerts", "Alerts", _render, menu_order=20)

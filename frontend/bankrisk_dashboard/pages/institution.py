"""One institution: its name and date control, above the chosen tab."""

from urllib.parse import quote

from dash import dcc, html

from bankrisk_dashboard import formatting
from bankrisk_dashboard.client import ApiError
from bankrisk_dashboard.components import cards, controls
from bankrisk_dashboard.view import Content, Page, Tab, View, declared_in

_TABS: list[Tab] = sorted(declared_in("bankrisk_dashboard.tabs", "TAB"), key=lambda tab: tab.order)


def _render(view: View) -> Content:
    if len(view.segments) < 2 or not view.segments[1].strip("."):
        raise ApiError(404, "Choose an institution from the overview or the search box.")
    name, *rest = view.segments[1:]
    institution = view.api.get(f"/institutions/{quote(name, safe='')}").data
    current = next((tab for tab in _TABS if [tab.path] == rest), _TABS[0])
    facts = [
        institution["id"],
        institution["country"],
        institution["kind"] != "bank" and "not a bank",
    ]
    links = [
        dcc.Link(
            tab.title,
            href=view.link("institutions", institution["id"], tab.path),
            className="current" if tab is current else "",
        )
        for tab in _TABS
    ]
    exited_on = institution["exited_on"]
    return [
        cards.heading(
            institution["name"], " · ".join(filter(None, facts)), [controls.date_control(view)]
        ),
        exited_on and cards.notice(f"Failed or taken over on {formatting.day(exited_on)}."),
        html.Nav(links, className="tabs", **{"aria-label": "Views of this institution"}),  # type: ignore[arg-type]
        *current.render(view, institution),
    ]


PAGE = Page("institutions", "Institution", _render)

"""One institution: its name and date control, above the chosen tab."""

from functools import partial
from urllib.parse import quote

from dash import dcc

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import ApiError
from bankrisk_dashboard.common.view import Content, Page, Tab, View, declared
from bankrisk_dashboard.components import cards, controls, menus

_TABS: list[Tab] = sorted(declared("tab"), key=lambda tab: tab.order)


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
    link = partial(view.link, "institutions", institution["id"])
    sections, within = menus.two_levels(_TABS, current, link, _empty_tabs(view, institution["id"]))
    choosers = [
        current is _TABS[0] and controls.group_control(view),
        controls.date_control(view),
        dcc.Link("Compare", view.link("compare", banks=institution["id"]), className="button"),
        controls.briefing_link(view, institution["id"]),
    ]
    exited_on = institution["exited_on"]
    if view.medium == "paper" and view.date and (exited_on or "") > view.date:
        exited_on = None
    return [
        cards.heading(institution["name"], " · ".join(filter(None, facts)), choosers),
        exited_on and cards.notice(f"Failed or taken over on {formatting.day(exited_on)}."),
        menus.nav(sections, "Views of this institution", "tabs"),
        menus.nav(within, "In this view", "pills"),
        *current.render(view, institution),
    ]


def _empty_tabs(view: View, bank: str) -> list[Tab]:
    """Whatever the chosen day. Most banks have only accounts."""
    measures = sorted({measure for tab in _TABS for measure in tab.rests_on})
    held = {row["measure"] for row in view.latest(measures, bank, end=None)}
    return [tab for tab in _TABS if tab.rests_on and held.isdisjoint(tab.rests_on)]


PAGE = Page("institutions", "Institution", _render, live=True)

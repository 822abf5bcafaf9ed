"""Bringing data in, and what has been brought."""

from dash import html

from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards
from bankrisk_dashboard.importing import holdings, upload


def _render(view: View) -> Content:
    return [
        cards.heading("Data", "What the estimates rest on, and how to add to it"),
        upload.card(view) if view.may("analyst") else None,
        html.Div(holdings.sections(view), id="holdings", className="stack"),
    ]


PAGE = Page("data", "Data", _render, menu_order=80)

"""What stands above every page: the menu, the search box and the banners."""

import dash_mantine_components as dmc
from dash import dcc, html

from bankrisk_dashboard.view import Content, Page, View

_SIMULATED = "Every bank and every number on these pages is made up."


def header(view: View, pages: list[Page], current: Page | None) -> Content:
    listed = sorted((p for p in pages if p.menu_order is not None), key=lambda p: p.menu_order or 0)
    menu = [
        dcc.Link(
            page.title, href=view.link(page.path), className="current" if page is current else ""
        )
        for page in listed
    ]
    brand = dcc.Link("bankrisk", href=view.link(), className="brand")
    bar = html.Div([brand, html.Nav(menu), _search(view)], className="bar-content")
    parts = [html.Div(bar, className="bar")]
    if view.simulated:
        parts.append(html.Div([html.Strong("Simulated data. "), _SIMULATED], className="banner"))
    if owed := view.health.data["pending_fits"]:
        text = f"New data is being fitted ({owed} to go), so some estimates are not up to date."
        parts.append(html.Div(text, className="banner"))
    return parts


def _search(view: View) -> dmc.Select:
    return dmc.Select(
        id="find-institution",
        data=[
            {"value": view.link("institutions", each["id"]), "label": _label(each)}
            for each in sorted(view.institutions.values(), key=lambda each: each["name"].casefold())
        ],
        value=None,
        placeholder="Find a bank",
        searchable=True,
        limit=50,
        nothingFoundMessage="No such institution",
        size="xs",
        w=230,
        **{"aria-label": "Find a bank"},
    )


def _label(institution: dict[str, str]) -> str:
    name, ticker = institution["name"], institution["id"]
    return name if name.upper().replace(" ", "-") == ticker else f"{name} ({ticker})"

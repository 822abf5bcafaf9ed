"""The Dash application: a frame, and one callback that draws whatever the URL names."""

from typing import Any

import dash_ag_grid  # noqa: F401  Dash serves a library's scripts only if it is imported by now.
import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html

from bankrisk_dashboard import login
from bankrisk_dashboard.client import ApiClient, ApiError
from bankrisk_dashboard.components import frame
from bankrisk_dashboard.components.cards import empty_state
from bankrisk_dashboard.view import Content, Page, View, declared_in

_THEME = {"primaryColor": "blue", "primaryShade": 8, "fontFamily": "var(--font)"}


def create_dashboard(api_url: str) -> Dash:
    api = ApiClient(api_url)
    pages: dict[str, Page] = {p.path: p for p in declared_in("bankrisk_dashboard.pages", "PAGE")}
    app = Dash(__name__, title="bankrisk", update_title="", suppress_callback_exceptions=True)
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.server.extensions["api"] = api
    login.add_to(app.server, api)
    app.layout = dmc.MantineProvider(
        [
            dcc.Location(id="url"),
            dcc.Store("written"),
            html.Header(id="frame"),
            html.Main(id="page"),
        ],
        theme=_THEME,
    )

    @app.callback(
        Output("frame", "children"),
        Output("page", "children"),
        Input("url", "pathname"),
        Input("url", "search"),
        Input("written", "data"),
    )
    def draw(path: str | None, query: str | None, _written: Any) -> tuple[Any, Content]:
        view = View(api, path or "/", query or "")
        page = pages.get(view.segments[0] if view.segments else "")
        try:
            header = frame.header(view, list(pages.values()), page)
        except ApiError as error:
            return None, [empty_state("The dashboard cannot be shown", str(error))]
        return header, _content(view, page)

    app.clientside_callback(
        ClientsideFunction("navigation", "setParameter"),
        Input({"parameter": ALL, "drawn": ALL}, "value"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("navigation", "showClickedDate"),
        Input({"history": ALL}, "clickData"),
        prevent_initial_call=True,
    )
    app.clientside_callback(
        ClientsideFunction("navigation", "openInstitution"),
        Input("find-institution", "value"),
        prevent_initial_call=True,
    )
    return app


def _content(view: View, page: Page | None) -> Content:
    if page is None:
        return [empty_state("There is no such page", dcc.Link("Go to the overview", href="/"))]
    try:
        return page.render(view)
    except ApiError as error:
        title = "Not found" if error.status == 404 else "This page cannot be shown"
        return [empty_state(title, str(error))]

"""The Dash application: a frame, and one callback that draws whatever the URL names."""

from typing import Any

import dash_ag_grid  # noqa: F401  Dash serves a library's scripts only if it is imported by now.
import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html

from bankrisk_dashboard.common.client import ApiClient, ApiError
from bankrisk_dashboard.common.view import Content, Medium, View
from bankrisk_dashboard.components.cards import empty_state
from bankrisk_dashboard.publishing import urls
from bankrisk_dashboard.shell import frame, login, routing

_THEME = {
    "primaryColor": "blue",
    "primaryShade": 8,
    "fontFamily": "var(--font)",
    # Dash wraps a popover's button in a plain div, on which ARIA attributes are an error.
    "components": {"Popover": {"defaultProps": {"withRoles": False}}},
}


def create_dashboard(api_url: str) -> Dash:
    api = ApiClient(api_url)
    pages = list(routing.pages().values())
    app = Dash(
        "bankrisk_dashboard", title="bankrisk", update_title="", suppress_callback_exceptions=True
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">')
    app.server.extensions["api"] = api
    login.add_to(app.server, api)
    urls.add_to(app.server, api)
    app.layout = dmc.MantineProvider(
        [
            dcc.Location(id="url"),
            dcc.Store("written"),
            dcc.Store("scheme"),
            html.Header(id="frame"),
            html.Main(id="page", tabIndex=-1),
        ],
        id="theme",
        theme=_THEME,
    )

    @app.callback(
        Output("frame", "children"),
        Output("page", "children"),
        Input("url", "pathname"),
        Input("url", "search"),
        Input("scheme", "data"),
        Input("written", "data"),
    )
    def draw(
        path: str | None, query: str | None, scheme: str, _written: Any
    ) -> tuple[Any, Content]:
        medium: Medium = "dark" if scheme == "dark" else "light"
        view = View(api, path or "/", query or "", medium)
        try:
            header = frame.header(view, pages, routing.page_of(view))
        except ApiError as error:
            return None, [empty_state("The dashboard cannot be shown", str(error))]
        return header, _content(view)

    _add_browser_callbacks(app)
    return app


def _add_browser_callbacks(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("frame", "scheme"), Output("scheme", "data"), Input("scheme", "id")
    )
    app.clientside_callback(
        "(scheme) => scheme", Output("theme", "forceColorScheme"), Input("scheme", "data")
    )
    app.clientside_callback(
        ClientsideFunction("navigation", "afterDrawing"), Input("page", "children")
    )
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


def _content(view: View) -> Content:
    try:
        return routing.render(view)
    except ApiError as error:
        title = "Not found" if error.status == 404 else "This page cannot be shown"
        return [empty_state(title, str(error), dcc.Link("Go to the overview", href="/"))]

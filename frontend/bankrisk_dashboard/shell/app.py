"""The Dash application: a frame, and one callback that draws whatever the URL names."""

from datetime import timedelta
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, dcc, html

from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import ApiClient, ApiError
from bankrisk_dashboard.common.view import Content, Medium, View
from bankrisk_dashboard.components.cards import empty_state
from bankrisk_dashboard.publishing import urls
from bankrisk_dashboard.shell import frame, login, routing
from bankrisk_dashboard.shell.first_paint import FirstPaint

_THEME = {
    "primaryColor": "blue",
    "primaryShade": 8,
    "fontFamily": "var(--font)",
    "components": {
        # Dash wraps a popover's button in a plain div, on which ARIA attributes are an error.
        "Popover": {"defaultProps": {"withRoles": False}},
        # Or every page would draw all the options of its closed lists.
        "Combobox": {"defaultProps": {"keepMounted": False}},
    },
}


def create_dashboard(api_url: str, prefix: str = "") -> Dash:
    """`prefix`, such as "/risk", is the path under which browsers reach the service. Requests
    arrive here without it."""
    api = ApiClient(api_url)
    pages = list(routing.pages().values())
    app = FirstPaint(
        "bankrisk_dashboard",
        title="bankrisk",
        update_title="",
        suppress_callback_exceptions=True,
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{prefix}/",
    )
    # An asset's address changes with the file, so a browser need never ask about it again.
    app.server.config.update(PREFIX=prefix, SEND_FILE_MAX_AGE_DEFAULT=timedelta(365))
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
        view = View(api, (path or "/").removeprefix(prefix), query or "", medium, on_screen=True)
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
        ClientsideFunction("frame", "same"),
        Output("theme", "forceColorScheme"),
        Input("scheme", "data"),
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
        ClientsideFunction("navigation", "zoom"),
        Input({"history": ALL}, "relayoutData"),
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
        return [empty_state(title, str(error), dcc.Link("Go to the overview", address("/")))]

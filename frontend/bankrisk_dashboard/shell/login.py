"""The login page: plain HTML that calls the API itself, since all of Dash is behind the login.

For someone who is signed in, it offers to sign out or to change the password.
"""

from pathlib import Path

import flask

from bankrisk_dashboard.common.client import ApiClient, ApiError

_FOLDER = Path(__file__).parent


def add_to(server: flask.Flask, api: ApiClient) -> None:
    style = (_FOLDER.parent / "assets" / "style.css").read_text(encoding="utf-8")
    page = server.jinja_env.from_string((_FOLDER / "login.html").read_text(encoding="utf-8"))

    @server.get("/login")
    def login() -> str:
        try:
            session = api.get("/session").data
        except ApiError:
            session = None
        return page.render(style=style, session_data=session)

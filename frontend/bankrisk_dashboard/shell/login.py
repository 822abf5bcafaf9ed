"""The login page: plain HTML that calls the API itself, since all of Dash is behind the login.

For someone who is signed in, it offers to sign out or to change the password.
"""

from pathlib import Path

import flask

from bankrisk_dashboard.common.addresses import prefix
from bankrisk_dashboard.common.client import ApiClient, ApiError, Json

_FOLDER = Path(__file__).parent
# Its script is allowed by its hash, so it takes its data from attributes of the page.
TEMPLATE = (_FOLDER / "login.html").read_text(encoding="utf-8")
_REFUSALS = {
    "stale": "That sign-in took too long, or began in another browser. Please try again.",
    "provider": "Your organisation's sign-in did not go through. The service's log has the cause.",
    "invalid": "The answer of your organisation's sign-in was not valid. The audit log says why.",
    "no_role": "Your organisation has given you no role in bankrisk. Ask your IT department.",
}


def add_to(server: flask.Flask, api: ApiClient) -> None:
    style = (_FOLDER.parent / "assets" / "style.css").read_text(encoding="utf-8")
    page = server.jinja_env.from_string(TEMPLATE)

    @server.get("/login")
    def login() -> str:
        return page.render(
            style=style,
            prefix=prefix(),
            session_data=_if_allowed(api, "/session"),
            methods=_if_allowed(api, "/session/methods") or {},
            refusal=_REFUSALS.get(flask.request.args.get("refused", "")),
        )


def _if_allowed(api: ApiClient, path: str) -> Json | None:
    try:
        return dict(api.get(path).data)
    except ApiError:
        return None

"""Charts, briefings and packs by URL. Like pages, they read the API as the user who asks."""

from urllib.parse import quote

import flask
from werkzeug.utils import secure_filename

from bankrisk_dashboard.common.client import ApiClient, ApiError
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.publishing import packs
from bankrisk_dashboard.publishing.briefing import POLICY, briefing
from bankrisk_dashboard.publishing.exhibits import exhibit
from bankrisk_dashboard.publishing.formats import MEDIA_TYPES, as_file


def add_to(server: flask.Flask, api: ApiClient) -> None:
    blueprint = flask.Blueprint("publishing", __name__)

    @blueprint.get("/charts/<path:address>")
    def chart_file(address: str) -> flask.Response:
        """/charts/PAGE/NAME.ENDING, with the page's own query."""
        page, _, file_name = address.rpartition("/")
        name, _, ending = file_name.rpartition(".")
        if ending not in MEDIA_TYPES:
            raise ApiError(404, f"A chart's address ends in one of: {', '.join(MEDIA_TYPES)}.")
        view = View(api, quote(page), _query(), strict=True)
        content = as_file(exhibit(view, name), ending)
        saved_as = secure_filename("-".join([*view.segments[1:2], file_name]))
        headers = {"Content-Disposition": f'inline; filename="{saved_as}"'}
        return flask.Response(content, mimetype=MEDIA_TYPES[ending], headers=headers)

    @blueprint.get("/briefing")
    @blueprint.get("/briefing/<institution>")
    def briefing_file(institution: str | None = None) -> str:
        return briefing(api, institution, _query())

    @blueprint.get(f"/{packs.PATH}/<name>.<any{packs.ENDINGS}:ending>")
    def pack_file(name: str, ending: str) -> flask.Response:
        view = View(api, "", _query(), "paper", strict=True)
        pack = packs.pack_of(view, name)
        content = packs.as_file(view, pack, packs.sheets(view, pack), ending)
        saved_as = "-".join(filter(None, [pack["id"], view.date]))
        headers = {"Content-Disposition": f'inline; filename="{saved_as}.{ending}"'}
        kind = MEDIA_TYPES.get(ending, "text/html")
        return flask.Response(content, mimetype=kind, headers=headers)

    @blueprint.after_request
    def with_own_policy(response: flask.Response) -> flask.Response:
        if response.mimetype == "text/html":
            response.headers["Content-Security-Policy"] = f"{POLICY}; frame-ancestors 'none'"
        return response

    @blueprint.errorhandler(ApiError)
    def refuse(error: ApiError) -> flask.Response:
        return flask.Response(f"{error}\n", error.status, mimetype="text/plain")

    server.register_blueprint(blueprint)


def _query() -> str:
    return flask.request.query_string.decode(errors="replace")

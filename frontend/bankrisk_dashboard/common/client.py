"""The dashboard's one way to data: the REST API."""

from dataclasses import dataclass
from http.cookiejar import CookieJar, DefaultCookiePolicy
from typing import Any

import flask
import httpx

Json = dict[str, Any]


class ApiError(Exception):
    """The API's refusal, in words meant for the user."""

    def __init__(self, status: int, detail: str) -> None:
        super().__init__(detail)
        self.status = status


@dataclass(frozen=True)
class Reply:
    data: Any
    meta: Json
    warnings: list[str]


class ApiClient:
    """Each call carries the credentials of the user being served. It has none of its own."""

    def __init__(self, base_url: str, transport: httpx.BaseTransport | None = None) -> None:
        self._http = httpx.Client(
            base_url=base_url,
            transport=transport,
            timeout=120,
            # No proxy from the environment: the API is on this machine.
            trust_env=False,
            headers={"accept-encoding": "identity"},
            # All users share this client, so it must never keep a cookie.
            cookies=CookieJar(DefaultCookiePolicy(allowed_domains=[])),
        )

    def get(self, path: str, **parameters: Any) -> Reply:
        """Parameters that are None are left out; a list repeats its parameter."""
        given = {name: value for name, value in parameters.items() if value is not None}
        return self.send("GET", path, params=given)

    def send(self, method: str, path: str, **request: Any) -> Reply:
        headers = _credentials() | request.pop("headers", {})
        try:
            response = self._http.request(method, path, headers=headers, **request)
        except httpx.HTTPError as error:
            raise ApiError(503, "The service is not answering.") from error
        if response.is_error:
            raise ApiError(response.status_code, response.json()["detail"])
        return Reply(**response.json()) if response.content else Reply(None, {}, [])


def _credentials() -> dict[str, bytes]:
    if not flask.has_request_context():
        return {}
    sent = flask.request.headers
    names = ("Cookie", "Authorization")
    return {name: sent[name].encode("latin-1") for name in names if name in sent}

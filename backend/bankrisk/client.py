"""DataFrames from a running bankrisk service. It needs only httpx and pandas.

from bankrisk.client import Client

client = Client("http://127.0.0.1:8000", token=None)
client.estimates("cds_spread", ["C", "JPM"], horizon=5, start="2008-01-01")
"""

import datetime
import time
import warnings
from collections.abc import Iterable
from typing import Any, Self

import httpx
import pandas as pd

Day = datetime.date | str | None
Names = Iterable[str] | str | None

_API = "/api/v1"
_PAGE = 50_000
_ESTIMATES = ("date", "institution", "measure", "tier", "horizon", "value", "flags", "fit_id")
_RANKING = ("rank", "institution", "name", "date", "score", "change", "reason", "evidence")
_TYPES = {"date": "datetime64[s]", "horizon": float, "value": float, "score": float}
_WORTH_RETRYING = {429, 502, 503, 504}
_FIRST_WAIT_SECONDS, _LONGEST_WAIT_SECONDS = 0.5, 30
_THIS_MACHINE = {"localhost", "127.0.0.1", "::1"}


class ServiceError(Exception):
    """A refusal, in the service's words. `status` is None where it could not be reached."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class ServiceWarning(UserWarning):
    """What the service says beside an answer, such as why an estimate is missing."""


class Client:
    """`url` is that of the dashboard. `token` comes from `bankrisk tokens add`.

    With `as_of`, every call answers with what was known then, unless it gives a time of its own.
    A call that fails for a passing reason is tried again up to `retries` times.
    """

    def __init__(
        self,
        url: str,
        token: str | None = None,
        *,
        as_of: Day = None,
        timeout: float = 120,
        retries: int = 3,
    ) -> None:
        self.url = url.rstrip("/").removesuffix(_API)
        address = httpx.URL(self.url)
        if address.scheme not in ("http", "https") or not address.host:
            raise ValueError(f"{url!r} is not an address such as http://127.0.0.1:8000.")
        token = (token or "").strip()
        if not (token.isascii() and token.isprintable()):
            raise ValueError("The token holds characters that no token has.")
        self.as_of, self.retries = as_of, retries
        self._http = httpx.Client(
            base_url=self.url + _API,
            headers={"Authorization": f"Bearer {token}"} if token else None,
            timeout=timeout,
            # A proxy from the environment could not reach this machine, but SSL_CERT_FILE holds.
            verify=address.scheme != "https" or httpx.create_ssl_context(),
            trust_env=address.host not in _THIS_MACHINE,
        )

    def estimates(
        self, measure: Names = None, institution: Names = None, **filters: Any
    ) -> pd.DataFrame:
        """A row for each date and series, in decimals, from as many pages as it takes.

        The filters are `horizon`, `tier`, `group`, `start`, `end`, `as_of` and `updated_after`.
        `limit` is the size of a page.
        """
        query = {"measure": measure, "institution": institution, "limit": _PAGE} | filters
        return self._frame("/estimates", query, _ESTIMATES)

    def latest(
        self, measure: Names = None, institution: Names = None, **filters: Any
    ) -> pd.DataFrame:
        """Each series on its last date up to `end`. A bank that failed keeps its last estimate."""
        query = {"measure": measure, "institution": institution} | filters
        return self._frame("/estimates/latest", query, _ESTIMATES)

    def ranking(
        self,
        group: str | None = None,
        date: Day = None,
        as_of: Day = None,
        by: str | None = None,
        limit: int | None = None,
    ) -> pd.DataFrame:
        """Banks from the worst, each with its score, its reason and a list of its evidence."""
        query = {"group": group, "date": date, "as_of": as_of, "by": by, "limit": limit}
        return self._frame("/ranking", query, _RANKING)

    def table(self, path: str, **parameters: Any) -> pd.DataFrame:
        """Every row of any other route that lists, such as "/alerts" or "/measures"."""
        return self._frame(path, parameters, ())

    def get(self, path: str, **parameters: Any) -> Any:
        """The `data` of any route, such as "/fits/12", as it comes."""
        reply = self._reply(path, parameters)
        _warn(reply["warnings"], depth=3)
        return reply["data"]

    def close(self) -> None:
        self._http.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _frame(self, path: str, query: dict[str, Any], columns: tuple[str, ...]) -> pd.DataFrame:
        query = {name: _as_parameter(name, value) for name, value in query.items()}
        reply = self._reply(path, query)
        rows, notes = reply["data"], reply["warnings"]
        if not isinstance(rows, list):
            raise ValueError(f"{path} gives no list of rows. Use `get`.")
        while cursor := reply["meta"].get("next_cursor"):
            reply = self._reply(path, query | {"cursor": cursor})
            rows += reply["data"]
            notes += reply["warnings"]
        frame = pd.DataFrame(rows, columns=None if rows else list(columns))
        types = {name: kind for name, kind in _TYPES.items() if name in columns and name in frame}
        frame = frame.astype(types)
        frame.attrs["warnings"] = list(dict.fromkeys(notes))
        _warn(frame.attrs["warnings"], depth=4)
        return frame

    def _reply(self, path: str, query: dict[str, Any]) -> dict[str, Any]:
        query = query | {"as_of": query.get("as_of") or self.as_of}
        given = {name: _as_parameter(name, v) for name, v in query.items() if v is not None}
        response = self._response("/" + path.lstrip("/"), given)
        try:
            body = response.json()
        except ValueError:
            body = None
        body = body if isinstance(body, dict) else {}
        status = response.status_code
        if response.is_success and {"data", "meta", "warnings"} <= body.keys():
            return body
        if response.is_error and "detail" in body:
            hint = " Give the Client a valid `token`." * (status == httpx.codes.UNAUTHORIZED)
            raise ServiceError(f"{body['detail']}{hint}", status)
        moved = f", and points to {response.headers.get('location')}" * response.is_redirect
        raise ServiceError(
            f"{self.url} answered {status} {response.reason_phrase}{moved}, not as bankrisk does. "
            "Check the address.",
            status,
        )

    def _response(self, path: str, parameters: dict[str, Any]) -> httpx.Response:
        attempt = 0
        while True:
            is_last, wait = attempt >= self.retries, _FIRST_WAIT_SECONDS * 2**attempt
            try:
                response = self._http.get(path, params=parameters or None)
            except httpx.TransportError as error:
                if is_last:
                    cause = str(error) or type(error).__name__
                    raise ServiceError(f"{self.url} is not answering: {cause}") from error
            else:
                if is_last or response.status_code not in _WORTH_RETRYING:
                    return response
                asked = response.headers.get("retry-after", "")
                wait = int(asked) if asked.isdecimal() else wait
            time.sleep(min(wait, _LONGEST_WAIT_SECONDS))
            attempt += 1


def _as_parameter(name: str, value: Any) -> Any:
    if isinstance(value, datetime.datetime) and name in ("start", "end", "date"):
        value = value.date()
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, str) or not isinstance(value, Iterable):
        return value
    # The service would take an absent parameter for "every one".
    if not (listed := list(value)):
        raise ValueError(f"{name} is an empty list. Leave it out to get every one.")
    return listed


def _warn(notes: Iterable[str], depth: int) -> None:
    for note in notes:
        warnings.warn(note, ServiceWarning, stacklevel=depth)

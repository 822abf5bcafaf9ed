"""Asking a public service for one reply, patiently, and telling a reply from a failure."""

import logging
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any, TypeVar

import httpx

from bankrisk import __version__
from bankrisk.errors import BankriskError, one_line

PAUSES = (1.0, 2.0, 4.0, 8.0)
_LONGEST_PAUSE = 300
_TIMEOUT = httpx.Timeout(120, connect=15)
_PASSING = (408, 429, 500, 502, 503, 504)
_LOOKS_AT_AN_EMPTY_REPLY = 3

_Reply = TypeVar("_Reply")


class FetchError(BankriskError):
    """A service refused, or kept failing."""


class FetchStoppedError(FetchError):
    """The process is shutting down."""


class _PassingError(Exception):
    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


class Requester:
    """Proxies and certificates come from the usual environment variables."""

    def __init__(self, url: str, stopping: threading.Event, say: Callable[[str], None]) -> None:
        # Its log lines hold the whole URL, with any key.
        logging.getLogger("httpx").setLevel(logging.WARNING)
        agent = {"User-Agent": f"bankrisk/{__version__}"}
        self.client = httpx.Client(headers=agent, timeout=_TIMEOUT, follow_redirects=True)
        self._url, self._stopping, self._say = url.rstrip("/"), stopping, say
        self._was_empty = False

    def json(self, path: str, query: Mapping[str, Any], read: Callable[[Any], _Reply]) -> _Reply:
        """What `read` makes of the reply. One in which it misses a field is asked for again."""

        def parse(response: httpx.Response) -> _Reply:
            try:
                return read(response.json())
            except (ValueError, LookupError, TypeError):
                what = "not the JSON that was expected" if response.content.strip() else "empty"
                raise _PassingError(f"its reply was {what}") from None

        return self._patiently(path, query, parse)

    def csv(self, path: str, query: Mapping[str, Any]) -> bytes | None:
        """None for a reply without rows, which may be an answer or a passing fault."""
        seen: list[bytes] = []

        def parse(response: httpx.Response) -> bytes | None:
            seen.append(body := response.content)
            if not body.strip() and seen.count(body) < _LOOKS_AT_AN_EMPTY_REPLY:
                if response.status_code == httpx.codes.OK and not self._was_empty:
                    raise _PassingError("its reply was empty")
            # Without either header, a cut connection looks like the end of the reply.
            elif not {"content-length", "transfer-encoding"} & set(response.headers):
                seen.append(self._get(path, query).content)
                if seen[-1] != body:
                    raise _PassingError("its reply was cut short")
            self._was_empty = not body.strip()
            return body if b"\n" in body.strip() else None

        return self._patiently(path, query, parse)

    def _patiently(
        self, path: str, query: Mapping[str, Any], parse: Callable[[httpx.Response], _Reply]
    ) -> _Reply:
        pauses, host = iter(PAUSES), httpx.URL(self._url).host
        while not self._stopping.is_set():
            try:
                return parse(self._get(path, query))
            except _PassingError as error:
                if (usual := next(pauses, None)) is None:
                    raise FetchError(f"{host} failed {len(PAUSES) + 1} times: {error}.") from None
                if (pause := max(usual, error.pause)) > _LONGEST_PAUSE:
                    raise FetchError(f"{host} asks to wait {pause / 60:,.0f} minutes.") from None
                self._say(f"{host}: {error}; trying again in {pause:.0f} s")
                self._stopping.wait(pause)
        raise FetchStoppedError("The fetch was stopped.")

    def _get(self, path: str, query: Mapping[str, Any]) -> httpx.Response:
        try:
            response = self.client.get(self._url + path, params=query)
        except httpx.HTTPError as error:
            raise _PassingError(f"the connection failed ({one_line(error)})") from None
        status = f"{response.status_code} {response.reason_phrase}".strip()
        if response.status_code in _PASSING:
            raise _PassingError(f"it answered {status}", _retry_after(response))
        if response.is_error:
            raise FetchError(f"{response.url.host} refused with {status}{_reason(response)}.")
        if response.content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            raise _PassingError("it sent a web page, not data")
        return response


def _retry_after(response: httpx.Response) -> float:
    """In seconds; the header holds either those or a time."""
    text = response.headers.get("retry-after", "")
    with suppress(ValueError):
        return float(int(text))
    with suppress(ValueError, TypeError):
        return (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
    return 0


def _reason(response: httpx.Response) -> str:
    """The FDIC lists its objections."""
    with suppress(ValueError, LookupError, TypeError, AttributeError):
        first = response.json()["errors"][0]
        return f": {str(first.get('detail') or first['title'])[:200]!r}"
    return ""

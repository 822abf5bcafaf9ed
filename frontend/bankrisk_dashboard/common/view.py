"""One look at the dashboard. All of its state is in the URL, so that every view can be shared."""

import importlib
import pkgutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, Literal
from urllib.parse import parse_qsl, quote, unquote, urlencode

from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import ApiClient, ApiError, Json, Reply
from bankrisk_dashboard.common.directory import Directory, directory
from bankrisk_dashboard.common.drawing import Drawing
from bankrisk_dashboard.common.periods import PRESETS, Period, Window

Content = list[Any]
Medium = Literal["light", "dark", "paper"]
# No watchlist's id starts with a hyphen.
EVERY_BANK = "-"
_ROLES = ("viewer", "analyst", "admin")
# These follow the user from page to page.
_LASTING_PARAMETERS = ("date", "group", "watchlist", "period", "start", "end", "log")
_YEARS = range(1800, 3000)


class View:
    """`medium` is what it is drawn on. Paper offers no edits, and nothing after the chosen day.

    A page shows which default stands in for a parameter that it cannot use. A file cannot, so a
    `strict` view refuses instead. Only a view that is `on_screen` asks for thinned series, and it
    lets slow parts come later unless it is `patient`.
    """

    def __init__(
        self,
        api: ApiClient,
        path: str,
        query: str,
        medium: Medium = "light",
        strict: bool = False,
        on_screen: bool = False,
        patient: bool = False,
    ) -> None:
        self.strict = strict
        self.api = api
        self.medium = medium
        self.on_screen = on_screen
        self.waits = patient or not on_screen
        self.drawings: dict[str, Drawing] = {}
        # Histories wait for the whole page, whose last day of data their period ends on.
        self.unfinished: dict[str, Callable[[], None]] = {}
        self.last_day: str | None = None
        self._replies: dict[str, Reply] = {}
        self.segments = [unquote(segment) for segment in path.split("/") if segment]
        self.parameters = dict(parse_qsl(query.removeprefix("?")))

    @cached_property
    def date(self) -> str | None:
        """The day that the user chose to look at; None for the latest."""
        return self._day("date")

    @cached_property
    def period(self) -> Period:
        start, end = self._day("start"), self._day("end")
        if start and end and start > end:
            self._refuse_if_strict("end", f"on or after {start}")
            start, end = end, start
        log = self.choice("log", ["0", "1"]) == "1"
        return Period(self.choice("period", ["all", *PRESETS]), start, end, log)

    def window(self, last_day: str | None = None) -> Window:
        """The days that histories show. The first `last_day` given stands for the whole page."""
        self.last_day = self.last_day or last_day
        start, end = self.period.window(min(filter(None, [self.date, self.last_day]), default=None))
        if self.medium == "paper" and self.date:
            end = min(end or self.date, self.date)
        return (min(start, end) if start and end else start), end

    @cached_property
    def measures(self) -> dict[str, Json]:
        return self._by_id("/measures")

    @cached_property
    def flags(self) -> dict[str, Json]:
        return self._by_id("/flags")

    @cached_property
    def models(self) -> dict[str, Json]:
        return self._by_id("/models")

    @cached_property
    def _directory(self) -> Directory:
        return directory(self.api)

    @property
    def institutions(self) -> dict[str, Json]:
        return self._directory.institutions

    @property
    def colours(self) -> dict[str, str]:
        """By institution."""
        return self._directory.colours

    @cached_property
    def groups(self) -> dict[str, Json]:
        return self._by_id("/groups")

    @cached_property
    def group(self) -> Json:
        """The chosen peer group."""
        return self.groups[self.choice("group", list(self.groups))]

    @cached_property
    def watchlists(self) -> dict[str, Json]:
        return self._by_id("/watchlists")

    @cached_property
    def watchlist(self) -> Json | None:
        return self.watchlists.get(self.choice("watchlist", [EVERY_BANK, *self.watchlists]))

    @cached_property
    def health(self) -> Reply:
        return self.api.get("/health")

    @property
    def simulated(self) -> bool:
        return bool(self.health.meta["simulated"])

    @cached_property
    def session(self) -> Json:
        """Who is looking. `name` is None where there are no accounts."""
        session: Json = self.api.get("/session").data
        return session

    def may(self, role: str) -> bool:
        """Whether to offer an edit that needs this role. The API is what enforces it."""
        return self.medium != "paper" and _ROLES.index(self.session["role"]) >= _ROLES.index(role)

    def choice(self, parameter: str, allowed: list[str]) -> str:
        """A parameter's value if it is allowed, and otherwise the first that is."""
        value = self.parameters.get(parameter, "")
        if value in allowed:
            return value
        self._refuse_if_strict(parameter, f"one of {', '.join(dict.fromkeys(allowed))}")
        return allowed[0]

    def link(self, *segments: str, **parameters: str | None) -> str:
        lasting = {name: self.parameters.get(name) for name in _LASTING_PARAMETERS}
        query = urlencode({name: value for name, value in (lasting | parameters).items() if value})
        path = address("/" + "/".join(quote(segment, safe="") for segment in segments))
        return f"{path}?{query}" if query else path

    def once(self, path: str, **parameters: Any) -> Reply:
        """A reply that several parts of a page need."""
        key = repr((path, sorted(parameters.items())))
        if key not in self._replies:
            self._replies[key] = self.api.get(path, **parameters)
        return self._replies[key]

    def number(self, parameter: str, allowed: range, default: int) -> int:
        with suppress(KeyError, ValueError):
            if (value := int(self.parameters[parameter])) in allowed:
                return value
        self._refuse_if_strict(parameter, f"a whole number from {allowed[0]} to {allowed[-1]}")
        return default

    def latest(self, measure: str | list[str], institution: str, **filters: Any) -> list[Json]:
        """Each series' last row up to the chosen day."""
        filters = {"end": self.date, "measure": measure, "institution": institution} | filters
        rows: list[Json] = self.api.get("/estimates/latest", **filters).data
        return rows

    def series(self, measure: str | list[str], institution: str, **filters: Any) -> list[Json]:
        filters |= {"measure": measure, "institution": institution}
        if self.medium == "paper":
            filters.setdefault("end", self.date)
        found: list[Json] = self.api.get("/estimates/series", **filters).data
        return found

    def last_fit(self, model: str, subject: str) -> Json | None:
        """With the parameters in force, or the reason why there are no estimates."""
        fits = self.api.get("/fits", model=model, institution=subject, latest=True).data
        return next((fit for fit in fits if fit["institution"] == subject), None)

    def _day(self, parameter: str) -> str | None:
        with suppress(KeyError, ValueError):
            if (day := date.fromisoformat(self.parameters[parameter])).year in _YEARS:
                return day.isoformat()
        self._refuse_if_strict(parameter, "a day such as 2024-01-31")
        return None

    def _refuse_if_strict(self, parameter: str, wanted: str) -> None:
        if self.strict and parameter in self.parameters:
            raise ApiError(
                422, f"{parameter} must be {wanted}, not {self.parameters[parameter]!r}."
            )

    def _by_id(self, path: str) -> dict[str, Json]:
        return {entry["id"]: entry for entry in self.api.get(path).data}


@dataclass(frozen=True)
class Page:
    """Served under /`path`. With a `menu_order` it is listed in the menu.

    Pages of one `section` share a menu entry. A `live` page, which must hold no form, is drawn
    again when the fits that are owed have run. One that `needs_data` leads to the upload while
    nothing has been imported.
    """

    path: str
    title: str
    render: Callable[[View], Content]
    menu_order: int | None = None
    section: str | None = None
    live: bool = False
    needs_data: bool = False


@dataclass(frozen=True)
class Tab:
    """Served under /institutions/ID/`path`; `render` is given the institution.

    Its link is dimmed for an institution that has none of the measures that it `rests_on`.
    """

    path: str
    title: str
    render: Callable[[View, Json], Content]
    order: int
    section: str | None = None
    rests_on: tuple[str, ...] = ()


def declared(kind: Literal["page", "tab"]) -> list[Any]:
    """The `PAGE` of each `page.py` and `NAME_page.py` in any subject's folder; likewise tabs."""
    root = importlib.import_module("bankrisk_dashboard")
    found = pkgutil.walk_packages(root.__path__, f"{root.__name__}.")
    names = [module.name for module in found if module.name.endswith((f".{kind}", f"_{kind}"))]
    return [getattr(importlib.import_module(name), kind.upper()) for name in names]

"""Two levels of links: sections, and the places within the current one."""

from collections.abc import Callable, Sequence
from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Page, Tab

Place = Page | Tab


def two_levels(
    places: Sequence[Place], current: Place | None, link: Callable[[str], str]
) -> tuple[list[Any], list[Any]]:
    """`places` are in order. The second level is empty where a section has only one."""
    sections: dict[str, list[Place]] = {}
    for place in places:
        sections.setdefault(place.section or place.title, []).append(place)
    first = [
        _link(title, link(within[0].path), current in within) for title, within in sections.items()
    ]
    siblings = next((each for each in sections.values() if current in each and len(each) > 1), [])
    return first, [_link(place.title, link(place.path), place is current) for place in siblings]


def nav(links: list[Any], label: str, look: str) -> Any:
    marks: Json = {"aria-label": label}
    return html.Nav(links, className=look, **marks) if links else None


def _link(title: str, href: str, is_current: bool) -> Any:
    return dcc.Link(title, href=href, className="current" if is_current else "")

"""Two levels of links: sections, and the places within the current one."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Page, Tab

Place = Page | Tab


def two_levels(
    places: Sequence[Place],
    current: Place | None,
    link: Callable[[str], str],
    empty: Collection[Place] = (),
) -> tuple[list[Any], list[Any]]:
    """`places` are in order. The second level is empty where a section has only one.

    A section leads to the first of its places that is not `empty`.
    """

    def entry(title: str, within: list[Place]) -> Any:
        first = next((place for place in within if place not in empty), None)
        look = "current" if current in within else "" if first else "dimmed"
        hint = None if first else "No estimate"
        return dcc.Link(title, href=link((first or within[0]).path), className=look, title=hint)

    sections: dict[str, list[Place]] = {}
    for place in places:
        sections.setdefault(place.section or place.title, []).append(place)
    siblings = next((each for each in sections.values() if current in each and len(each) > 1), [])
    return [entry(*each) for each in sections.items()], [entry(p.title, [p]) for p in siblings]


def nav(links: list[Any], label: str, look: str) -> Any:
    marks: Json = {"aria-label": label}
    return html.Nav(links, className=look, **marks) if links else None

"""From a URL to its page."""

from functools import cache

from bankrisk_dashboard.client import ApiError
from bankrisk_dashboard.view import Content, Page, View, declared_in


@cache
def pages() -> dict[str, Page]:
    return {page.path: page for page in declared_in("bankrisk_dashboard.pages", "PAGE")}


def page_of(view: View) -> Page | None:
    return pages().get(view.segments[0] if view.segments else "")


def render(view: View) -> Content:
    if (page := page_of(view)) is None:
        raise ApiError(404, "There is no such page.")
    return page.render(view)

"""From a URL to its page."""

from functools import cache

from dash import html

from bankrisk_dashboard.common.client import ApiError
from bankrisk_dashboard.common.view import Content, Page, View, declared
from bankrisk_dashboard.components import cards
from bankrisk_dashboard.components.chart import finish_histories
from bankrisk_dashboard.components.period import with_period_control


@cache
def pages() -> dict[str, Page]:
    return {page.path: page for page in declared("page")}


def page_of(view: View) -> Page | None:
    return pages().get(view.segments[0] if view.segments else "")


def render(view: View) -> Content:
    if (page := page_of(view)) is None:
        raise ApiError(404, "There is no such page.")
    if page.needs_data and not view.institutions:
        return [cards.heading(page.title), html.Div(cards.no_data(), className="card")]
    content = page.render(view)
    return with_period_control(view, content, finish_histories(view))

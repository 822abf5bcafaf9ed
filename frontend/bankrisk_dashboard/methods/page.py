"""The method pages, and the meaning of every flag."""

import re

from dash import dcc, html

from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import ApiError
from bankrisk_dashboard.common.formatting import some
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, tables

_LINK_TO_METHOD = re.compile(r"\]\(([\w-]+)\.md[^)]*\)")
_LINK_TO_MANUAL = re.compile(r"\[([^\]]+)\]\(\.\./([^)#]+)[^)]*\)")


def _render(view: View) -> Content:
    pages = {page["id"]: page for page in view.api.get("/methods").data}
    if len(view.segments) == 1:
        return _contents(view, pages)
    if view.segments[1] not in pages:
        raise ApiError(404, "There is no such method page.")
    text = _LINK_TO_METHOD.sub(rf"]({address('/methods')}/\1)", pages[view.segments[1]]["markdown"])
    text = _LINK_TO_MANUAL.sub(r"\1 (`docs/\2`)", text)
    return [html.Article(dcc.Markdown(text, className="prose"), className="card")]


def _contents(view: View, pages: dict[str, dict[str, str]]) -> Content:
    methods = [
        (
            dcc.Link(page["title"], href=view.link("methods", name), className="row-name"),
            some([m["name"] for m in view.measures.values() if m["method"] == name], 8, "; "),
        )
        for name, page in pages.items()
    ]
    flags = [(flag["name"], flag["description"]) for flag in view.flags.values()]
    return [
        cards.heading("Methods", "How each number is made, and how far it can be trusted."),
        cards.card("Models", tables.table(["Method", "Measures"], methods)),
        cards.card("Flags", tables.table(["Flag", "Meaning"], flags)),
    ]


PAGE = Page("methods", "Methods", _render, menu_order=90)

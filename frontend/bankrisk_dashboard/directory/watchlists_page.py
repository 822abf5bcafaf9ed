"""Watchlists, and the form that edits one."""

from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.directory.bank_lists import ListKind, list_page

_KIND = ListKind(
    "watchlist",
    "watchlist",
    "A watchlist narrows the overview's alerts, movers and ranking. It changes no estimate, and "
    "all users share it.",
)


def _render(view: View) -> Content:
    return list_page(view, _KIND, view.watchlists)


PAGE = Page("watchlists", "Watchlists", _render, menu_order=84, section="Settings")

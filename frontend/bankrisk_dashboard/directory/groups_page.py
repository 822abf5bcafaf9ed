"""Peer groups, and the form that edits one."""

from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.directory.bank_lists import ListKind, list_page

_KIND = ListKind(
    "group",
    "peer group",
    "Who a bank is measured against. Each group is fitted: it has its own index and alerts.",
)


def _render(view: View) -> Content:
    return list_page(view, _KIND, view.groups)


PAGE = Page("groups", "Peer groups", _render, menu_order=85, section="Settings")

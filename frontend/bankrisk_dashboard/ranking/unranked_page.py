"""The banks that the ranking leaves out on a day, and why."""

from dash import dcc

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.ranking import words

_PAGE_SIZE = 100


def _render(view: View) -> Content:
    offset = view.number("after", range(10**6), 0)
    query = {"group": view.group["id"], "date": view.date, "by": view.parameters.get("by")}
    reply = view.api.get("/ranking/unranked", limit=_PAGE_SIZE, offset=offset, **query)
    total, shown = reply.meta["total"], offset + len(reply.data)
    # What a bank would need is the same for all, so it is said once.
    reasons = [row["reason"].partition(". ") for row in reply.data]
    advice = dict.fromkeys(rest for _, _, rest in reasons if rest)
    rows = [
        (words.bank_link(view, row), cause.removesuffix("."))
        for row, (cause, _, _) in zip(reply.data, reasons, strict=True)
    ]
    more = view.link("unranked", by=query["by"], after=str(shown))
    subtitle = f"{view.group['name']}, {formatting.day(reply.meta['date'])}"
    return [
        cards.heading(
            "Not ranked", subtitle, [controls.group_control(view), controls.date_control(view)]
        ),
        cards.card(
            f"{total:,} {'bank' if total == 1 else 'banks'}",
            tables.table(["Bank", "Why"], rows) if rows else None,
            dcc.Link("Next", href=more) if shown < total else None,
            explanation=" ".join(["A bank that is not ranked is not thereby safe.", *advice]),
        ),
    ]


PAGE = Page("unranked", "Not ranked", _render, needs_data=True)

"""Tables. A long one is paged, with `controls.pager`."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from dash import html


def table(
    headers: Sequence[str],
    rows: Iterable[Sequence[Any]],
    numbers: Collection[int] = (),
    groups: Sequence[tuple[str, int]] = (),
) -> html.Div:
    """`numbers` are the positions of the columns to align right. `groups` are titles above the
    headers, each with the number of columns that it spans."""

    def cells(tag: Any, row: Sequence[Any]) -> html.Tr:
        return html.Tr(
            [tag(c, className="number" if n in numbers else None) for n, c in enumerate(row)]
        )

    above = [
        html.Tr([(html.Th if title else html.Td)(title, colSpan=span) for title, span in groups])
    ] * bool(groups)
    head = html.Thead([*above, cells(html.Th, headers)])
    parts = [head, html.Tbody([cells(html.Td, row) for row in rows])]
    return html.Div(html.Table(parts, className="plain"), className="scrolls", tabIndex=0)

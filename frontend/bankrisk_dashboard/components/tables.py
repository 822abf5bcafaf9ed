"""Plain tables, and sortable grids."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import dash_ag_grid as dag
from dash import html

from bankrisk_dashboard.common.client import Json

_ROW_HEIGHT, _HEADER_HEIGHT, _MOST_ROWS_SHOWN = 36, 52, 20
_THEME = (
    "themeQuartz.withParams({fontFamily: 'inherit', fontSize: 14, headerFontSize: 12.5,"
    " headerFontWeight: 600, headerTextColor: 'var(--muted)', foregroundColor: 'var(--text)',"
    " backgroundColor: 'var(--surface)', headerBackgroundColor: 'var(--surface)',"
    " browserColorScheme: 'inherit', borderColor: 'var(--line)', wrapperBorder: false,"
    " cellHorizontalPadding: 10})"
)


def table(
    headers: Sequence[str], rows: Iterable[Sequence[Any]], numbers: Collection[int] = ()
) -> html.Div:
    """`numbers` are the positions of the columns to align right."""

    def cells(tag: Any, row: Sequence[Any]) -> html.Tr:
        return html.Tr(
            [tag(c, className="number" if n in numbers else None) for n, c in enumerate(row)]
        )

    parts = [html.Thead(cells(html.Th, headers)), html.Tbody([cells(html.Td, row) for row in rows])]
    return html.Div(html.Table(parts, className="plain"), className="scrolls", tabIndex=0)


def grid(name: str, columns: list[Json], rows: list[Json], **options: Any) -> Any:
    sortable = dag.AgGrid(
        id=name,
        columnDefs=columns,
        rowData=rows,
        defaultColDef={"resizable": False, "wrapHeaderText": True, "flex": 1, "minWidth": 96}
        | {"suppressKeyboardEvent": {"function": "followLink(params)"}},
        dashGridOptions={
            "theme": {"function": _THEME},
            "rowHeight": _ROW_HEIGHT,
            "headerHeight": _HEADER_HEIGHT,
            "suppressMovableColumns": True,
            "enableCellTextSelection": True,
            "ensureDomOrder": True,
            # Otherwise a grid far below the window is blank when the page is printed.
            "suppressContentVisibilityAuto": True,
            **options,
        },
        style={"height": _HEADER_HEIGHT + _ROW_HEIGHT * min(len(rows), _MOST_ROWS_SHOWN) + 20},
    )
    return html.Div(sortable, className="grid")


def number_column(field: str, title: str, decimals: int, **settings: Any) -> Json:
    return {
        "field": field,
        "headerName": title,
        "type": "rightAligned",
        "cellDataType": False,
        "sortingOrder": ["desc", "asc"],
        "comparator": {"function": "blanksLast"},
        "valueFormatter": {"function": f"formatNumber(params.value, {decimals}, false)"},
    } | settings


def change_column(field: str, title: str, decimals: int) -> Json:
    """Signed, and coloured on the footing that a rise means more risk."""
    least = f"{0.5 * 10**-decimals:f}"
    return number_column(
        field,
        title,
        decimals,
        valueFormatter={"function": f"formatNumber(params.value, {decimals}, true)"},
        cellClassRules={"worse": f"params.value >= {least}", "better": f"params.value <= -{least}"},
    )

"""A pack's charts, drawn afresh: as one HTML file, a PDF, or a workbook of their numbers."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from dash import html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards
from bankrisk_dashboard.components.chart import for_screen, graph_of
from bankrisk_dashboard.publishing.briefing import document
from bankrisk_dashboard.publishing.exhibits import Exhibit, exhibit
from bankrisk_dashboard.publishing.images import as_pdf
from bankrisk_dashboard.publishing.tables import as_workbook

PATH = "packs"
ENDINGS = ("html", "pdf", "xlsx")
_LEAST_HEIGHT = 300


@dataclass(frozen=True)
class Sheet:
    """One entry of a pack, with its chart or the `problem` that kept it from being drawn."""

    title: str
    exhibit: Exhibit | None
    problem: str = ""


def pack_of(view: View, name: str) -> Json:
    if not name.strip(".") or "/" in name:
        raise ApiError(404, f"There is no pack {name!r}. Give its id.")
    pack: Json = view.api.get(f"/packs/{quote(name, safe='')}").data
    return pack


def sheets(view: View, pack: Json) -> list[Sheet]:
    """With the view's date, every chart is of that day and holds nothing later."""
    return [_sheet(view, entry) for entry in pack["charts"]]


def card(view: View, sheet: Sheet, number: int, *tools: Any) -> Any:
    title = f"{number}. {sheet.title}"
    if (shown := sheet.exhibit) is None:
        return cards.card(title, cards.notice(f"Not drawn. {sheet.problem}"), *tools)
    graph = graph_of(f"pack-{number}", max(shown.drawing.height, _LEAST_HEIGHT))
    graph.figure = for_screen(view, shown.drawing)
    body = html.Div(graph, className="chart"), cards.footnote(shown.footer)
    return cards.card(title, *body, *tools, explanation=shown.units)


def as_file(view: View, pack: Json, drawn: list[Sheet], ending: str) -> bytes:
    dated = f"As of {formatting.day(view.date)}" if view.date else "With the latest data"
    if ending == "xlsx":
        entries = [(sheet.title, sheet.exhibit or sheet.problem) for sheet in drawn]
        return as_workbook([pack["name"], dated], entries, simulated=view.simulated)
    body = [card(view, sheet, number) for number, sheet in enumerate(drawn, 1)]
    page = document(view, "Chart pack", pack["name"], [cards.heading(pack["name"], dated), *body])
    return as_pdf(page) if ending == "pdf" else page.encode()


def _sheet(view: View, entry: Json) -> Sheet:
    path, _, query = entry["page"].partition("?")
    chosen = {"date": view.date, "title": entry["title"]}
    query = urlencode(dict(parse_qsl(query)) | {name: v for name, v in chosen.items() if v})
    own = View(view.api, path, query, "paper" if view.date else "light", strict=True)
    try:
        if own.segments[:1] == [PATH]:
            raise ApiError(422, "A pack cannot hold a pack.")
        found = exhibit(own, entry["chart"])
    except ApiError as error:
        # Missing data spoil one chart. A service in trouble must not pass for a finished pack.
        if error.status not in (404, 422):
            raise
        return Sheet(entry["title"] or f"{entry['chart']} of {path}", None, str(error))
    return Sheet(found.title, found)

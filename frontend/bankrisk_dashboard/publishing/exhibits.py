"""A page's charts, each with what it needs to stand alone: title, units, source and data date."""

import json
from dataclasses import dataclass, replace
from textwrap import wrap

from dash import html

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.drawing import Drawing
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components.period import parts_of
from bankrisk_dashboard.components.sources import source
from bankrisk_dashboard.shell import routing

SIMULATED = "Simulated data: every bank and every number is made up."
_WIDTH, _LEAST_PLOT_HEIGHT = 960, 360
_WIDTHS, _HEIGHTS = range(400, 4001), range(300, 4001)
_LONGEST_TITLE = 200
# Pixels that a letter takes, on the wide side.
_TITLE_LETTER, _NOTE_LETTER = 10.8, 6.6


@dataclass(frozen=True)
class Exhibit:
    name: str
    title: str
    source: str
    simulated: bool
    drawing: Drawing
    width: int = _WIDTH
    height: int | None = None

    @property
    def footer(self) -> str:
        day = formatting.day(self.drawing.data_date)
        return " ".join([*self.drawing.notes, self.source, f"Data to {day}."])

    @property
    def units(self) -> str:
        """As drawn. Empty where the axes' own titles are all there is to say."""
        measures, origin = self.drawing.measures, self.drawing.origin
        if origin and origin.units:
            return origin.units
        units = "; ".join(f"{each['name']}, {each['display']['symbol']}" for each in measures)
        is_log = self.drawing.figure["layout"]["yaxis"].get("type") == "log"
        return ", ".join(filter(None, [units, is_log and "log scale"]))

    def figure(self) -> Json:
        """Light and unthinned, at a fixed size."""
        layout = self.drawing.figure["layout"]
        footer = wrap(self.footer, int((self.width - 100) / _NOTE_LETTER))
        lines = [*map(style.plain, footer), *([f"<b>{SIMULATED}</b>"] * self.simulated)]
        title_lines = list(map(style.plain, wrap(self.title, int(self.width / _TITLE_LETTER))))
        top, bottom = 100 + 22 * len(title_lines), 66 + 16 * len(lines)
        title = {
            "text": "<br>".join(title_lines),
            "font": {"size": 18, "color": style.INK, "weight": 600},
            "subtitle": {"text": style.plain(self.units), "font": {"size": 13}},
            **{"x": 0.02, "xanchor": "left", "y": 1, "yanchor": "top", "pad": {"t": 30}},
        }
        note = {
            "text": "<br>".join(lines),
            **{"showarrow": False, "align": "left", "font": {"size": 11}, "yshift": -54},
            **{"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": 0},
            "yanchor": "top",
        }
        standalone = {
            "title": title,
            "annotations": [*layout.get("annotations", []), note],
            "margin": {"l": 72, "r": 28, "t": top, "b": bottom},
            "width": self.width,
            "height": self.height or top + max(self.drawing.height, _LEAST_PLOT_HEIGHT) + bottom,
        }
        return {"data": self.drawing.traces, "layout": layout | standalone}


def exhibits(view: View) -> dict[str, Exhibit]:
    """By name, in the page's order."""
    found, subject, heading = {}, view.group["name"], ""
    for part in parts_of(routing.render(view)):
        if isinstance(part, html.H1) and view.segments[:1] == ["institutions"]:
            subject = part.children
        elif isinstance(part, html.H2):
            heading = part.children
        elif name := getattr(part, "data-chart", None):
            drawing = view.drawings[name]
            title = heading if subject in heading else f"{subject}: {heading}"
            found[name] = Exhibit(name, title, source(view, drawing), view.simulated, drawing)
    return found


def exhibit(view: View, name: str | None) -> Exhibit:
    """Without a name, the page's only chart.

    The query may give it a `title`, a `width` and a `height`, and `hide` a list of its lines.
    """
    found = exhibits(view)
    if not found:
        raise ApiError(404, "That page has no chart: open it to see which data it lacks.")
    if name is None and len(found) == 1:
        name = next(iter(found))
    if name not in found:
        raise ApiError(404, f"Name one of that page's charts: {', '.join(found)}.")
    chosen = found[name]
    return replace(
        chosen,
        title=" ".join(view.parameters.get("title", "").split())[:_LONGEST_TITLE] or chosen.title,
        width=view.number("width", _WIDTHS, _WIDTH),
        height=view.number("height", _HEIGHTS, 0) or None,
        drawing=_without(chosen.drawing, view.parameters.get("hide", "[]")),
    )


def _without(drawing: Drawing, listed: str) -> Drawing:
    try:
        hidden = json.loads(listed)
    except ValueError:
        hidden = None
    if not isinstance(hidden, list):
        raise ApiError(422, 'hide must be a list of the legend\'s names, such as ["Peer median"].')
    shown = [trace for trace in drawing.figure["data"] if trace.get("name") not in hidden]
    return replace(drawing, figure=drawing.figure | {"data": shown})

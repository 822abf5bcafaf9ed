"""A page's charts, each with what it needs to stand alone: title, units, source and data date."""

from collections.abc import Iterator
from dataclasses import dataclass
from textwrap import wrap
from typing import Any

from dash import html
from dash.development.base_component import Component

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.drawing import Drawing
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.shell import routing

SIMULATED = "Simulated data: every bank and every number is made up."
_WIDTH, _LEAST_PLOT_HEIGHT = 960, 360
_INPUTS = {
    "cds_quotes": "CDS quotes",
    "option_quotes": "option quotes",
    "bond_trades": "bond trades",
    "observations": "share prices and accounts",
}


@dataclass(frozen=True)
class Exhibit:
    name: str
    title: str
    source: str
    simulated: bool
    drawing: Drawing

    @property
    def units(self) -> str:
        """As drawn. Empty where the axes' own titles are all there is to say."""
        measures, origin = self.drawing.measures, self.drawing.origin
        if origin and origin.units:
            return origin.units
        return "; ".join(f"{each['name']}, {each['display']['symbol']}" for each in measures)

    def figure(self) -> Json:
        """Light and unthinned, at a fixed size."""
        layout = self.drawing.figure["layout"]
        footer = wrap(f"{self.source} Data to {formatting.day(self.drawing.data_date)}.", 125)
        lines = [*map(style.plain, footer), *([f"<b>{SIMULATED}</b>"] * self.simulated)]
        title_lines = [style.plain(line) for line in wrap(self.title, 85)]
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
            "width": _WIDTH,
            "height": top + max(self.drawing.height, _LEAST_PLOT_HEIGHT) + bottom,
        }
        return {"data": self.drawing.traces, "layout": layout | standalone}


def exhibits(view: View) -> dict[str, Exhibit]:
    """By name, in the page's order."""
    found, subject, heading = {}, view.group["name"], ""
    for part in _parts(routing.render(view)):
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
    """Without a name, the page's only chart."""
    found = exhibits(view)
    if not found:
        raise ApiError(404, "That page has no chart: open it to see which data it lacks.")
    if name is None and len(found) == 1:
        name = next(iter(found))
    if name not in found:
        raise ApiError(404, f"Name one of that page's charts: {', '.join(found)}.")
    return found[name]


def source(view: View, drawing: Drawing) -> str:
    """The models behind a figure, and the kinds of data that they read."""
    models = [drawing.origin.model] if drawing.origin else [m["model"] for m in drawing.measures]
    names = "; ".join(view.models[model]["name"] for model in dict.fromkeys(models))
    read = {table for model in models for table in _tables_read(view, model)}
    kinds = ", ".join(words for table, words in _INPUTS.items() if table in read)
    return f"Source: bankrisk ({names}), from imported {kinds}."


def _tables_read(view: View, name: str) -> Iterator[str]:
    if name not in view.models:
        yield name
        return
    for each in view.models[name]["inputs"]:
        yield from _tables_read(view, each)


def _parts(content: Any) -> Iterator[Any]:
    if isinstance(content, list | tuple):
        for each in content:
            yield from _parts(each)
    elif isinstance(content, Component):
        yield content
        yield from _parts(getattr(content, "children", None))

"""Option-implied estimates over time, beside what CDS imply."""

import math

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.history import band_traces, date_axis, day_mark, history_trace
from bankrisk_dashboard.common.client import Json

_OPTIONS, _CDS, _LOSS = style.COLOURS[1], style.COLOURS[0], style.COLOURS[2]
# Not the line's orange, which is lost on the crisis levels' shading.
_RANGE = f"{style.COLOURS[7]}40"
_LEAST_BP = 0.1
# Title, unit's measure and lines (measure, label, colour, dash) of each panel, from the top.
_PANELS = (
    ("One-year CDS spread", "cds_spread", [("cds_spread", "CDS spread", _CDS, "solid")]),
    (
        "Default within a year",
        "option_pd",
        [
            ("option_pd", "PD from options", _OPTIONS, "solid"),
            ("benchmark_pd", "PD from CDS at a 60% LGD", _CDS, "dot"),
        ],
    ),
    (
        "Loss given default",
        "implied_lgd",
        [
            ("implied_lgd", "Implied LGD", _LOSS, "solid"),
            ("implied_lgd_floor", "LGD floor", style.MUTED, "dot"),
        ],
    ),
)
_POD_LINES = (
    ("ipod", "PoD", _OPTIONS, "solid"),
    ("ipod_corrected", "PoD at 220 days", style.COLOURS[4], "solid"),
    ("ipod_bound", "Put bound", style.MUTED, "dot"),
    ("cds_pd", "CDS-implied, six months", _CDS, "solid"),
)


def split_spread_figure(
    series: dict[str, Json], measures: dict[str, Json], day: str | None
) -> Json:
    """The spread above its two factors, on one time axis. A panel without data is left out."""
    panels = [panel for panel in _PANELS if panel[1] in series]
    traces, axes, titles = [], {}, []
    for place, (title, unit, lines) in enumerate(panels):
        suffix, height = str(place + 1) if place else "", 1 / len(panels)
        domain = [1 - (place + 1) * height, 1 - (place + 0.2) * height]
        axes[f"yaxis{suffix}"] = style.measure_axis(
            measures[unit], domain=domain, rangemode="tozero"
        )
        titles.append(_title(title, domain[1]))
        drawn = _band(series, unit, "PDs that fit about as well", measures[unit])
        drawn += [_line(line, series, measures[unit]) for line in lines if line[0] in series]
        traces += [trace | {"yaxis": f"y{suffix}"} for trace in drawn]
    return style.figure(
        traces,
        date_axis() | {"anchor": "free", "position": 0},
        axes.pop("yaxis"),
        annotations=titles,
        shapes=day_mark(day),
        hoversubplots="axis",
        **axes,
    )


def pod_figure(series: dict[str, Json], measure: Json, day: str | None) -> Json:
    """On a log scale, since calm and crisis are a thousand times apart."""
    if one_year := series.get("cds_pd"):
        half_year = [1 - math.sqrt(1 - pd) for pd in one_year["values"]]
        series = series | {"cds_pd": one_year | {"values": half_year, "horizon": 0.5}}
    traces = [_line(line, series, measure) for line in _POD_LINES if line[0] in series]
    shown = [max(y, _LEAST_BP) for trace in traces for y in trace["y"] if y is not None]
    limits = [math.floor(math.log10(min(shown))), math.log10(max(shown)) + 0.2]
    band = _band(series, "ipod", "Range from the quotes' spreads", measure)
    for edge in band:
        edge["y"] = [y if y is None else max(y, _LEAST_BP / 10) for y in edge["y"]]
    y_axis = style.measure_axis(measure, type="log", range=limits, dtick=1, tickformat=",~g")
    return style.figure(band + traces, date_axis(), y_axis, shapes=day_mark(day))


def _line(line: tuple[str, str, str, str], series: dict[str, Json], measure: Json) -> Json:
    name, label, colour, dash = line
    trace = history_trace(label, series[name], measure, colour)
    trace["line"]["dash"] = dash
    return trace


def _band(series: dict[str, Json], name: str, label: str, measure: Json) -> list[Json]:
    low, high = (series.get(f"{name}_{end}") for end in ("low", "high"))
    if not (low and high):
        return []
    return band_traces(f"{label}, low", low, f"{label}, high", high, measure, label, _RANGE)


def _title(text: str, height: float) -> Json:
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "yanchor": "bottom"}
    return {"text": f"<b>{text}</b>", "showarrow": False, "y": height, **place}

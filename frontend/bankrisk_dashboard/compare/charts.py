"""Several banks over time against their peers, and all banks on two measures."""

from collections import Counter

from bankrisk_dashboard.charts import numbers, style
from bankrisk_dashboard.charts.framing import log_axis
from bankrisk_dashboard.charts.history import date_axis, history_trace
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "star")
_MOST_LABELLED = 25


def comparison_figure(
    lines: list[tuple[str, Json, str]], peers: list[Json], measure: Json, *, from_zero: bool = True
) -> Json:
    """`lines` are label, series and colour. Banks that share a colour differ in their dashes, and
    in a few markers, since a restless line hides its dashes."""
    traces = list(peers)
    seen: Counter[str] = Counter()
    for place, (label, series, colour) in enumerate(lines):
        trace = history_trace(label, series, measure, colour)
        trace["line"]["dash"] = _DASHES[seen[colour] % len(_DASHES)]
        if seen[colour]:
            symbol = _SYMBOLS[(seen[colour] - 1) % len(_SYMBOLS)]
            marker = {"symbol": symbol, "size": 8, "color": style.PAPER, "maxdisplayed": 24}
            marker["line"] = {"color": colour, "width": 1.6}
            trace |= {"mode": "lines+markers", "marker": marker}
        seen[colour] += 1
        traces.append(trace | {"legendrank": place})
    y_axis = style.measure_axis(measure, rangemode="tozero" if from_zero else "normal")
    return style.figure(traces, date_axis(), y_axis, showlegend=True, clickmode="none")


def scatter_figure(
    rows: list[Json],
    axes: list[tuple[str, Json]],
    names: dict[str, str],
    colours: dict[str, str],
    *,
    log: bool,
) -> Json:
    """`axes` are the title and measure of x and y. The banks in `colours` stand out."""
    (x_title, x_measure), (y_title, y_measure) = axes

    def trace(label: str, own: list[Json], colour: str, size: int, *, labelled: bool) -> Json:
        others = [row["against"] for row in own]
        return {
            "type": "scatter",
            "mode": "markers+text" if labelled else "markers",
            "name": style.plain(label),
            "x": [formatting.scaled(row["value"], x_measure) for row in others],
            "y": [formatting.scaled(row["value"], y_measure) for row in own],
            "text": [row["institution"] for row in own],
            "hovertext": [style.plain(names[row["institution"]]) for row in own],
            "hovertemplate": "%{hovertext}<br>%{x}, %{y}<extra></extra>",
            "textposition": "top center",
            "cliponaxis": False,
            "marker": {"color": colour, "size": size},
            "numbers": [
                numbers.of_estimates(y_title, own, y_measure),
                numbers.of_estimates(x_title, others, x_measure),
            ],
        }

    rest = [row for row in rows if row["institution"] not in colours]
    few = len(rows) <= _MOST_LABELLED
    traces = [trace("Other banks", rest, style.COLOURS[6], 7 if few else 4, labelled=few)]
    traces = (traces if rest else []) + [
        trace(names[bank], [row], colours[bank], 12, labelled=True)
        for row in rows
        if (bank := row["institution"]) in colours
    ]
    drawn = []
    for key, (title, measure) in zip("xy", axes, strict=True):
        axis = style.measure_axis(measure)
        axis["title"]["text"] = style.plain(f"{title}, {measure['display']['symbol']}")
        values = [value for each in traces for value in each[key]]
        drawn.append(axis | log_axis(min(values), max(values)) if log and min(values) > 0 else axis)
    return style.figure(traces, *drawn, hovermode="closest")

"""A ratio from a bank's accounts, over its peers' middle half."""

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.history import (
    date_axis,
    day_mark,
    history_trace,
    peer_traces,
)
from bankrisk_dashboard.common.client import Json


def ratio_figure(institution: Json, ratio: Json, signal: Json, marked_day: str | None) -> Json:
    series = {"institution": institution["id"], "measure": signal["id"], "tier": None}
    series |= {"horizon": None, "dates": ratio["dates"], "values": ratio["values"]}
    # What a chart's sources and downloads need to know of any measure.
    signal = signal | {"model": "accounts", "subject": "institution", "unit": "ratio, as a decimal"}
    traces = [
        *peer_traces(ratio["peers"], series, signal, "Middle half of peers"),
        history_trace(institution["name"], series, signal, style.colour(0)),
    ]
    axis = style.measure_axis(signal, rangemode="tozero")
    return style.figure(traces, date_axis(), axis, shapes=day_mark(marked_day), showlegend=True)

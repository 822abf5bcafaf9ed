"""Several banks over time, against the median and the middle half of their peers."""

from collections import Counter

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.history import date_axis, history_trace
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import RECENT_DAYS

LEAST_PEERS = 3
_QUANTILES = {"Peer lower quartile": 0.25, "Peer upper quartile": 0.75, "Peer median": 0.5}
_DASHES = ("solid", "dash", "dot")


def peer_quantiles(members: list[Json]) -> dict[str, Json]:
    """Series by label, or none if there are never enough peers.

    A value stands until the bank's next, for at most a month or so. Otherwise the band would
    jump whenever a bank quoted weekly or monthly came and went. Nothing stands after a bank's last.
    """
    import pandas as pd

    if len(members) < LEAST_PEERS:
        return {}
    panel = pd.DataFrame({s["institution"]: pd.Series(s["values"], s["dates"]) for s in members})
    panel = panel.set_axis(pd.to_datetime(panel.index)).sort_index()
    carried = panel.asfreq("D").ffill(limit=RECENT_DAYS, limit_area="inside").loc[panel.index]
    enough = carried[carried.count(axis=1) >= LEAST_PEERS]
    if enough.empty:
        return {}
    levels = enough.quantile(list(_QUANTILES.values()), axis=1)
    shared = {key: members[0][key] for key in ("measure", "tier", "horizon")}
    shared["dates"] = enough.index.strftime("%Y-%m-%d").tolist()
    return {label: shared | {"values": levels.loc[q].tolist()} for label, q in _QUANTILES.items()}


def comparison_figure(
    lines: list[tuple[str, Json, str]], peers: dict[str, Json], measure: Json
) -> Json:
    """`lines` are label, series and colour. Banks that share a colour differ in their dashes."""
    traces: list[Json] = []
    if peers:
        low, high, middle = (history_trace(k, s, measure, style.MUTED) for k, s in peers.items())
        edge = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "connectgaps": True}
        band = {"fill": "tonexty", "fillcolor": style.PEER_FILL, "name": "Middle half of peers"}
        middle["line"] |= {"width": 1}
        traces += [low | edge | {"showlegend": False}, high | edge | band, middle]
    seen: Counter[str] = Counter()
    for place, (label, series, colour) in enumerate(lines):
        trace = history_trace(label, series, measure, colour)
        trace["line"]["dash"] = _DASHES[seen[colour] % len(_DASHES)]
        seen[colour] += 1
        traces.append(trace | {"legendrank": place})
    y_axis = style.measure_axis(measure, rangemode="tozero")
    figure = style.figure(traces, date_axis(), y_axis, showlegend=True, clickmode="none")
    figure["layout"]["legend"]["traceorder"] = "normal"
    return figure

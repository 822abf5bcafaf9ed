"""A bank's history among its surroundings: its peers, the system's crises, events and alerts."""

from dataclasses import replace

from bankrisk_dashboard.charts import marks, style
from bankrisk_dashboard.charts.framing import cut_trace
from bankrisk_dashboard.charts.numbers import Numbers
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Drawing
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components.peers import Peers

_BAND_POINTS, _MOST_ALERTS = 400, 200
_SHADING = "Shaded: the system's crisis level, from 1 (yellow) to 4 (red)."
# Each bank has its own calibration or currency, so a level says nothing against another's.
_OWN_SCALES = {"distance_to_default", "share_price"}
_MONEY = "m"


def surrounded(view: View, drawing: Drawing, first: str, last: str, *, peers: bool) -> Drawing:
    """Any other drawing is returned as it is."""
    own = [
        table
        for table in drawing.numbers
        if isinstance(bank := table.columns.get("institution"), str) and bank in view.institutions
    ]
    if view.segments[:1] != ["institutions"] or not own:
        return drawing
    bank, group = own[0].columns["institution"], view.group["id"]
    traces, layout = drawing.figure["data"], drawing.figure["layout"]
    name, colour = style.plain(view.institutions[bank]["name"]), {"color": view.colours[bank]}
    traces = [
        t | {"line": t.get("line", {}) | colour} if t.get("name") == name else t for t in traces
    ]
    events = [e for e in view.once("/events").data if e["institution_id"] == bank]
    query = {"group": group, "institution": bank, "end": view.window()[1], "limit": _MOST_ALERTS}
    above = [*marks.event_marks(events), *marks.alert_marks(view.once("/alerts", **query).data)]
    has_room = "yaxis2" not in layout and not any({"fill", "stackgroup"} & set(t) for t in traces)
    wanted = _peers(view, own, first, last) if peers and has_room else None
    band, late = [], None
    if wanted:
        reply = view.once("/estimates/comparison", wait=view.waits, **wanted.query)
        band, late = wanted.traces(reply), wanted.if_pending(reply)
    above = [shown for trace in above if (shown := cut_trace(trace, first, last))["x"]]
    shading = _shading(view, first, last)
    layout = layout | {"shapes": [*shading, *layout.get("shapes", [])]}
    if band or late or above:
        layout |= {"showlegend": True} | (marks.MARK_AXIS if above else {})
    figure = {"data": [*band, *traces, *above], "layout": layout}
    notes = drawing.notes + (_SHADING,) * bool(shading)
    return replace(drawing, figure=figure, notes=notes, late_peers=late or drawing.late_peers)


def _peers(view: View, own: list[Numbers], first: str, last: str) -> Peers | None:
    """Of the five-year line, or else the first."""
    lead = min(own, key=lambda table: table.columns.get("horizon") != 5)
    measure, which = lead.measure, {key: lead.columns.get(key) for key in ("tier", "horizon")}
    if measure is None or lead.columns.get("measure") != measure["id"]:
        return None
    if measure["id"] in _OWN_SCALES or measure["display"]["symbol"] == _MONEY:
        return None
    start, end = view.window()
    query = {"measure": measure["id"], "group": view.group["id"], "start": start, "end": end}
    name = "Middle half of peers"
    if len(own) > 1:
        horizon = which["horizon"]
        name += f", {formatting.tenor(horizon) if horizon else lead.columns['series']}"
    query |= which | {"points": _BAND_POINTS}
    return Peers(query, measure, name, median=False, days=(first, last))


def _shading(view: View, first: str, last: str) -> list[Json]:
    start, end = view.window()
    measure = "crisis_level_cds" + "_as_known" * (view.parameters.get("view") == "as-known")
    query = {"measure": measure, "institution": view.group["id"], "start": start, "end": end}
    found: list[Json] = view.once("/estimates/series", **query).data
    days = zip(found[0]["dates"], found[0]["values"], strict=True) if found else ()
    is_in_view = any(level and first <= day <= last for day, level in days)
    return marks.crisis_shapes(found[0]) if is_in_view else []

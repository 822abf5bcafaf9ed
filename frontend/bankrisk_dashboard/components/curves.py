"""A day's curve, over those of a week and a month before and over its peers'."""

from bankrisk_dashboard.charts import numbers, style
from bankrisk_dashboard.charts.curves import curve_figure, curve_trace
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import MONTH, WEEK, days_before
from bankrisk_dashboard.common.view import View

_EARLIER = ((WEEK, "dash"), (MONTH, "dot"))
_PEERS = "Middle half of peers"


def curve_in_context(
    view: View, lines: dict[str, list[Json]], measure: Json, *, steps: bool = False
) -> Json:
    """As `curve_figure`. The earlier curves and the peers' are those of the first line."""
    figure = curve_figure(lines, measure, steps=steps)
    rows = next(rows for rows in lines.values() if rows)
    bank, day, tier = (rows[0][key] for key in ("institution", "date", "tier"))
    colour, seen, earlier = style.colour(0), {day}, []
    figure["data"][0]["line"]["color"] = colour
    # A page with one of a model's curves tends to have the others, so they are read together.
    of_model = [key for key, each in view.measures.items() if each["model"] == measure["model"]]
    for days, dash in _EARLIER:
        end = days_before(day, days)
        span = {"tier": tier, "start": days_before(end, days), "end": end}
        every = view.once("/estimates/latest", measure=of_model, institution=bank, **span).data
        found = [row for row in every if row["measure"] == measure["id"]]
        if found and found[0]["date"] not in seen:
            seen.add(found[0]["date"])
            label = formatting.day(found[0]["date"])
            trace = curve_trace(label, found, measure, colour, steps=steps)
            trace["line"] |= {"width": 1.2, "dash": dash}
            earlier.append(trace | ({"mode": "lines"} if len(found) > 1 else {"opacity": 0.4}))
    query = {"measure": measure["id"], "tier": tier, "group": view.group["id"], "end": day}
    peers = view.api.get("/estimates/peer-curve", **query).data
    horizons = {row["horizon"] for row in rows}
    band = _band([point for point in peers if point["horizon"] in horizons], measure, steps)
    figure["data"] = [*band, *figure["data"], *earlier]
    figure["layout"]["showlegend"] = True
    figure["layout"]["legend"] |= {"font": {"size": 11}}
    return figure


def _band(points: list[Json], measure: Json, steps: bool) -> list[Json]:
    def edge(level: str) -> Json:
        rows: list[Json] = [
            p | {"measure": measure["id"], "value": p[level], "flags": []} for p in points
        ]
        return {
            "type": "scatter",
            "mode": "lines",
            "name": _PEERS,
            "x": [row["horizon"] for row in rows],
            "y": [formatting.scaled(row["value"], measure) for row in rows],
            "line": {"width": 0, "shape": "vh" if steps else "linear"},
            "hoverinfo": "skip",
            "legendgroup": _PEERS,
            "numbers": [numbers.of_estimates(f"Peer {level} quartile", rows, measure)],
        }

    area = {"fill": "tonexty", "fillcolor": style.PEER_FILL, "legendrank": 2000}
    return [edge("lower") | {"showlegend": False}, edge("upper") | area] if len(points) > 1 else []

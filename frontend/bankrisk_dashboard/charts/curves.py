"""A measure across horizons, on one day."""

from bankrisk_dashboard.charts import numbers, style
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json

# Points that are not on a fitted curve, or lie beyond its quotes, are drawn hollow.
_HOLLOW = {"extrapolated", "needs_negative_hazard", "unreachable_quote"}


def curve_figure(lines: dict[str, list[Json]], measure: Json, *, steps: bool = False) -> Json:
    """`lines` maps labels to estimate rows. With `steps`, a value holds up to its horizon."""
    traces = [
        curve_trace(label, rows, measure, style.colour(place), steps=steps)
        for place, (label, rows) in enumerate(lines.items())
        if rows
    ]
    horizons = sorted({row["horizon"] for rows in lines.values() for row in rows})
    return style.figure(
        traces, horizon_axis(horizons), style.measure_axis(measure, rangemode="tozero")
    )


def curve_trace(
    label: str, rows: list[Json], measure: Json, colour: str, *, steps: bool = False
) -> Json:
    symbols = ["circle-open" if _HOLLOW & set(row["flags"]) else "circle" for row in rows]
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": style.plain(label),
        "x": [row["horizon"] for row in rows],
        "y": [formatting.scaled(row["value"], measure) for row in rows],
        "line": {"color": colour, "width": 2, "shape": "vh" if steps else "linear"},
        "marker": {"size": 7, "symbol": symbols},
        "numbers": [numbers.of_estimates(label, rows, measure)],
    }


def horizon_axis(horizons: list[float]) -> Json:
    """Ticks on the horizons themselves, as far as they have room."""
    ticks: list[float] = []
    for years in reversed(horizons):
        if not ticks or ticks[-1] - years >= horizons[-1] / 16:
            ticks.append(years)
    return style.axis("horizon, years", showgrid=False, rangemode="tozero", tickvals=ticks)

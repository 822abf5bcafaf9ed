"""The system's charts: the index over its bands, banks by time, and bars and cells by bank."""

from textwrap import shorten

import numpy as np

from bankrisk_dashboard.charts import marks, numbers, style
from bankrisk_dashboard.charts.history import date_axis, day_mark, history_trace
from bankrisk_dashboard.common.client import Json, Reply

_DIVERGING = [[0, "#0072B2"], [0.5, style.NEUTRAL], [1, "#C2410C"]]
# Beside the cells, it would leave them no room on a phone.
_BAR_ABOVE = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
_BAR_ABOVE |= {"lenmode": "pixels", "len": 240, "thickness": 8, "outlinewidth": 0, "nticks": 3}
# One failing bank would otherwise wash out every other cell.
_COLOUR_PERCENTILE = 97


def index_figure(
    index: Json, measure: Json, yardsticks: list[Json], events: list[Json], day: str | None
) -> Json:
    scale = measure["display"]["scale"]
    banded = [each for each in yardsticks if each["thresholds"]]
    # The last band has no upper edge, so it is drawn to far above the axis.
    top = 10 * scale * max(index["values"] + [each["thresholds"][-1] for each in banded])
    line: Json = history_trace("Index", index, measure, style.INK) | {"legendrank": 1}
    line["numbers"] += _band_numbers(banded, measure)
    return style.figure(
        [*_band_traces(banded, index["dates"][-1], scale, top), line, *marks.event_marks(events)],
        date_axis() | {"range": [index["dates"][0], index["dates"][-1]]},
        style.measure_axis(measure, rangemode="tozero"),
        shapes=day_mark(day),
        **marks.MARK_AXIS,
    )


def heat_map(
    means: Reply,
    names: dict[str, str],
    measure: Json,
    behind: list[numbers.Numbers],
    day: str | None,
) -> Json:
    """A row per bank of /estimates/means. `behind` is what a download holds."""
    banks = [row["institution"] for row in means.data]
    grid = np.array([row["values"] for row in means.data], float) * measure["display"]["scale"]
    reach = float(np.nanpercentile(np.abs(grid), _COLOUR_PERCENTILE)) or 1.0
    symbol = measure["display"]["symbol"]
    trace = {
        "type": "heatmap",
        "x": means.meta["dates"],
        "y": banks,
        "z": [[None if np.isnan(cell) else cell for cell in row] for row in grid.round(1).tolist()],
        "colorscale": _DIVERGING,
        "zmin": -reach,
        "zmax": reach,
        "ygap": 1,
        "hoverongaps": False,
        "colorbar": _BAR_ABOVE | {"ticksuffix": f" {symbol}"},
        "numbers": behind,
        "hovertemplate": f"%{{y}}<br>%{{x|%-d %b %Y}}: %{{z:,.1f}} {symbol}<extra></extra>",
    }
    y_axis = _bank_axis({bank: names[bank] for bank in banks})
    # Beside the names, a phone has so little width that the dates stand on end.
    x_axis = date_axis() | {"automargin": True}
    return style.figure([trace], x_axis, y_axis, hovermode="closest", shapes=day_mark(day))


def bank_bars(shares: dict[str, float], names: dict[str, str], unit: str, decimals: int) -> Json:
    """Decimals, drawn in percent, with the largest on top."""
    banks = sorted(shares, key=lambda bank: -shares[bank])
    columns = {"institution": banks, "value": [shares[bank] for bank in banks]}
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": [100 * shares[bank] for bank in banks],
        "numbers": [numbers.Numbers(columns, unit="share, as a decimal")],
        "y": banks,
        "marker": {"color": style.colour(0)},
        "texttemplate": f"%{{x:,.{decimals}f}}",
        "textposition": "auto",
        "hoverinfo": "skip",
    }
    return style.figure([trace], style.axis(unit), _bank_axis({b: names[b] for b in banks}))


def matrix_figure(cells: list[list[float]], names: dict[str, str]) -> Json:
    """To the nearest tenth: the draws behind a cell resolve no more."""
    shown = [
        [None if row == column else 100 * round(cell, 1) for column, cell in enumerate(line)]
        for row, line in enumerate(cells)
    ]
    trace = {
        "type": "heatmap",
        "x": list(names),
        "y": list(names),
        "z": shown,
        "colorscale": [[0, style.NEUTRAL], [1, "#C2410C"]],
        "zmin": 0,
        "zmax": 100,
        "xgap": 2,
        "ygap": 2,
        "showscale": False,
        "hoverongaps": False,
        "numbers": [numbers.of_pairs(list(names), cells, "given", "probability, as a decimal")],
        "texttemplate": "%{z:.0f}",
        "hovertemplate": "%{y}, if %{x} defaults: about %{z:.0f}%<extra></extra>",
    }
    x_axis = style.axis("If this bank defaults", type="category", side="top", showgrid=False)
    return style.figure([trace], x_axis, _bank_axis(names), hovermode="closest")


def rows_height(banks: int) -> int:
    return 90 + banks * (24 if banks <= 25 else 15)


def _bank_axis(names: dict[str, str]) -> Json:
    labels = {bank: style.plain(shorten(name, 30, placeholder="…")) for bank, name in names.items()}
    return style.axis(
        type="category", autorange="reversed", showgrid=False, dtick=1, labelalias=labels
    )


def _band_traces(yardsticks: list[Json], last_day: str, scale: float, top: float) -> list[Json]:
    """Steps, because as-known thresholds move each month. Each fills down to the one before."""
    if not yardsticks:
        return []
    edges = [[scale * level for level in each["thresholds"]] + [top] for each in yardsticks]
    return [
        {
            "type": "scatter",
            "mode": "lines",
            "name": f"Level {band}",
            "x": [each["date"] for each in yardsticks] + [last_day],
            "y": [row[band] for row in [*edges, edges[-1]]],
            "line": {"width": 0, "shape": "hv"},
            "hoverinfo": "skip",
            "showlegend": band > 0,
            "backdrop": True,
        }
        | ({"fill": "tonexty", "fillcolor": style.BAND_FILLS[band - 1]} if band else {})
        for band in range(len(style.BAND_FILLS) + 1)
    ]


def _band_numbers(yardsticks: list[Json], measure: Json) -> list[numbers.Numbers]:
    return [
        numbers.Numbers(
            {
                "series": f"Level {band + 1} from",
                "date": [each["date"] for each in yardsticks],
                "value": [each["thresholds"][band] for each in yardsticks],
            },
            measure,
            steps=True,
        )
        for band in range(len(style.BAND_FILLS))
    ]

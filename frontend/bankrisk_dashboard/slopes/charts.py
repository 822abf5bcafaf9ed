"""Lines with a band of doubt around them: a bond curve, and the slope's coefficient."""

from bankrisk_dashboard.charts import numbers, style
from bankrisk_dashboard.charts.curves import horizon_axis
from bankrisk_dashboard.common.client import Json

_TWO_SIDED_95 = 1.96
_BETA_RANGE = (-1.0, 3.0)


def beta_figure(pooled: list[Json], by_rating: dict[str, list[Json]]) -> Json:
    def column(rows: list[Json], name: str) -> list[float]:
        return [row[name] for row in rows]

    years, betas = column(pooled, "years"), column(pooled, "beta")
    low, high = column(pooled, "beta_low"), column(pooled, "beta_high")
    traces = [_band(years, low, high, 0), _line("All banks", years, betas, 0)]
    for place, (name, rows) in enumerate(by_rating.items(), start=1):
        label = f"{name.capitalize()} ratings"
        traces.append(_line(label, column(rows, "years"), column(rows, "beta"), place, dash="dot"))
    for trace, rows in zip(traces[1:], [pooled, *by_rating.values()], strict=True):
        names = ("years", "beta", "beta_low", "beta_high")
        columns = {"series": trace["name"]} | {name: column(rows, name) for name in names}
        trace["numbers"] = [numbers.Numbers(columns, unit="coefficient")]
    unbiased = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1}
    # The shortest maturities' intervals are so wide that they would flatten the rest.
    span = [
        max(min(0, *low), min(_BETA_RANGE[0], *betas)),
        min(max(high), max(_BETA_RANGE[1], *betas)),
    ]
    return style.figure(
        traces,
        style.axis("years ahead", showgrid=False),
        style.axis("β", hoverformat=".2f", range=[span[0] - 0.1, max(span[1], 1) + 0.1]),
        shapes=[unbiased | {"line": {"color": style.MUTED, "width": 1, "dash": "dash"}}],
    )


def bond_curve_figure(rows: list[Json], details: Json, measure: Json) -> Json:
    """The fitted curve with its 95% band and its forwards, among the bonds that traded."""

    def shown(values: list[float]) -> list[float]:
        return [value * measure["display"]["scale"] for value in values]

    years, spreads = [row["horizon"] for row in rows], [row["value"] for row in rows]
    margins = [_TWO_SIDED_95 * details["standard_errors"][f"{year:g}"] for year in years]
    low, high = ([s + sign * m for s, m in zip(spreads, margins, strict=True)] for sign in (-1, 1))
    symbols = ["circle-open" if "outside_traded" in row["flags"] else "circle" for row in rows]
    curve = _line("Fitted spread", years, shown(spreads), 0)
    (first, last), bonds = details.get("reach", (0, 10)), details["bonds"]
    quarters = [n / 4 for n in range(len(details["forward_spreads"])) if first <= n / 4 <= last]
    forwards = [details["forward_spreads"][round(4 * years)] for years in quarters]
    traded: Json = {
        "type": "scatter",
        "mode": "markers",
        "name": "Bonds",
        "x": [round(bond["years"], 1) for bond in bonds],
        "y": shown([bond["carried_spread"] for bond in bonds]),
        "text": [style.plain(bond["bond"]) for bond in bonds],
        "marker": {"color": style.colour(1), "size": 8, "symbol": "diamond"},
    }
    traces = [
        _band(years, shown(low), shown(high), 0),
        curve | {"mode": "lines+markers", "marker": {"size": 7, "symbol": symbols}},
        _line("Forward spread", quarters, shown(forwards), 2, dash="dot"),
        traded,
    ]
    fitted = numbers.of_estimates("Fitted spread", rows, measure).columns
    carried: Json = {"series": "Bonds", "bond": [bond["bond"] for bond in bonds]}
    carried |= {"horizon": [bond["years"] for bond in bonds]}
    tables = (
        fitted | {"low": low, "high": high},
        {"series": "Forward spread", "horizon": quarters, "value": forwards},
        carried | {"value": [bond["carried_spread"] for bond in bonds]},
    )
    traces[1]["numbers"] = [numbers.Numbers(columns, measure) for columns in tables]
    longest = max(bond["years"] for bond in bonds)
    ticks = [*years, *(year for year in (15, 20, 25, 30) if year < longest + 2)]
    y_axis = style.measure_axis(measure, rangemode="tozero")
    return style.figure(traces, horizon_axis(ticks), y_axis, hovermode="closest")


def _line(name: str, x: list[float], y: list[float], place: int, dash: str = "solid") -> Json:
    line = {"color": style.colour(place), "width": 2, "dash": dash}
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "line": line}


def _band(x: list[float], low: list[float], high: list[float], place: int) -> Json:
    return {
        "type": "scatter",
        "mode": "none",
        "x": x + x[::-1],
        "y": high + low[::-1],
        "fill": "toself",
        "fillcolor": style.colour(place),
        "opacity": 0.15,
        "hoverinfo": "skip",
        "showlegend": False,
    }

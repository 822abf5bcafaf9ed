"""Models' curves against the market's."""

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.curves import curve_figure, curve_trace
from bankrisk_dashboard.common.client import Json

# The fitted curves often coincide, so colour alone would hide one under another.
_DASHES = ("solid", "dash", "dot", "dashdot")


def fitted_figure(fitted: dict[str, list[Json]], market: list[Json], measure: Json) -> Json:
    """Lines for the models in the order given, then points for the market."""
    figure = curve_figure(fitted, measure)
    for trace, dash in zip(figure["data"], _DASHES, strict=False):
        trace["mode"], trace["line"]["dash"] = "lines", dash
    points = curve_trace("Market", market, measure, style.INK)
    marker = {"size": 9, "color": style.INK}
    figure["data"].append(points | {"mode": "markers", "marker": marker})
    figure["layout"]["showlegend"] = True
    return figure

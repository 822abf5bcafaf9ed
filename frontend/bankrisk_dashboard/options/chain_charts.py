"""One day's option chain: the density that it implies, and its quotes against a model."""

import numpy as np

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.numbers import Numbers
from bankrisk_dashboard.common.client import Json

_BINS, _STEPS_A_BIN = 50, 40
_TAIL_LEFT_OUT = 0.005
# A normal kernel this many deviations wide makes the density about 3% wider.
_SMOOTHING = 0.25


def density_figure(density: Json, currency: str, default_label: str) -> Json:
    """As chances of equal price ranges, so that default, which has no width, shares their scale.

    Smoothed over neighbouring strikes, where the fitted density follows every cent of noise.
    """
    width = _last_price(density) / _BINS
    prices = (np.arange(_BINS * _STEPS_A_BIN) + 0.5) * width / _STEPS_A_BIN
    chances = 100 * width * _smoothed(density, prices).reshape(_BINS, -1).mean(axis=1)
    default = 100 * density["default_mass"]
    bar = {"type": "bar", "width": 0.9 * width}
    survives: Json = {
        "name": "The shares keep a value",
        "x": ((np.arange(_BINS) + 0.5) * width).tolist(),
        "y": chances.tolist(),
        "type": "scatter",
        "mode": "lines",
        "line": {"color": style.colour(0), "width": 1.6, "shape": "spline"},
        "fill": "tozeroy",
        "fillcolor": f"{style.colour(0)}30",
    }
    fails = {"name": "Default", "x": [-width], "y": [default], "marker": {"color": style.colour(1)}}
    prices_shown = {"price": [0.0, *survives["x"]], "price_step": [0.0] + [width] * _BINS}
    drawn = prices_shown | {"value": [density["default_mass"], *(chances / 100).tolist()]}
    survives["numbers"] = [Numbers(drawn, unit=f"probability, as a decimal; prices in {currency}")]
    label = {"text": default_label, "x": -width, "y": default, "ax": 30, "ay": -28}
    label |= {
        "xanchor": "left",
        "arrowcolor": style.colour(1),
        "arrowwidth": 1,
        "bgcolor": style.PAPER,
    }
    return style.figure(
        [survives, bar | fails],
        style.axis(f"Share price at expiry, {currency}", showgrid=False, hoverformat=",.2f"),
        style.axis(f"% chance, in steps of {width:.3g} {currency}", hoverformat=".2f"),
        annotations=[label | {"font": {"color": style.colour(1)}}],
    )


def repricing_figure(quotes: Json, currency: str) -> Json:
    """Each quote as a bar from bid to ask, under the model's line; a colour for each expiry."""
    days, strike, bid, ask, model, is_call = (
        np.array(quotes[name]) for name in ("days", "strike", "bid", "ask", "model", "is_call")
    )
    traces: list[Json] = []
    for place, term in enumerate(np.unique(days).tolist()):
        rows, colour = days == term, style.colour(place)
        shared = {"type": "scatter", "x": strike[rows].tolist(), "legendgroup": str(term)}
        half_spread = (ask - bid)[rows] / 2
        market = {
            "name": f"{term} days",
            "mode": "markers",
            "y": (bid[rows] + half_spread).tolist(),
            "error_y": {"array": half_spread.tolist(), "thickness": 1, "width": 2},
            "marker": {"color": colour, "size": 4},
            "text": [
                f"{'call' if call else 'put'} {low:g} to {high:g}, model {value:.4g}"
                for call, low, high, value in zip(
                    is_call[rows], bid[rows], ask[rows], model[rows], strict=True
                )
            ],
            "hovertemplate": "%{text}",
        }
        line = {"mode": "lines", "y": model[rows].tolist(), "line": {"color": colour, "width": 1}}
        traces += [shared | market, shared | line | {"showlegend": False, "hoverinfo": "skip"}]
    columns = {name: quotes[name] for name in ("days", "strike", "is_call", "bid", "ask", "model")}
    traces[0]["numbers"] = [Numbers(columns, unit=currency)]
    limits = np.log10([bid.min() / 2, ask.max() * 1.5]).tolist()
    return style.figure(
        traces,
        style.axis(f"Strike, {currency}", showgrid=False),
        style.axis(f"Price, {currency}", type="log", range=limits, dtick=1, tickformat=",~g"),
        showlegend=True,
    )


def _heights(density: Json, prices: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(np.interp(prices, density["prices"], density["log_density"])))


def _smoothed(density: Json, prices: np.ndarray) -> np.ndarray:
    """On evenly spaced prices from zero, which are mirrored there so that no chance is lost."""
    step = prices[1] - prices[0]
    deviation = max(min(_SMOOTHING * density["moments"]["deviation"], prices[-1] / 25) / step, 1)
    reach = int(4 * deviation)
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
    wider = np.abs(prices[0] + step * np.arange(-reach, len(prices) + reach))
    return np.convolve(_heights(density, wider), kernel / kernel.sum(), "valid")


def _last_price(density: Json) -> float:
    prices, step = np.linspace(0, density["prices"][-1], 5000, retstep=True)
    beyond = np.cumsum(_heights(density, prices)[::-1])[::-1] * step
    return float(max(prices[beyond > _TAIL_LEFT_OUT].max(initial=0), density["forward"]))

"""The four models by name, and their curves once the parameters are known."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Floats
from bankrisk.quant.curve_models.affine import Cir, Ols
from bankrisk.quant.curve_models.first_passage import FirstPassage
from bankrisk.quant.curve_models.results import CurveStates
from bankrisk.quant.curve_models.sample import HORIZONS, as_curves

CurveModel = FirstPassage | Cir | Ols

_MODELS: dict[str, CurveModel] = {
    "df": FirstPassage(("drift", "lag")),
    "black_cox": FirstPassage(("drift",)),
    "cir": Cir(),
    "ols": Ols(),
}
MODELS = tuple(_MODELS)


def find_model(name: str) -> CurveModel:
    if name not in _MODELS:
        raise InvalidRequestError(f"No curve model is called {name!r}: use {', '.join(MODELS)}.")
    return _MODELS[name]


def track(
    model: str, parameters: Mapping[str, float], weights: ArrayLike, senior: Floats
) -> CurveStates:
    """Each day's state, hazard and fitted curve, from a fit's parameters and weights.

    `senior` is [days, 6] average default rates at HORIZONS, as decimals, with NaN for gaps. The
    state makes the model's weighted rate equal the market's over the horizons quoted that day,
    so one quote is enough. A day's result depends on that day alone, bit for bit.
    """
    return find_model(model).track(parameters, np.asarray(weights, np.float64), as_curves(senior))


def model_rates(
    model: str, parameters: Mapping[str, float], state: ArrayLike, horizons: ArrayLike = HORIZONS
) -> Floats:
    """Average default rates, −ln(survival)/horizon, at any state and any horizons in years.

    One state gives [horizons]; an array of states gives [states, horizons].
    """
    states = np.array(state, dtype=np.float64)
    years = np.array(horizons, dtype=np.float64).ravel()
    if not (np.isfinite(years) & (years > 0)).all():
        raise InvalidRequestError("A horizon must be a number of years above zero.")
    rates = find_model(model).rates(parameters, states.ravel(), years)
    return rates.reshape(*states.shape, years.size)

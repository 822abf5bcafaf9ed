"""The index as it would have been published: weights and bands renewed each month."""

from contextlib import suppress

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.systemic.bands import BANDS, DEFAULT_BANDS, BandRule, Bands, crisis_bands
from bankrisk.quant.systemic.index import ComponentWeights, component_weights, index_levels
from bankrisk.quant.systemic.panel import months


def weights_as_known(
    dates: Dates, levels: Floats
) -> tuple[Floats, Floats, ComponentWeights | None]:
    """Each day's weights [days, banks] and variance explained, and the last day's estimate.

    A month's weights come from every day before that month. They are NaN until two banks have
    enough history, and a newcomer enters with the first month by which it has.
    """
    weights, explained = np.full(levels.shape, np.nan), np.full(len(dates), np.nan)
    standing = None
    for month in months(dates):
        with suppress(NotEnoughDataError):
            standing = component_weights(levels[: month.start])
        if standing is not None:
            weights[month] = standing.weights
            explained[month] = standing.variance_explained
    return weights, explained, standing


def bands_as_known(
    dates: Dates, levels: Floats, weights: Floats, rule: BandRule = DEFAULT_BANDS
) -> tuple[Floats, Bands | None]:
    """The thresholds in force on each day [days, 4], and the bands behind the last day's.

    A month's thresholds come from the days before it, so an episode counts only once it is over.
    Those days are restated on that month's `weights` [days, banks]: an index published under other
    weights is another index, and its level says little about this one's.
    """
    thresholds = np.full((len(dates), BANDS), np.nan)
    standing = None
    for month in months(dates):
        restated = index_levels(levels[: month.start], weights[month.start]).values
        with suppress(NotEnoughDataError):
            standing = crisis_bands(dates[: month.start], restated, rule)
        if standing is not None:
            thresholds[month] = standing.thresholds
    return thresholds, standing

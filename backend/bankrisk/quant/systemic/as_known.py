"""The index as it would have been published: weights and bands renewed each month."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.systemic.bands import BANDS, DEFAULT_BANDS, BandRule, Bands, crisis_bands
from bankrisk.quant.systemic.index import ComponentWeights, component_weights, index_levels
from bankrisk.quant.systemic.panel import months

_Estimate = TypeVar("_Estimate")


@dataclass(frozen=True)
class SettledMonths:
    """What a panel's first months were given by an earlier run, on the same days before each."""

    weights: Floats
    """[months, banks]"""
    variance_explained: Floats
    """[months]"""
    thresholds: Floats
    """[months, 4]"""


def weights_as_known(
    dates: Dates, levels: Floats, settled: SettledMonths | None = None
) -> tuple[Floats, Floats, ComponentWeights | None]:
    """Each day's weights [days, banks] and variance explained, and the last day's estimate.

    A month's weights come from every day before that month. They are NaN until two banks have
    enough history, and a newcomer enters with the first month by which it has.
    """
    weights, explained = np.full(levels.shape, np.nan), np.full(len(dates), np.nan)
    if settled:
        _repeat_by_month(settled.weights, dates, weights)
        _repeat_by_month(settled.variance_explained, dates, explained)
    standing = None
    for month, standing in _renewed(
        lambda month: component_weights(levels[: month.start]), dates, settled
    ):
        weights[month] = standing.weights
        explained[month] = standing.variance_explained
    return weights, explained, standing


def bands_as_known(
    dates: Dates,
    levels: Floats,
    weights: Floats,
    rule: BandRule = DEFAULT_BANDS,
    settled: SettledMonths | None = None,
) -> tuple[Floats, Bands | None]:
    """The thresholds in force on each day [days, 4], and the bands behind the last day's.

    A month's thresholds come from the days before it, so an episode counts only once it is over.
    Those days are restated on that month's `weights` [days, banks]: an index published under other
    weights is another index, and its level says little about this one's.
    """

    def bands_of(month: slice) -> Bands:
        restated = index_levels(levels[: month.start], weights[month.start]).values
        return crisis_bands(dates[: month.start], restated, rule)

    thresholds = np.full((len(dates), BANDS), np.nan)
    if settled:
        _repeat_by_month(settled.thresholds, dates, thresholds)
    standing = None
    for month, standing in _renewed(bands_of, dates, settled):
        thresholds[month] = standing.thresholds
    return thresholds, standing


def _repeat_by_month(monthly: Floats, dates: Dates, daily: Floats) -> None:
    for month, value in zip(months(dates), monthly, strict=False):
        daily[month] = value


def _renewed(
    estimate: Callable[[slice], _Estimate], dates: Dates, settled: SettledMonths | None
) -> Iterator[tuple[slice, _Estimate]]:
    """The months that are not settled, and always the last, each with its own estimate or else
    the latest that an earlier month had."""
    periods = months(dates)
    first = min(len(settled.weights) if settled else 0, len(periods) - 1)
    standing = None
    for number, month in enumerate(periods[first:]):
        for candidate in [month] if number else periods[first::-1]:
            with suppress(NotEnoughDataError):
                standing = estimate(candidate)
                break
        if standing is not None:
            yield month, standing

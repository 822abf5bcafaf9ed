"""Table 2: mean spreads and slopes, for all curves and by rating, size and leverage."""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant import clustered
from bankrisk.quant.arrays import Bools, Floats
from bankrisk.quant.slopes import forwards
from bankrisk.quant.slopes.panel import MIN_FIRMS, RATIOS, SlopePanel

LEVELS = (3, 5, 7, 10)
_A_MINUS = 10


@dataclass(frozen=True)
class Mean:
    """`error` is None for fewer than three firms or quarters."""

    value: float
    error: float | None


@dataclass(frozen=True)
class Averages:
    """`levels` is by years, as in "5", and `slopes` by name, as in "10-3"."""

    sample: str
    curves: int
    firms: int
    levels: dict[str, Mean]
    slopes: dict[str, Mean]


def averages(panel: SlopePanel) -> list[Averages]:
    """Ratings part at A−, and size and leverage at their medians. An empty sample is left out."""
    has_curve = np.asarray(np.isfinite(panel.forwards).all(axis=2))
    leverage = panel.ratios[..., RATIOS.index("assets_to_equity")]
    samples = {
        "all": has_curve,
        "low_rating": has_curve & (panel.ratings < _A_MINUS),
        "high_rating": has_curve & (panel.ratings >= _A_MINUS),
        **halves(panel.sizes, has_curve, "small", "large"),
        **halves(leverage, has_curve, "low_leverage", "high_leverage"),
    }
    return [_of_sample(panel, name, cells) for name, cells in samples.items() if cells.any()]


def halves(values: Floats, among: Bools, below: str, above: str) -> dict[str, Bools]:
    """By the given names. The median itself goes below, and an unknown value in neither."""
    known = values[among & np.isfinite(values)]
    median = np.median(known) if len(known) else np.nan
    return {below: among & (values <= median), above: among & (values > median)}


def _of_sample(panel: SlopePanel, name: str, cells: Bools) -> Averages:
    curves, (quarters, firms) = panel.forwards[cells], np.nonzero(cells)
    constant = np.ones((len(curves), 1))

    def mean(values: Floats) -> Mean:
        """A firm stays wide for years and all firms widen together: the larger error counts."""
        if min(len(set(quarters)), len(set(firms))) < MIN_FIRMS:
            return Mean(float(values.mean()), None)
        errors = [clustered.jackknife(values, constant, by).errors[0] for by in (quarters, firms)]
        return Mean(float(values.mean()), float(max(errors)))

    return Averages(
        sample=name,
        curves=len(curves),
        firms=len(set(firms)),
        levels={str(years): mean(forwards.spread_at(curves, years)) for years in LEVELS},
        slopes={slope: mean(values) for slope, values in forwards.slopes(curves).items()},
    )

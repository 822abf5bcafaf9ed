"""A risk-neutral density of the share price at expiry, with a point mass at zero for default."""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Floats

_NEGLIGIBLE_DROP = 40.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2


@dataclass(frozen=True)
class Moments:
    """Of the share price at expiry, default included. A normal's kurtosis is 3."""

    mean: float
    deviation: float
    skewness: float
    kurtosis: float


@dataclass(frozen=True)
class Density:
    """exp of a function that is linear between `knots`; both are in units of the forward.

    The mass that the fit spreads over [−depth, 0] is the probability of default.
    """

    forward: float
    depth: float
    knots: Floats
    log_density: Floats

    @property
    def default_mass(self) -> float:
        return self.depth * float(np.exp(self.log_density[0]))

    def at(self, prices: Floats) -> Floats:
        """Probability per unit of share price. It integrates to one less the default mass."""
        logs = np.interp(prices / self.forward, self.knots, self.log_density, -np.inf, -np.inf)
        return np.exp(logs) / self.forward

    def curve(self, points: int = 200, tail: float = 0.002) -> tuple[Floats, Floats]:
        """Prices from zero to where only `tail` of the mass is left, and the density, to chart."""
        grid = np.linspace(0.0, self.knots[-1], 5001)
        beyond = np.cumsum(np.exp(np.interp(grid, self.knots, self.log_density))[::-1])[::-1]
        end = max(grid[np.count_nonzero(beyond * grid[1] > tail) - 1], 1.0)
        prices = np.linspace(0.0, end * self.forward, points)
        return prices, self.at(prices)

    def calls(self) -> Floats:
        """Undiscounted calls struck at the inner knots, in units of the forward."""
        mass, mean = np.cumsum(self._segment_moments(0.0, 1)[:, ::-1], axis=1)[:, ::-1]
        return (mean - self.knots[:-1] * mass)[1:]

    def moments(self) -> Moments:
        """The mean and deviation are in the share's currency."""
        at_zero = self.default_mass * (-1.0) ** np.arange(5)
        _, first, second, third, fourth = self._segment_moments(1.0, 4).sum(axis=1) + at_zero
        return Moments(
            mean=float(self.forward * (1 + first)),
            deviation=float(self.forward * np.sqrt(second)),
            skewness=float(third / second**1.5),
            kurtosis=float(fourth / second**2),
        )

    def _segment_moments(self, centre: float, order: int) -> Floats:
        """∫ (x − centre)^k f(x) dx over each segment; a row for each k up to `order`.

        Gauss-Legendre from the segment's higher end, over the part where f is not negligible.
        """
        rise, width = np.diff(self.log_density), np.diff(self.knots)
        share = _NEGLIGIBLE_DROP / np.maximum(np.abs(rise), _NEGLIGIBLE_DROP)
        along = share[:, None] * _NODES
        along = np.where(rise[:, None] > 0, 1 - along, along)
        mass = np.exp(self.log_density[:-1, None] + rise[:, None] * along)
        mass *= (share * width)[:, None] * _WEIGHTS
        offset = self.knots[:-1, None] + width[:, None] * along - centre
        rows = []
        for _ in range(order + 1):
            rows.append(mass.sum(axis=1))
            mass *= offset
        return np.array(rows)

"""Global search along the hazard rate."""

from collections.abc import Callable

from bankrisk.quant.options.jump_surface import HAZARD_GRID


class HazardProfile:
    """A misfit as a function of the hazard rate: scanned on a grid, then refined in every dip."""

    def __init__(self, misfit: Callable[[float], float]) -> None:
        from scipy.optimize import minimize_scalar

        self._misfit = misfit
        grid = HAZARD_GRID.tolist()
        values = [misfit(hazard) for hazard in grid]
        self._seen = dict(zip(grid, values, strict=True))
        for point, value in enumerate(values):
            below, above = max(point - 1, 0), min(point + 1, len(grid) - 1)
            if value <= values[above] and (point == 0 or value < values[below]):
                dip = minimize_scalar(
                    lambda hazard: misfit(hazard) ** 2,
                    bounds=(grid[below], grid[above]),
                    options={"xatol": 1e-5 * grid[above]},
                )
                self._seen[float(dip.x)] = float(dip.fun) ** 0.5
        self.hazard = min(self._seen, key=self._seen.__getitem__)
        self.misfit = self._seen[self.hazard]

    def within(self, ceiling: float) -> tuple[float, float]:
        """The lowest and highest rates whose misfit is at most `ceiling`, itself above the best."""
        rates = sorted(self._seen)
        good = [point for point, hazard in enumerate(rates) if self._seen[hazard] <= ceiling]
        first, last = good[0], good[-1]
        return (
            self._edge(rates[first], rates[max(first - 1, 0)], ceiling),
            self._edge(rates[last], rates[min(last + 1, len(rates) - 1)], ceiling),
        )

    def _edge(self, inside: float, outside: float, ceiling: float) -> float:
        from scipy.optimize import brentq

        if inside == outside:
            return inside
        return brentq(lambda hazard: self._misfit(hazard) - ceiling, inside, outside, xtol=1e-7)

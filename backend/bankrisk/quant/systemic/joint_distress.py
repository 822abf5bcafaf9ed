"""Joint distress by CIMDO (Segoviano and Goodhart 2009).

The posterior is the distribution nearest the prior, in cross-entropy, whose marginals are today's
PoDs: posterior(state) ∝ prior(state) × exp(Σ multiplier × [bank is distressed]).
"""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Bools, Floats, Ints
from bankrisk.quant.systemic.distress_prior import SMALLEST_POD, DistressStates

RELATIVE_TOLERANCE = 1e-6
MAX_STEPS = 200
LONGEST_STEP = 4.0


@dataclass(frozen=True)
class JointDistress:
    """One day's probabilities, over the horizon and under the measure of the PoDs."""

    two_or_more: float
    expected_given_one: float
    """The expected number of banks in distress, given that at least one is."""
    conditional: Floats
    """[banks, banks] P(row in distress | column in distress); NaN for a bank without a PoD."""
    any_other_given: Floats
    """[banks] P(at least one other bank in distress | this one is)."""


@dataclass(frozen=True)
class DistressHistory:
    """Each array is [days]. Values are NaN with fewer than two PoDs, or when `unsolved`."""

    two_or_more: Floats
    expected_given_one: Floats
    banks: Ints
    membership_changed: Bools
    """The banks differ from those behind the previous value: a jump may not be a market move."""
    unsolved: Bools


def joint_distress(states: DistressStates, pods: Floats) -> JointDistress:
    """Tilt the prior to one day's `pods` [banks]. A bank with NaN is summed out."""
    present = states.modelled & np.isfinite(pods)
    if present.sum() < 2:
        raise NotEnoughDataError(
            "Joint distress needs default probabilities of two banks that day."
        )
    tilt = _Tilt(states, present)
    posterior = tilt.to(pods)
    if posterior is None:
        raise NotEnoughDataError(
            "The prior's draws cannot reproduce these default probabilities. Recalibrate it on a "
            "history that includes such levels, or use a smaller group."
        )
    together = (tilt.distressed * posterior) @ tilt.distressed.T
    marginals = np.diag(together)
    conditional = np.full((len(pods), len(pods)), np.nan)
    conditional[np.ix_(present, present)] = together / marginals
    any_other = np.full(len(pods), np.nan)
    any_other[present] = tilt.distressed @ (posterior * (tilt.failures >= 2)) / marginals
    return JointDistress(*tilt.summary(posterior), conditional, any_other)


def joint_distress_history(states: DistressStates, pods: Floats) -> DistressHistory:
    """The two summary measures on every day of `pods` [days, banks].

    Given the prior, no value depends on a later day. Bridge holidays first with `carry_forward`.
    """
    present = states.modelled & np.isfinite(pods)
    banks = present.sum(axis=1)
    summaries = np.full((len(pods), 2), np.nan)
    tilt = None
    for day in np.flatnonzero(banks >= 2):
        if tilt is None or (tilt.present != present[day]).any():
            tilt = _Tilt(states, present[day])
        posterior = tilt.to(pods[day])
        if posterior is None:
            tilt = None
        else:
            summaries[day] = tilt.summary(posterior)
    solved = np.isfinite(summaries[:, 0])
    rows = np.flatnonzero(solved)
    changed = np.zeros(len(pods), dtype=bool)
    changed[rows[1:]] = (present[rows[1:]] != present[rows[:-1]]).any(axis=1)
    return DistressHistory(summaries[:, 0], summaries[:, 1], banks, changed, (banks >= 2) & ~solved)


class _Tilt:
    """Minimises the convex dual, ln Σ prior × exp(multipliers · state) - multipliers · PoDs.

    Each day starts from the previous day's multipliers and curvature. The Hessian costs as much as
    several gradients, so it is recomputed only when BFGS updates stop halving the error.
    """

    def __init__(self, states: DistressStates, present: Bools) -> None:
        self.present = present
        self.distressed = np.ascontiguousarray(states.distressed[:, present].T)
        self.failures = self.distressed.sum(axis=0)
        self._at_least = np.array([self.failures >= 1, self.failures >= 2], dtype=np.float64)
        self._posterior = states.mass
        self._marginals = self.distressed @ states.mass
        self._inverse = self._inverse_hessian()

    def to(self, pods: Floats) -> Floats | None:
        """The posterior [states], or None if no tilt gives these PoDs."""
        target = pods[self.present].clip(SMALLEST_POD, 1 - SMALLEST_POD)
        scale = np.minimum(target, 1 - target)
        last_error = np.inf
        for _ in range(MAX_STEPS):
            error = np.max(np.abs(self._marginals - target) / scale)
            if error <= RELATIVE_TOLERANCE:
                return self._posterior
            if error > last_error / 2:
                self._inverse = self._inverse_hessian()
            last_error = error
            if not self._descend(target):
                break
        return None

    def summary(self, posterior: Floats) -> tuple[float, float]:
        one_or_more, two_or_more = self._at_least @ posterior
        return float(two_or_more), float(posterior @ self.failures / one_or_more)

    def _descend(self, target: Floats) -> bool:
        step = self._inverse @ (target - self._marginals)
        step *= min(1.0, LONGEST_STEP / np.abs(step).max())
        for _ in range(40):
            exponent = step @ self.distressed - step @ target
            if exponent.max() < 50:
                tilted = self._posterior * np.exp(exponent)
                # The log of this sum is the change in the dual; the margin is for rounding.
                if (total := tilted.sum()) <= 1 + 1e-14:
                    break
            step /= 2
        else:
            return False
        self._posterior = tilted / total
        marginals = self.distressed @ self._posterior
        moved, self._marginals = marginals - self._marginals, marginals
        if (curvature := step @ moved) > 1e-30:
            projection = np.eye(len(step)) - np.outer(step, moved) / curvature
            self._inverse = projection @ self._inverse @ projection.T
            self._inverse += np.outer(step, step) / curvature
        return True

    def _inverse_hessian(self) -> Floats:
        weighted = self.distressed * np.sqrt(self._posterior)
        hessian = weighted @ weighted.T - np.outer(self._marginals, self._marginals)
        ridge = np.diag(1e-12 * self._marginals + 1e-30)
        return np.asarray(np.linalg.inv(hessian + ridge), dtype=np.float64)

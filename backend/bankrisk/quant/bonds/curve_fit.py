"""A spread curve from one firm-quarter's trades (section 3.2.2)."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.bonds.likelihood import Moments, QuarterLikelihood
from bankrisk.quant.bonds.prior import STARTING_PRIOR, Prior, pooled_prior
from bankrisk.quant.bonds.riskless import RisklessModel
from bankrisk.quant.bonds.spread_model import SpreadModel
from bankrisk.quant.bonds.trades import Trades

HORIZONS = np.array([1.0, 2.0, 3.0, 5.0, 7.0, 10.0])
_SLOPE = (HORIZONS == 10).astype(float) - (HORIZONS == 3)
_NUDGE = 1e-6
_MOST_STEPS, _LONGEST_STEP, _MOST_HALVINGS = 100, 1.5, 12
# In units of log likelihood: the mode is then about a hundredth of a standard error away.
_SETTLED = 1e-4
# Nearly noiseless prices exhaust the derivatives' precision before that.
_CLOSE_ENOUGH = 0.1
_POOLING_PASSES = 2


@dataclass(frozen=True)
class CurveFit:
    """The curve on the day of the last trade: `spreads` and `standard_errors` are at HORIZONS.

    Errors are traded less fitted: `price_errors` as a share of the price, `yield_errors` as a
    yield. Both include the bond's own effect, whose typical size in yield is `bond_effect`.
    `pooled_share` is the part of the prior's doubt about the 10 − 3 slope that the trades
    leave unresolved.
    """

    model: SpreadModel
    short_spread: float
    spreads: Floats
    standard_errors: Floats
    pricing_noise: float
    price_errors: Floats
    yield_errors: Floats
    pooled_share: float
    converged: bool
    point: Floats
    information: Floats
    bond_effect: float = 0.0


@dataclass(frozen=True)
class _Position:
    point: Floats
    cost: float
    score: Floats
    information: Floats
    moments: Moments
    precision: Floats


def fit_curve(
    trades: Trades, riskless: RisklessModel | None, prior: Prior = STARTING_PRIOR
) -> CurveFit:
    """Fisher scoring on ½ (e'V⁻¹e + ln|V|), plus the restriction and the prior's penalty."""
    likelihood = QuarterLikelihood(trades, riskless)
    here = _survey(likelihood, _start(likelihood, prior), prior)
    for _ in range(_MOST_STEPS):
        curvature = here.information + np.diag(prior.deviations**-2)
        step = np.asarray(np.linalg.solve(curvature, here.score), float)
        promised = float(step @ here.score)
        if promised < _SETTLED or (better := _step_down(likelihood, here, step, prior)) is None:
            break
        here = better
    return _describe(likelihood, here, prior, converged=promised < _CLOSE_ENOUGH)


def pool(quarters: Sequence[Trades], riskless: RisklessModel | None) -> Prior:
    """The prior that these firm-quarters, taken together, make most likely."""
    prior = STARTING_PRIOR
    for _ in range(_POOLING_PASSES):
        fits = [fit_curve(trades, riskless, prior) for trades in quarters]
        if settled := [fit for fit in fits if fit.converged]:
            points = np.array([fit.point for fit in settled])
            prior = pooled_prior(points, np.array([fit.information for fit in settled]), prior)
    return prior


def _probes(point: Floats) -> Floats:
    """It, and it nudged along each coordinate: one evaluation gives every derivative."""
    return np.vstack([point, point + _NUDGE * np.eye(len(point))])


def _start(likelihood: QuarterLikelihood, prior: Prior) -> Floats:
    """The prior's shape, moved to the level of the trades."""
    point = prior.means.copy()
    spreads, durations = likelihood.trades.flat_spreads
    gaps = spreads - likelihood.model(point[None]).spreads(likelihood.typical_spread, durations)[0]
    point[0] = 1 + np.median(gaps) / likelihood.typical_spread
    return point


def _step_down(
    likelihood: QuarterLikelihood, here: _Position, step: Floats, prior: Prior
) -> _Position | None:
    length = min(1.0, _LONGEST_STEP / np.abs(step).max())
    for _ in range(_MOST_HALVINGS):
        with suppress(np.linalg.LinAlgError):
            there = _survey(likelihood, here.point + length * step, prior)
            # A step that gains much less than it promised has overshot, and would zigzag.
            if here.cost - there.cost > 0.2 * length * (step @ here.score):
                return there
        length /= 2
    return None


@np.errstate(all="ignore")
def _survey(likelihood: QuarterLikelihood, point: Floats, prior: Prior) -> _Position:
    moments = likelihood.moments(_probes(point))
    residuals, covariance = moments.residuals[0], moments.covariance[0]
    precision = np.linalg.inv(covariance)
    weighted = precision @ residuals
    mean_slopes = (residuals - moments.residuals[1:]) / _NUDGE
    covariance_slopes = (moments.covariance[1:] - covariance) / _NUDGE
    relative = precision @ covariance_slopes
    surprise = covariance_slopes @ weighted @ weighted - np.trace(relative, axis1=1, axis2=2)
    rows, columns = (m.reshape(len(point), -1) for m in (relative, relative.transpose(0, 2, 1)))
    distance = (point - prior.means) / prior.deviations
    restriction = moments.restriction(prior)
    misfit = residuals @ weighted + np.linalg.slogdet(covariance)[1] + distance @ distance
    pull = distance / prior.deviations + (restriction[1:] - restriction[0]) / _NUDGE
    return _Position(
        point=point,
        cost=misfit / 2 + restriction[0],
        score=mean_slopes @ weighted + surprise / 2 - pull,
        information=mean_slopes @ precision @ mean_slopes.T + rows @ columns.T / 2,
        moments=moments,
        precision=precision,
    )


def _describe(
    likelihood: QuarterLikelihood, mode: _Position, prior: Prior, converged: bool
) -> CurveFit:
    moments, models = mode.moments, likelihood.model(_probes(mode.point))
    weighted = np.linalg.solve(moments.covariance, moments.residuals[..., None])[..., 0]
    links = moments.last_spread_covariances
    short_spreads = moments.last_spread + (links * weighted).sum(axis=1)
    path_doubt = max(moments.last_spread_variance[0] - links[0] @ mode.precision @ links[0], 0.0)

    curves = models.spreads(short_spreads[:, None], HORIZONS)
    gradients = (curves[1:] - curves[0]) / _NUDGE
    posterior = np.linalg.inv(mode.information + np.diag(prior.deviations**-2)).astype(float)
    variances = np.diag(gradients.T @ posterior @ gradients)
    variances = variances + path_doubt * (models.exposure(HORIZONS)[0] / HORIZONS) ** 2
    tilt = gradients @ _SLOPE
    unseen = models.spreads(moments.last_spread[:, None], HORIZONS) @ _SLOPE
    # The first coordinate is the level, about which the prior has no view.
    prior_doubt = (((unseen[2:] - unseen[0]) / _NUDGE * prior.deviations[1:]) ** 2).sum()

    numbers = [field.name for field in fields(models) if field.name != "riskless"]
    log_errors = moments.noise_variances[0] * weighted[0]
    if moments.effect_covariance is not None:
        log_errors += moments.effect_covariance[0] @ weighted[0]
    return CurveFit(
        model=replace(models, **{name: getattr(models, name)[0].item() for name in numbers}),
        short_spread=float(short_spreads[0]),
        spreads=curves[0],
        standard_errors=np.sqrt(variances) * _widening(likelihood, mode.point, posterior),
        pricing_noise=likelihood.noise(mode.point[None]).item(),
        price_errors=np.expm1(log_errors),
        yield_errors=-log_errors / likelihood.durations,
        pooled_share=min(float(tilt @ posterior @ tilt / prior_doubt), 1.0),
        converged=converged,
        point=mode.point,
        information=mode.information,
        bond_effect=likelihood.bond_effect(mode.point[None]).item(),
    )


def _widening(likelihood: QuarterLikelihood, point: Floats, posterior: Floats) -> float:
    """Student's t over the normal quantile, so that ±1.96 errors is a 95% interval.

    A few bonds say little about how far bonds stray. A log deviation known with variance v has
    1/(2v) degrees of freedom, and to first order the ratio is then 1 + (1.96² + 1) v/2.
    """
    deviations = np.log(likelihood.error_of_a_bond(_probes(point))[:, 0])
    gradient = (deviations[1:] - deviations[0]) / _NUDGE
    return float(1 + (1.96**2 + 1) / 2 * (gradient @ posterior @ gradient))

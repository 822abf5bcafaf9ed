"""500 simulated firm-quarter curves, against SciPy minimising the same objective, on one core."""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

from bankrisk.quant.arrays import Floats
from bankrisk.quant.bonds.curve_fit import HORIZONS, CurveFit, fit_curve, pool
from bankrisk.quant.bonds.likelihood import QuarterLikelihood
from bankrisk.quant.bonds.prior import Prior
from bankrisk.quant.bonds.riskless import RisklessModel
from bankrisk.quant.bonds.simulation import Dealing, simulate_quarter
from bankrisk.quant.bonds.spread_model import SpreadModel
from bankrisk.quant.bonds.trades import Trades
from benchmarks.timing import seconds

CURVES, POOLED, PEER_EVERY = 500, 60, 10
RISKLESS = RisklessModel(0.5, 0.08, 0.01, 0.006, 0.0, 0.03, 0.5)


def simulated() -> tuple[list[Trades], Floats]:
    """Spreads of 50 to 1,000 bp, rising or inverted, on 7 to 21 trades; and the true curves."""
    random, quarters, truths = np.random.default_rng(2004), [], []
    for _ in range(CURVES):
        level = np.exp(random.uniform(np.log(0.005), np.log(0.1)))
        speed, long_run = random.lognormal(-1, 0.4), level * random.lognormal(0, 0.4)
        model = SpreadModel(speed * long_run, speed, 0.4 * level, -0.3, -0.1, speed, RISKLESS)
        dealing = Dealing(trades=int(random.integers(7, 22)), yield_noise=0.04 * level)
        quarter = simulate_quarter(model, level, dealing, random)
        quarters.append(quarter.trades)
        truths.append(model.spreads(quarter.last_short_spread, HORIZONS))
    return quarters, np.array(truths)


def cost(point: Floats, likelihood: QuarterLikelihood, prior: Prior) -> float:
    moments = likelihood.moments(point[None])
    factor, residuals = cho_factor(moments.covariance[0]), moments.residuals[0]
    penalty = (((point - prior.means) / prior.deviations) ** 2).sum()
    penalty += 2 * moments.restriction(prior)[0]
    return float(
        (residuals @ cho_solve(factor, residuals) + penalty) / 2 + np.log(np.diag(factor[0])).sum()
    )


def scipy_cost(trades: Trades, prior: Prior) -> float:
    """From the prior's mean, with numerical gradients, to a tolerance like ours."""
    bounds = list(zip(prior.means - 4, prior.means + 4, strict=True))
    arguments = (QuarterLikelihood(trades, RISKLESS), prior)
    return float(minimize(cost, prior.means, arguments, "SLSQP", bounds=bounds, tol=1e-4).fun)


def main() -> None:
    quarters, truths = simulated()
    priors: list[Prior] = []
    fits: list[CurveFit] = []
    peer_costs: list[float] = []
    pooling = seconds(lambda: priors.append(pool(quarters[:POOLED], RISKLESS)))
    (prior,), some = priors, quarters[::PEER_EVERY]
    own = seconds(lambda: fits.extend(fit_curve(trades, RISKLESS, prior) for trades in quarters))
    peer = seconds(lambda: peer_costs.extend(scipy_cost(trades, prior) for trades in some))
    own_costs = [
        cost(fit.point, QuarterLikelihood(trades, RISKLESS), prior)
        for fit, trades in zip(fits[::PEER_EVERY], some, strict=True)
    ]
    gaps = np.array(own_costs) - peer_costs
    errors = np.array([fit.spreads for fit in fits]) - truths
    covered = np.abs(errors) < 1.96 * np.array([fit.standard_errors for fit in fits])
    print(f"bankrisk  {pooling + own:6.1f} s for {CURVES} curves, of which pooling {pooling:.1f} s")
    print(
        f"bankrisk  {own / CURVES * 1e3:6.1f} ms a curve; {sum(f.converged for f in fits)} settled"
    )
    print(f"SciPy     {peer / len(some) * 1e3:6.1f} ms a curve")
    print(f"ratio     {peer * PEER_EVERY / own:6.1f} times")
    print(f"objective less SciPy's: from {gaps.min():.1e} to {gaps.max():.1e}")
    print(f"median error as a share of the true spread at {HORIZONS} years:")
    print(f"  {np.median(np.abs(errors / truths), axis=0).round(3)}")
    print(f"95% intervals hold {covered.mean():.1%} of the true spreads")


if __name__ == "__main__":
    main()

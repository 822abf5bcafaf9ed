"""GJR-GARCH(1,1) volatility and DCC(1,1) correlation of zero-mean daily returns.

Glosten, Jagannathan and Runkle (1993); Engle (2002). Given the returns, both recursions are
linear filters, so a new day needs no optimiser.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Floats

MIN_RETURNS = 250
MAX_PERSISTENCE = 0.999


@dataclass(frozen=True)
class Garch:
    """variance' = omega + (alpha + gamma × [return < 0]) × return² + beta × variance."""

    omega: float
    alpha: float
    gamma: float
    beta: float
    first_variance: float
    converged: bool = True

    def variances(self, returns: Floats) -> Floats:
        """[returns + 1] Element t is the variance of return t; the last is tomorrow's."""
        news = self.omega + (self.alpha + self.gamma * (returns < 0)) * returns**2
        return _recursion(self.first_variance, news, self.beta)

    def standardise(self, returns: Floats) -> Floats:
        return returns / np.sqrt(self.variances(returns)[:-1])


@dataclass(frozen=True)
class Dcc:
    """Q' = (1 - reaction - memory) × long-run Q + reaction × z zᵀ + memory × Q, for two series."""

    reaction: float
    memory: float
    long_run_correlation: float
    converged: bool = True

    def correlations(self, first: Floats, second: Floats) -> Floats:
        """[returns + 1] From standardised returns, aligned like `Garch.variances`."""
        pull = 1 - self.reaction - self.memory

        def moment(long_run: float, products: Floats) -> Floats:
            return _recursion(long_run, pull * long_run + self.reaction * products, self.memory)

        covariance = moment(self.long_run_correlation, first * second)
        return covariance / np.sqrt(moment(1.0, first**2) * moment(1.0, second**2))


def fit_garch(returns: Floats) -> Garch:
    """Gaussian quasi-maximum likelihood on returns without gaps."""
    moves = np.count_nonzero(returns)
    if moves < MIN_RETURNS:
        raise NotEnoughDataError(
            f"A volatility model needs {MIN_RETURNS} days on which the price moved, and has "
            f"{moves}. Import more than a year of daily prices."
        )
    from arch.univariate import GARCH, ZeroMean
    from arch.utility.exceptions import StartingValueWarning

    # The optimiser's tolerances suit returns of about unit size.
    scale = float(np.sqrt(np.mean(returns**2)))
    model = ZeroMean(returns / scale, volatility=GARCH(p=1, o=1, q=1), rescale=False)
    with warnings.catch_warnings():  # arch edits the global filters
        fit = model.fit(disp="off", show_warning=False)
        if fit.convergence_flag:
            # After a collapse in price it can stall just past a persistence of one: step back in.
            restart = np.asarray(fit.params) * [1, 0.99, 0.99, 0.99]
            warnings.simplefilter("ignore", StartingValueWarning)
            retry = model.fit(disp="off", show_warning=False, starting_values=restart, tol=1e-4)
            fit = fit if retry.convergence_flag else retry
    omega, alpha, gamma, beta = (float(value) for value in fit.params)
    return Garch(
        omega=omega * scale**2,
        alpha=alpha,
        # The optimiser may end a hair outside its constraint, where a fall lowers the variance.
        gamma=max(gamma, -alpha),
        beta=beta,
        first_variance=float(fit.conditional_volatility[0] * scale) ** 2,
        converged=bool(fit.convergence_flag == 0),
    )


def fit_dcc(first: Floats, second: Floats) -> Dcc:
    """Gaussian quasi-maximum likelihood on two series of standardised returns."""
    from scipy.optimize import minimize

    cosine = first @ second / np.sqrt((first @ first) * (second @ second))
    long_run = float(np.clip(cosine, -0.9999, 0.9999))
    squares, products = first**2 + second**2, first * second

    def model(point: Floats, converged: bool = True) -> Dcc:
        # Searching over the reaction and memory's share of the rest makes the constraint a box.
        reaction, share = float(point[0]), float(point[1])
        return Dcc(reaction, share * (MAX_PERSISTENCE - reaction), long_run, converged)

    def misfit(point: Floats) -> float:
        correlation = model(point).correlations(first, second)[:-1]
        unexplained = np.maximum(1 - correlation**2, 1e-12)
        distance = (squares - 2 * correlation * products) / unexplained
        return float(np.mean(np.log(unexplained) + distance))

    starts = [np.array([a, share]) for a in (0.01, 0.04) for share in (0.8, 0.96, 0.995)]
    bounds = [(0.0, 0.5), (0.0, 1.0)]
    best = minimize(misfit, min(starts, key=misfit), method="SLSQP", bounds=bounds, tol=1e-9)
    return model(best.x, bool(best.success))


def _recursion(first: float, news: Floats, decay: float) -> Floats:
    """x[0] = first, x[t + 1] = news[t] + decay × x[t]."""
    from scipy.signal import lfilter

    return lfilter([1.0], [1.0, -decay], np.concatenate([[first], news]))

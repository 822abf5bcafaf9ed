"""The entropy problem solved the textbook way, sharing no code with the compiled solver."""

from itertools import pairwise

import numpy as np
from scipy.special import logsumexp


def plain_pod(knots, calls, errors, depth):
    """Dense Newton on the Lagrange multipliers of the normalised dual, integrated by quadrature."""
    edges = np.unique([np.linspace(a, b, 21) for a, b in pairwise(knots)])
    nodes, weights = np.polynomial.legendre.leggauss(24)
    half = np.diff(edges)[:, None] / 2
    prices = np.append(0.0, edges[:-1, None] + half * (nodes + 1))
    log_prior = np.log(np.append(depth, half * weights))
    payoffs = np.maximum(prices[:, None] - knots[:-1], 0.0) - np.append(1.0, calls)
    variances = np.append(0.0, errors**2)

    def dual(multipliers):
        return logsumexp(log_prior + payoffs @ multipliers) + variances @ multipliers**2 / 2

    multipliers = np.zeros(len(variances))
    for _ in range(500):
        logs = log_prior + payoffs @ multipliers
        mass = np.exp(logs - logsumexp(logs))
        mean = mass @ payoffs
        gradient = mean + variances * multipliers
        hessian = (payoffs - mean).T * mass @ (payoffs - mean) + np.diag(variances)
        step = -np.linalg.solve(hessian, gradient)
        if -gradient @ step < 1e-18:
            return mass[0]
        while dual(multipliers + step) > dual(multipliers) + 0.1 * gradient @ step + 1e-12:
            step /= 2
        multipliers += step
    raise AssertionError("the plain solver did not converge")

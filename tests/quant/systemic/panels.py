"""Simulated panels."""

import numpy as np


def weekdays(count, start="2015-01-01"):
    return np.busday_offset(start, np.arange(count), roll="forward")


def one_factor_panel(loadings, days=600, noise=1.0, seed=0):
    """Levels of 100 + loading × factor + noise, with one crisis early in the second half."""
    rng = np.random.default_rng(seed)
    time = np.linspace(0, 1, days)
    factor = 10 * np.sin(25 * time) + 150 * np.exp(-(((time - 0.6) / 0.05) ** 2))
    return 100 + np.outer(factor, loadings) + noise * rng.standard_normal((days, len(loadings)))

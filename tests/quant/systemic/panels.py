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


def ragged_panel(rng, days=480, banks=6):
    """Positive random walks whose banks join, pause and fail; the last one is monthly."""
    common = np.cumsum(0.03 * rng.standard_normal((days, 1)), axis=0)
    levels = 0.01 * np.exp(common + np.cumsum(0.02 * rng.standard_normal((days, banks)), axis=0))
    levels[rng.random(levels.shape) < 0.04] = np.nan
    pause = rng.integers(days)
    levels[: rng.integers(days), 0] = levels[rng.integers(days) :, 1] = np.nan
    levels[pause : pause + 40, 2] = np.nan
    levels[np.arange(days) % 21 != 0, -1] = np.nan
    return levels


def column(*values):
    return np.array(values, dtype=float)[:, None]


def every_day(count, start="2020-01-01"):
    return np.datetime64(start) + np.arange(count)

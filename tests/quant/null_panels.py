"""Simulated panels in which there is nothing to find, and much to mislead a test."""

import numpy as np

BANKS = 10
# How many columns are tested, how much of each all banks share, and how they swell in a crisis.
BLOCKS = {"slope": (1, 0.7, 1), "accounts": (5, 0.5, 0.5), "market": (3, 1, 0)}


def unrelated(random, quarters, block, outlier):
    """Banks share shocks, some quarters are wild, and the first bank is `outlier` times wilder."""
    quarter = np.repeat(np.arange(quarters), BANKS)
    size = np.outer(np.exp(0.6 * random.normal(size=quarters)), [outlier] + [1] * (BANKS - 1))
    size = size.reshape(-1, 1)

    def draw(columns, shared):
        common = random.normal(size=(quarters, columns))[quarter]
        return shared * common + np.sqrt(1 - shared**2) * random.normal(size=common.shape)

    columns, shared, power = BLOCKS[block]
    controls = [np.ones(size.shape), size * draw(1, 0.7), draw(2, 1)]
    design = np.hstack([*controls, size**power * draw(columns, shared)])
    return (size * draw(1, 0.7))[:, 0], design, np.arange(design.shape[1]) >= 4, quarter


def unrelated_sets(random, quarters, outlier, slopes=24):
    """Accounts, slopes and controls of the paper's widths, linked only through the controls.

    Beside the troubles of `unrelated`, slopes and controls persist, and five controls are markets'.
    """
    quarter = np.repeat(np.arange(quarters), BANKS)
    size = np.outer(np.exp(0.6 * random.normal(size=quarters)), [outlier] + [1] * (BANKS - 1))

    def draw(columns, persistence):
        values = 0.6 * random.normal(size=(quarters, 1, columns))
        values = values + 0.8 * random.normal(size=(quarters, BANKS, columns))
        for now in range(1, quarters):
            values[now] += persistence * values[now - 1]
        return (size[..., None] * values).reshape(-1, columns)

    controls = np.hstack([draw(15, 0.8), random.normal(size=(quarters, 5))[quarter]])
    return draw(14, 0) + controls[:, :14], draw(slopes, 0.8) + controls[:, :1], controls, quarter


def uneven_firms(random, firms, months, outlier):
    """Spreads, default probabilities and firms, less each firm's means, as for a linear LGD.

    Each firm has a slope of its own about zero, and the first's probability is `outlier` times
    the others'.
    """
    probability = np.exp(random.normal(size=(firms, months))) * np.c_[[outlier] + [1] * (firms - 1)]
    spread = random.normal(size=(firms, 1)) * probability + random.normal(size=(firms, months))
    left, right = (each - each.mean(axis=1, keepdims=True) for each in (spread, probability))
    return left.ravel(), right.reshape(-1, 1), np.repeat(np.arange(firms), months)

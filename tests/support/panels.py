"""A made-up panel of five-year spreads, with one bank that gets into trouble."""

import numpy as np
import pandas as pd

BANKS = ("ALPHA", "BETA", "GAMMA", "DELTA", "OMEGA")
DATES = pd.bdate_range("2018-01-01", periods=560)
TROUBLE = 420


def spreads_bp():
    """[dates, banks]. The system has a hump, and OMEGA's spread quadruples on day TROUBLE."""
    days = np.arange(len(DATES))
    system = 0.7 * np.exp(-(((days - 470) / 40) ** 2)) + 0.15 * np.sin(days / 25)
    noise = np.random.default_rng(5).normal(0, 0.01, (len(DATES), len(BANKS)))
    levels = np.array([60, 80, 90, 100, 110]) * np.exp(system[:, None] + noise)
    levels[TROUBLE:, -1] *= 4
    return pd.DataFrame(levels.round(2), DATES, BANKS)


def as_quotes(grid, tenor="5Y"):
    rows = grid.rename_axis(index="date", columns="institution").stack().dropna()
    return rows.reset_index(name="spread_bp").assign(tenor=tenor)


def day(row):
    return str(DATES[row].date())


def wide(service, measure, **query):
    """A measure's values as [dates, institutions]."""
    rows = service.estimates(measure, **query)
    rows["date"] = pd.to_datetime(rows["date"])
    return rows.pivot(index="date", columns="institution", values="value")


def flagged_days(rows, flag):
    return [row.date for row in rows.itertuples() if flag in row.flags]

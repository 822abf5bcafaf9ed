"""Made-up quotes in the plain layouts."""

import numpy as np
import pandas as pd

TENORS = (1, 2, 3, 5, 7, 10)


def cds_history(banks=("ALPHA", "BETA", "GAMMA"), start="2020-01-01", days=320):
    """Curves that rise and flatten together through one hump; more days only append."""
    dates = pd.bdate_range(start, periods=days)
    hump = np.exp(-(((np.arange(days) - 150) / 60) ** 2))
    frames = []
    for number, bank in enumerate(banks):
        noise = np.random.default_rng(number).normal(0, 0.02, days)
        level = (60 + 20 * number) * np.exp((1 + 0.2 * number) * hump + noise)
        for years in TENORS:
            spreads = (level * (years / 5) ** (0.4 - 0.45 * hump)).round(2)
            rows = {"date": dates, "institution": bank, "tenor": f"{years}Y", "spread_bp": spreads}
            frames.append(pd.DataFrame(rows))
    return pd.concat(frames).sort_values("date", kind="stable", ignore_index=True)


def curve(date, institution, spreads_bp, **columns):
    """One day's quotes from {"5Y": 120, ...}."""
    rows = {"tenor": list(spreads_bp), "spread_bp": list(spreads_bp.values())}
    return pd.DataFrame({"date": date, "institution": institution, **rows, **columns})


def flat_rates(dates, rate_pct, currency="USD", kind="zero"):
    rows = [(date, currency, tenor, rate_pct, kind) for date in dates for tenor in ("1Y", "10Y")]
    return pd.DataFrame(rows, columns=["date", "currency", "tenor", "rate_pct", "kind"])

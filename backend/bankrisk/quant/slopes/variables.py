"""The blocks of variables in eqs. 11 to 13 and in the canonical analysis, a row per pair."""

import numpy as np
import pandas as pd

from bankrisk.quant.arrays import Floats
from bankrisk.quant.slopes.least_squares import regress
from bankrisk.quant.slopes.panel import MIN_PAIRS, MIN_QUARTERS, RATIOS, SlopePanel

# The middle of banks' ratings. Centring changes no test, and keeps R and R² apart.
_RATING_A_MINUS = 10
_LEVERAGE = RATIOS[-1]
WHAT_SUPPLIES = {
    "ratings": "credit ratings (date,institution,rating)",
    "firm": "call-report ratios (FDIC financials or the plain ratios layout)",
    "market": "a market index, the VIX or industrial production",
    "term_structure": "riskless rates",
}


def rating_block(panel: SlopePanel) -> pd.DataFrame:
    rating = panel.ratings[panel.pairs.quarters, panel.pairs.firms] - _RATING_A_MINUS
    return pd.DataFrame({"rating": rating, "rating^2": rating**2})


def slope_block(panel: SlopePanel, quarter: int, ratings: pd.DataFrame | None) -> pd.DataFrame:
    """The slope, and with ratings its product with each of their columns."""
    slope, name = panel.pairs.slope(quarter), f"slope_{quarter / 4:g}y"
    products = {} if ratings is None else {f"{name}*{r}": slope * ratings[r] for r in ratings}
    return pd.DataFrame({name: slope} | products)


def firm_blocks(panel: SlopePanel, ratios: Floats, lead: int = 0) -> dict[str, pd.DataFrame]:
    """F, IF and NF, `lead` quarters after each pair's first: ratios, × leverage, and squared."""
    linear = pd.DataFrame(ratios[panel.pairs.quarters + lead, panel.pairs.firms], columns=RATIOS)
    products = linear.drop(columns=_LEVERAGE).mul(linear[_LEVERAGE], axis=0)
    return {
        "firm": linear,
        "firm_interactions": products.add_suffix(f"*{_LEVERAGE}"),
        "firm_squares": (linear**2).add_suffix("^2"),
    }


def economy_blocks(panel: SlopePanel) -> dict[str, pd.DataFrame]:
    """M and T, with the series that cover at least half of the pairs."""
    blocks = {}
    for name, series in (("market", panel.market), ("term_structure", panel.term_structure)):
        block = pd.DataFrame({key: values[panel.pairs.quarters] for key, values in series.items()})
        block = block.loc[:, block.notna().mean() >= 0.5]
        if not block.empty:
            blocks[name] = block
    return blocks


def expected_ratios(panel: SlopePanel, economy: list[str]) -> Floats:
    """The first stage, F_t on F_{t−1}, M_t and T_t: a quarter's report is not out at its end."""
    quarters, firms, _ = panel.ratios.shape
    series = panel.market | panel.term_structure
    earlier = np.concatenate([np.full((1, firms, len(RATIOS)), np.nan), panel.ratios[:-1]])
    shared = [np.broadcast_to(series[name][:, None], (quarters, firms)) for name in economy]
    known = np.dstack([earlier, *shared])
    can_predict = np.isfinite(known).all(axis=2)
    can_learn = can_predict & np.isfinite(panel.ratios).all(axis=2)
    expected = np.full(panel.ratios.shape, np.nan)
    if can_learn.sum() >= MIN_PAIRS:
        weights = regress(panel.ratios[can_learn], known[can_learn]).params
        expected[can_predict] = weights[0] + known[can_predict] @ weights[1:]
    return expected


def complete_rows(*blocks: pd.DataFrame) -> np.ndarray:
    return np.asarray(np.logical_and.reduce([block.notna().all(axis=1) for block in blocks]))


def is_enough(panel: SlopePanel, rows: np.ndarray, least_rows: int, shared_columns: int) -> bool:
    """A variable that all firms share is learnt from quarters, however many firms there are."""
    quarters = len(set(panel.pairs.quarters[rows]))
    return rows.sum() >= max(least_rows, MIN_PAIRS) and quarters >= MIN_QUARTERS + shared_columns

"""Eqs. 11 to 13: what the slope adds to ratings, accounts and markets, and they to it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant import clustered
from bankrisk.quant.arrays import Floats
from bankrisk.quant.slopes import variables
from bankrisk.quant.slopes.least_squares import regress, standardised
from bankrisk.quant.slopes.panel import MIN_QUARTERS, TABLE_QUARTERS, Pairs, SlopePanel

_ROWS_PER_VARIABLE = 4
_ORDER = (
    "slope",
    "ratings",
    "firm",
    "firm_interactions",
    "firm_squares",
    "market",
    "term_structure",
)
_COLLINEAR = 1e-7
_SIGNIFICANT, _FAR_FROM_IT = 0.05, 0.2
Blocks = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class BlockTest:
    """`p_value` is the paper's F test; `clustered_p_value` is a wild bootstrap by quarter.

    Where that is significant, `decided_by` names a row without which it is far from it.
    """

    block: str
    variables: int
    r_squared_change: float
    f_value: float
    p_value: float
    clustered_p_value: float
    decided_by: clustered.DecidingRow | None = None


@dataclass(frozen=True)
class BlockRegression:
    """`sequential` adds blocks in order, `marginal` each last. Coefficients are standardised."""

    years: float
    observations: int
    r_squared: float
    sequential: list[BlockTest]
    marginal: list[BlockTest]
    coefficients: dict[str, float]


@dataclass(frozen=True)
class FullModel:
    """`left_out` says, for each block that is missing, what would supply it."""

    regressions: list[BlockRegression]
    left_out: dict[str, str]


def rating_models(panel: SlopePanel) -> list[BlockRegression]:
    """Ratings alone (eq. 11), then with the slope and its products with them (eq. 12)."""
    ratings = variables.rating_block(panel)
    rows = variables.complete_rows(ratings)
    if not variables.is_enough(panel, rows, 0, 0):
        raise NotEnoughDataError(_shortfall("ratings", panel, rows))
    return [
        _regression(
            panel, n, {"ratings": ratings, "slope": variables.slope_block(panel, n, ratings)}
        )
        for n in TABLE_QUARTERS
    ]


def full_model(panel: SlopePanel) -> FullModel:
    """Eq. 13, with each block that leaves enough firm-quarters to estimate it."""
    chosen: Blocks = {}
    left_out = {}
    economy = variables.economy_blocks(panel)

    def shared(blocks: Blocks) -> list[str]:
        return [column for name in economy if name in blocks for column in blocks[name]]

    def offer(name: str, blocks: Blocks) -> None:
        wider = chosen | blocks
        rows = variables.complete_rows(*wider.values()) if blocks else np.zeros(0, int)
        columns = 4 + sum(block.shape[1] for block in wider.values())
        if variables.is_enough(panel, rows, _ROWS_PER_VARIABLE * columns, len(shared(wider))):
            chosen.update(blocks)
        else:
            left_out[name] = _shortfall(name, panel, rows)

    offer("ratings", {"ratings": variables.rating_block(panel)})
    for name in ("term_structure", "market"):
        offer(name, {name: economy[name]} if name in economy else {})
    offer("firm", variables.firm_blocks(panel, variables.expected_ratios(panel, shared(chosen))))

    regressions = []
    for quarter in TABLE_QUARTERS:
        blocks = chosen | {"slope": variables.slope_block(panel, quarter, chosen.get("ratings"))}
        ordered = {name: blocks[name] for name in _ORDER if name in blocks}
        regressions.append(_regression(panel, quarter, ordered))
    return FullModel(regressions, left_out)


def _shortfall(name: str, panel: SlopePanel, rows: np.ndarray) -> str:
    quarters = len(set(panel.pairs.quarters[rows]))
    wanted = variables.WHAT_SUPPLIES[name]
    if not quarters:
        return f"For the quarters with curves, import {wanted}."
    return (
        f"Only {rows.sum()} firm-quarters in {quarters} quarters have {wanted}. "
        f"It takes {_ROWS_PER_VARIABLE} "
        f"firm-quarters for each variable, over {MIN_QUARTERS} quarters and one more for each "
        "market-wide variable."
    )


def _regression(panel: SlopePanel, quarter: int, blocks: Blocks) -> BlockRegression:
    rows = variables.complete_rows(*blocks.values())
    table = pd.concat(blocks, axis=1)[rows]
    design = standardised(table.to_numpy())
    kept = _independent_columns(design)
    design, labels = design[:, kept], table.columns[kept]
    owners = labels.get_level_values(0).to_numpy()
    pairs = panel.pairs.take(rows)
    outcome = standardised(pairs.outcome(quarter))

    sequential, marginal = [], []
    for name in dict.fromkeys(owners):
        so_far = np.flatnonzero(owners == name).max() + 1
        sequential.append(_test(name, outcome, design[:, :so_far], owners[:so_far], pairs))
        marginal.append(_test(name, outcome, design, owners, pairs))
    fit = regress(outcome, design)
    coefficients = dict(zip(labels.get_level_values(1), fit.params[1:], strict=True))
    return BlockRegression(
        quarter / 4, len(outcome), fit.rsquared, sequential, marginal, coefficients
    )


def _independent_columns(design: Floats) -> list[int]:
    """Those that the earlier ones do not span: with two ratings in all, R² repeats R."""
    kept: list[int] = []
    for column in range(design.shape[1]):
        novelty = np.linalg.qr(design[:, [*kept, column]]).R[-1, -1]
        if abs(novelty) > _COLLINEAR * np.sqrt(len(design)):
            kept.append(column)
    return kept


def _test(
    name: str, outcome: Floats, design: Floats, owners: np.ndarray, pairs: Pairs
) -> BlockTest:
    full, without = regress(outcome, design), regress(outcome, design[:, owners != name])
    design = np.column_stack([np.ones(len(outcome)), design])
    tested = np.append(False, owners == name)
    f_value, p_value, _ = full.compare_f_test(without)
    robust, decided_by = clustered.wild_p_value(outcome, design, tested, pairs.quarters), None
    if robust < _SIGNIFICANT:
        row = clustered.weightiest_row(outcome, design, tested)
        rest = np.arange(len(outcome)) != row
        after = clustered.wild_p_value(outcome[rest], design[rest], tested, pairs.quarters[rest])
        decided_by = pairs.deciding(row, after) if after > _FAR_FROM_IT else None
    return BlockTest(
        block=name,
        variables=int(tested.sum()),
        r_squared_change=full.rsquared - without.rsquared,
        f_value=float(f_value),
        p_value=float(p_value),
        clustered_p_value=robust,
        decided_by=decided_by,
    )

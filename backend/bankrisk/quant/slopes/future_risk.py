"""Section 6: do slopes foretell next quarter's accounts, beyond all that is known today?"""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.slopes import variables
from bankrisk.quant.slopes.averages import halves
from bankrisk.quant.slopes.canonical import Canonical, partial_canonical
from bankrisk.quant.slopes.panel import MIN_FIRMS, MIN_QUARTERS, TABLE_QUARTERS, SlopePanel

_PAIRS_KEPT, _LOADINGS_KEPT = 5, 2
_ROWS_WORTH_A_CONTROL = 140
_FIVE_YEARS = 20


@dataclass(frozen=True)
class CanonicalPair:
    correlation: float
    redundancy: float
    chi_squared: float
    degrees_of_freedom: int
    p_value: float


@dataclass(frozen=True)
class Analysis:
    """The strongest pairs, or the `reason` why there are none.

    With `slope_years`, only that maturity's slope was tested.
    """

    sample: str
    observations: int
    pairs: list[CanonicalPair] = field(default_factory=list)
    robust_p_value: float | None = None
    reason: str | None = None
    slope_years: float | None = None


@dataclass(frozen=True)
class FutureRisk:
    """`partial` clears both sides of the `controls`; `full` counts those among the predictors.

    Loadings are of the first two pairs of `partial`.
    """

    partial: Analysis
    full: Analysis
    splits: list[Analysis]
    maturities: list[Analysis]
    outcome_loadings: dict[str, list[float]]
    slope_loadings: dict[str, list[float]]
    controls: list[str]


def future_risk(panel: SlopePanel) -> FutureRisk:
    pairs = panel.pairs
    outcomes, current = (
        pd.concat(variables.firm_blocks(panel, panel.ratios, lead).values(), axis=1)
        for lead in (1, 0)
    )
    rows = variables.complete_rows(outcomes, current)
    firms, quarters = len(set(pairs.firms[rows])), len(set(pairs.quarters[rows]))
    if firms < MIN_FIRMS or quarters < MIN_QUARTERS:
        raise NotEnoughDataError(
            f"It takes {MIN_FIRMS} firms and {MIN_QUARTERS} quarters with both curves and "
            f"{variables.WHAT_SUPPLIES['firm']}; there are {firms} and {quarters}."
        )
    blocks = {"firm": current, "level": pd.DataFrame({"spot_spread": pairs.now[:, 0]})}
    optional = {"ratings": variables.rating_block(panel)} | variables.economy_blocks(panel)
    for name, block in optional.items():
        remaining = rows & variables.complete_rows(block)
        if remaining.sum() >= min(rows.sum(), _ROWS_WORTH_A_CONTROL):
            blocks[name], rows = block, remaining
    controls = pd.concat(blocks.values(), axis=1)
    by_maturity = {
        n: variables.slope_block(panel, n, blocks.get("ratings")) for n in TABLE_QUARTERS
    }
    slopes = pd.concat(by_maturity.values(), axis=1)

    def correlate(among: np.ndarray, tested: pd.DataFrame, known: pd.DataFrame) -> Canonical:
        left, right, cleared = (frame[among].to_numpy() for frame in (outcomes, tested, known))
        return partial_canonical(left, right, cleared, pairs.quarters[among])

    def analyse(
        name: str, among: np.ndarray, tested: pd.DataFrame, known: pd.DataFrame
    ) -> Analysis:
        if not among.any():
            return Analysis(
                name, 0, reason="No firm-quarter is known to belong here. Are assets stored?"
            )
        try:
            return _summary(name, correlate(among, tested, known))
        except NotEnoughDataError as missing:
            return Analysis(name, int(among.sum()), reason=str(missing))

    def analyse_half(name: str, half: np.ndarray) -> Analysis:
        found = analyse(name, half, slopes, controls)
        if found.pairs:
            return found
        return replace(analyse(name, half, by_maturity[_FIVE_YEARS], controls), slope_years=5)

    main = correlate(rows, slopes, controls)
    sizes, leverage = panel.sizes[pairs.quarters, pairs.firms], current.assets_to_equity.to_numpy()
    splits = halves(sizes, rows, "small", "large")
    splits |= halves(leverage, rows, "low_leverage", "high_leverage")
    return FutureRisk(
        partial=_summary("all", main),
        full=analyse("all", rows, pd.concat([slopes, controls], axis=1), controls.iloc[:, :0]),
        splits=[analyse_half(name, half) for name, half in splits.items()],
        maturities=[
            replace(analyse("all", rows, block, controls), slope_years=quarter / 4)
            for quarter, block in by_maturity.items()
        ],
        outcome_loadings=_named(outcomes, main.outcome_loadings),
        slope_loadings=_named(slopes, main.predictor_loadings),
        controls=list(blocks),
    )


def _summary(sample: str, found: Canonical) -> Analysis:
    columns = zip(
        found.correlations,
        found.redundancies,
        found.chi_squared,
        found.degrees_of_freedom,
        found.p_values,
        strict=True,
    )
    pairs = [CanonicalPair(*pair) for pair in columns][:_PAIRS_KEPT]
    return Analysis(sample, found.observations, pairs, found.robust_p_value)


def _named(frame: pd.DataFrame, loadings: np.ndarray) -> dict[str, list[float]]:
    return dict(zip(frame.columns, loadings[:, :_LOADINGS_KEPT].tolist(), strict=True))

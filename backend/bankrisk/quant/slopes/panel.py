"""Firm-quarters side by side, and the pairs of consecutive ones that regressions run on."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Floats, Ints
from bankrisk.quant.clustered import DecidingRow

# The maturities of the paper's tables, in quarters.
TABLE_QUARTERS = (1, 2, 3, 4, 8, 12, 20, 40)
MIN_FIRMS, MIN_QUARTERS, MIN_PAIRS = 3, 8, 40
RATIOS = (
    "return_on_assets",
    "loans_to_assets",
    "nonperforming_loans",
    "net_charge_offs",
    "assets_to_equity",
)


@dataclass(frozen=True)
class Pairs:
    """A row per firm with curves in two quarters running; `quarters` is the earlier of the two.

    `labels` [rows, 2] names each row's firm and that quarter.
    """

    quarters: Ints
    firms: Ints
    now: Floats
    then: Floats
    labels: np.ndarray | None = None

    def slope(self, quarter: int) -> Floats:
        """g_t^n − s_t, the right side of eq. 10."""
        return self.now[:, quarter] - self.now[:, 0]

    def outcome(self, quarter: int) -> Floats:
        """g_{t+1}^{n−1} − s_t, the left side of eq. 10."""
        return self.then[:, quarter - 1] - self.now[:, 0]

    def take(self, rows: np.ndarray) -> "Pairs":
        labels = None if self.labels is None else self.labels[rows]
        return Pairs(self.quarters[rows], self.firms[rows], self.now[rows], self.then[rows], labels)

    def deciding(self, row: int, without: float) -> DecidingRow:
        numbers = (self.firms[row], self.quarters[row])
        firm, quarter = numbers if self.labels is None else self.labels[row]
        return DecidingRow(str(firm), str(quarter), float(without))


@dataclass(frozen=True)
class SlopePanel:
    """Grids over consecutive quarters, with NaN in the gaps.

    `forwards` is [quarters, firms, 41], `ratios` [quarters, firms, RATIOS], and `ratings` and
    `sizes` are [quarters, firms]. Each entry of `market` and `term_structure` is [quarters].
    """

    firms: list[str]
    forwards: Floats
    ratings: Floats
    ratios: Floats
    sizes: Floats
    market: dict[str, Floats] = field(default_factory=dict)
    term_structure: dict[str, Floats] = field(default_factory=dict)
    quarter_names: list[str] | None = None

    @cached_property
    def pairs(self) -> Pairs:
        """Raises NotEnoughDataError when they are too few to regress on."""
        has_curve = np.asarray(np.isfinite(self.forwards).all(axis=2))
        quarters, firms = np.nonzero(has_curve[:-1] & has_curve[1:])
        firm_count, quarter_count = len(set(firms)), len(set(quarters))
        needs = [
            f"{least} {what} (there are {found})"
            for what, found, least in (
                ("firms", firm_count, MIN_FIRMS),
                ("quarters", quarter_count, MIN_QUARTERS),
                ("firm-quarters", len(firms), MIN_PAIRS),
            )
            if found < least
        ]
        if needs:
            raise NotEnoughDataError(
                "The regressions use curves that are followed by another a quarter later, and "
                f"need them for {', '.join(needs)}."
            )
        names = np.array(self.quarter_names or range(len(self.forwards)), str)
        labels = np.column_stack([np.array(self.firms)[firms], names[quarters]])
        now, then = self.forwards[quarters, firms], self.forwards[quarters + 1, firms]
        return Pairs(quarters, firms, now, then, labels)

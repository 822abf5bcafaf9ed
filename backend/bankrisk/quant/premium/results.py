"""What the regressions return, in the paper's units."""

from dataclasses import dataclass
from datetime import date
from typing import Literal

from bankrisk.quant.clustered import DecidingRow

Verdict = Literal["precise", "imprecise", "undetermined", "impossible"]
USABLE = ("precise", "imprecise")


@dataclass(frozen=True)
class Coefficient:
    """With its jackknife standard error, and the two-sided t test against zero unless withheld."""

    value: float
    standard_error: float
    degrees_of_freedom: float
    p_value: float | None


@dataclass(frozen=True)
class LossRate:
    """An LGD with its 95% interval, as shares of the debt, and how far it can be relied on.

    One that is not usable is only a coefficient: nothing is derived from it or tested on it.
    """

    value: float
    low: float
    high: float
    verdict: Verdict
    decided_by: DecidingRow | None = None

    @property
    def is_usable(self) -> bool:
        return self.verdict in USABLE


@dataclass(frozen=True)
class Dropped:
    term: str
    kind: str
    why: str  # "absent" or "collinear"


@dataclass(frozen=True)
class Regression:
    """One form over one period. `coefficients` is by kind and term; `lgd` and `firms` by kind.

    `differences` are banks' coefficients less non-banks', the paper's interaction terms.
    `r_squared` is the squared correlation of actual and fitted values, without firm effects.
    """

    coefficients: dict[str, dict[str, Coefficient]]
    differences: dict[str, Coefficient]
    lgd: dict[str, LossRate]
    lgd_difference_p_value: float | None
    dropped: list[Dropped]
    firm_effects: dict[str, float]
    firms: dict[str, int]
    firm_months: int
    r_squared: float


@dataclass(frozen=True)
class Period:
    """From one month to another, both included. Each form has a regression or a reason."""

    first: date
    last: date
    firm_months: int
    regressions: dict[str, Regression]
    reasons: dict[str, str]


@dataclass(frozen=True)
class Decomposition:
    """`periods` is empty when the whole sample falls inside one of them."""

    whole: Period
    periods: list[Period]

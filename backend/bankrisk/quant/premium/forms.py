"""The three decompositions (Raunig 2011, eqs. 7, 9 and 10). Each kind of firm has its own terms.

linear           spread = LGD · PD + x'γ + α                 α fixed for each firm
multiplicative   ln spread = ln LGD + β ln PD + x'γ + α      α random
risk-neutral     ln spread = ln LGD + x'γ + α                α random; x includes the distance

With spreads in bp and PD in percent, LGD is in percent.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

KINDS = ("nonbank", "bank")
KIND_NAMES = {"nonbank": "non-banks", "bank": "banks"}
CONSTANT = "constant"
# Of two collinear regressors the later one is dropped, so the index leads the market series.
_PREMIUM_DRIVERS = (
    "idiosyncratic_volatility",
    "stock_return",
    "cds_index",
    "rate",
    "slope",
    "market_volatility",
    "swap_spread",
)
REGRESSORS = ("distance", "leverage", *_PREMIUM_DRIVERS)
_LARGEST_EXPONENT = 700


@dataclass(frozen=True)
class Form:
    """`required` terms cannot be dropped. The first of them is the one that gives the LGD."""

    id: str
    in_logs: bool
    required: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def loss_term(self) -> str:
        return self.required[0]

    def loss_percent(self, coefficient: float) -> float:
        """The LGD that a value of the loss term's coefficient stands for."""
        return math.exp(min(coefficient, _LARGEST_EXPONENT)) if self.in_logs else coefficient


LINEAR = Form("linear", False, ("pd",), _PREMIUM_DRIVERS)
MULTIPLICATIVE = Form("multiplicative", True, (CONSTANT, "log_pd"), ("leverage", *_PREMIUM_DRIVERS))
RISK_NEUTRAL = Form("risk_neutral", True, (CONSTANT,), REGRESSORS)
FORMS = (LINEAR, MULTIPLICATIVE, RISK_NEUTRAL)


def with_terms(panel: pd.DataFrame) -> pd.DataFrame:
    """The panel with a column for every term of every form."""
    absent = {name: np.nan for name in REGRESSORS if name not in panel}
    return panel.assign(**absent, **{CONSTANT: 1.0}, log_pd=np.log(panel["pd"]))

"""Each firm-month's spread taken apart (Raunig 2011, section 5). Results are decimals.

linear           expected loss = LGD · PD        risk premium = spread − expected loss
                 default share = expected loss / spread
multiplicative   expected loss = LGD · PD^β      price of default risk = spread / that − 1
                 default share = expected loss / spread
risk-neutral     risk aversion = exp(x'γ + α) − PD

A share or a probability above one says that the model fails in that month, and is withheld.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from bankrisk.quant.arrays import Bools, Floats
from bankrisk.quant.premium.forms import (
    FORMS,
    LINEAR,
    MULTIPLICATIVE,
    RISK_NEUTRAL,
    Form,
    with_terms,
)
from bankrisk.quant.premium.periods import period_numbers
from bankrisk.quant.premium.results import Decomposition, LossRate, Period, Regression

# A spread that is all expected loss comes out a rounding error over it.
_WHOLE = 1.001


@dataclass(frozen=True)
class Component:
    """A value for each row of the panel, NaN where no regression gives a usable LGD.

    `whole_sample` marks rows whose own sub-period gave none, `imprecise` those whose LGD has a
    wide interval, and `borrowed` those that take the linear form's LGD in place of their own.
    `above_spread` marks rows whose expected loss exceeds their spread.
    """

    values: Floats
    whole_sample: Bools
    imprecise: Bools
    borrowed: Bools
    above_spread: Bools | None = None


def components(
    panel: pd.DataFrame, found: Decomposition, breaks: Sequence[date] = ()
) -> dict[str, Component]:
    """The panel may hold months that came after the regressions were run."""
    rows = with_terms(panel).reset_index(drop=True)
    linear, multiplicative, neutral = (_default_part(rows, form, found, breaks) for form in FORMS)
    spread, physical = rows["spread"].to_numpy(), rows["pd"].to_numpy()
    linear, multiplicative = (
        replace(part, above_spread=part.values > _WHOLE * spread)
        for part in (linear, multiplicative)
    )

    def share(part: Component) -> Component:
        shares = np.minimum(part.values / spread, 1.0)
        return replace(part, values=np.where(part.values > _WHOLE * spread, np.nan, shares))

    return {
        "expected_loss": replace(linear, values=linear.values / 1e4),
        "risk_premium": replace(linear, values=(spread - linear.values) / 1e4),
        "default_share": share(linear),
        "multiplicative_expected_loss": replace(multiplicative, values=multiplicative.values / 1e4),
        "multiplicative_default_share": share(multiplicative),
        "price_of_default_risk": replace(multiplicative, values=spread / multiplicative.values - 1),
        "risk_aversion": replace(neutral, values=(neutral.values - physical) / 100),
    }


def _default_part(
    rows: pd.DataFrame, form: Form, found: Decomposition, breaks: Sequence[date]
) -> Component:
    periods = found.periods or [found.whole]
    by_number = dict(zip(period_numbers([p.first for p in periods], breaks), periods, strict=True))
    part = Component(np.full(len(rows), np.nan), *np.zeros((3, len(rows)), dtype=bool))
    for (number, kind), cell in rows.groupby([period_numbers(rows["month"], breaks), "kind"]):
        own = by_number.get(number)
        choices = _choices([own, found.whole] if own else [found.whole], form, kind)
        if choice := next(choices, None):
            period, lgd = choice
            regression = period.regressions[form.id]
            part.values[cell.index] = _evaluate(cell, kind, form, regression, lgd)
            part.whole_sample[cell.index] = period is not own
            part.imprecise[cell.index] = lgd.verdict == "imprecise"
            part.borrowed[cell.index] = lgd is not regression.lgd[kind]
    return part


def _choices(periods: list[Period], form: Form, kind: str) -> Iterator[tuple[Period, LossRate]]:
    """The periods whose regression can be used, each with the LGD to use, best first."""
    fitted = [period for period in periods if form.id in period.regressions]
    for period in fitted:
        if (lgd := period.regressions[form.id].lgd[kind]).is_usable:
            yield period, lgd
    if form is RISK_NEUTRAL:
        # The fitted spread is sound even when its split into LGD and PD is not.
        for period in fitted:
            linear = period.regressions.get(LINEAR.id)
            if linear and linear.lgd[kind].verdict == "precise":
                yield period, linear.lgd[kind]


def _evaluate(
    rows: pd.DataFrame, kind: str, form: Form, regression: Regression, lgd: LossRate
) -> pd.Series:
    """The expected loss in bp or, in the risk-neutral form, that form's PD in percent."""
    terms = {term: found.value for term, found in regression.coefficients[kind].items()}
    loss_percent = 100 * lgd.value
    if form is LINEAR:
        return loss_percent * rows["pd"]
    if form is MULTIPLICATIVE:
        return loss_percent * rows["pd"] ** terms["log_pd"]
    effects = rows["firm"].map(regression.firm_effects).fillna(0.0)
    log_spread = sum(value * rows[term] for term, value in terms.items()) + effects
    log_probability = log_spread - np.log(loss_percent)
    return np.exp(log_probability.where(log_probability <= np.log(100)))

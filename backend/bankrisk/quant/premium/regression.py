"""One decomposition over one period, by linearmodels, with errors from a jackknife by firm."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant import clustered
from bankrisk.quant.arrays import Floats
from bankrisk.quant.premium.design import design
from bankrisk.quant.premium.forms import KINDS, Form, with_terms
from bankrisk.quant.premium.results import Coefficient, LossRate, Regression

# Of the ends of an LGD's interval.
_PRECISE_RATIO, _UNDETERMINED_RATIO = 4, 20


@dataclass(frozen=True)
class _Cleared:
    """One kind's rows less `share` of each firm's means: least squares on them is the panel fit."""

    rows: pd.DataFrame
    share: Floats

    def __call__(self, values: pd.DataFrame) -> Floats:
        means = values.groupby(level="firm").transform("mean")
        return np.asarray(values.to_numpy(float) - self.share[:, None] * means.to_numpy(float))

    def jackknife(self, terms: list[str], without: pd.Series | None = None) -> clustered.Jackknife:
        """A row is taken out by a dummy of its own, so that its firm's mean loses it too."""
        dummy = {} if without is None else {"without": without}
        cleared = self(self.rows[["response", *terms]].assign(**dummy))
        return clustered.jackknife(cleared[:, 0], cleared[:, 1:], self.rows["firm"].to_numpy(str))


def regress(panel: pd.DataFrame, form: Form) -> Regression:
    """Fixed effects for the linear form, and Swamy-Arora random effects for the others.

    Giving each kind its own columns is the paper's model with bank interactions, rearranged. No
    firm is of both kinds, so the two sets of estimates are independent. Each set is judged on its
    own firms, which are left out in turn.
    """
    chosen = design(with_terms(panel), form)
    rows = chosen.rows.set_index(["firm", "month"], drop=False)
    response = np.log(rows["spread"]) if form.in_logs else rows["spread"]
    columns = pd.DataFrame(
        {
            f"{kind}:{term}": rows[term].where(rows["kind"] == kind, 0.0)
            for kind in KINDS
            for term in chosen.terms[kind]
        }
    )
    found = _estimate(response, columns, form)
    shares = found.theta["theta"] if form.in_logs else pd.Series(1.0, rows["firm"].unique())
    coefficients, lgd, firms = {}, {}, {}
    for kind in KINDS:
        own, terms = rows.assign(response=response)[rows["kind"] == kind], chosen.terms[kind]
        cleared = _Cleared(own, own["firm"].map(shares).to_numpy(float))
        whole = cleared.jackknife(terms)
        firms[kind] = len(whole.without)
        coefficients[kind] = {
            term: _tested(found.params[f"{kind}:{term}"], error, float(freedom))
            for term, error, freedom in zip(terms, whole.errors, whole.freedom, strict=True)
        }
        rate = _loss_rate(form, coefficients[kind][form.loss_term])
        lgd[kind] = replace(rate, decided_by=_deciding_row(cleared, terms, whole, form))
    banks, others = coefficients["bank"], coefficients["nonbank"]
    differences = {term: difference(banks[term], others[term]) for term in banks if term in others}
    if not all(rate.is_usable for rate in lgd.values()):
        differences[form.loss_term] = replace(differences[form.loss_term], p_value=None)

    fitted = columns @ found.params
    effects = (response - fitted).groupby(level="firm").mean()
    if form.in_logs:
        # The best linear predictor shrinks a firm's mean residual by Tσ²_α / (Tσ²_α + σ²_ε).
        effects *= 1 - (1 - shares) ** 2
    return Regression(
        coefficients=coefficients,
        differences=differences,
        lgd=lgd,
        lgd_difference_p_value=differences[form.loss_term].p_value,
        dropped=chosen.dropped,
        firm_effects=effects.to_dict(),
        firms=firms,
        firm_months=len(rows),
        r_squared=float(fitted.corr(response) ** 2),
    )


def _estimate(response: pd.Series, columns: pd.DataFrame, form: Form) -> Any:
    from linearmodels.panel import PanelOLS, RandomEffects

    if (response.groupby(level="firm").nunique() == 1).all():
        raise NotEnoughDataError("Needs spreads that move, and every firm's is constant.")
    if len(columns) <= 2 * (columns.shape[1] + len(columns.index.unique("firm"))):
        raise NotEnoughDataError(
            f"Needs more months of each firm: {len(columns)} firm-months cannot settle "
            f"{columns.shape[1]} coefficients and an effect for each firm."
        )
    model = (
        RandomEffects(response, columns, check_rank=False)
        if form.in_logs
        else PanelOLS(response, columns, entity_effects=True, check_rank=False)
    )
    return model.fit()


def _deciding_row(
    cleared: _Cleared, terms: list[str], whole: clustered.Jackknife, form: Form
) -> clustered.DecidingRow | None:
    """The month, or else the firm, without which the LGD would be quite another."""
    rows, column = cleared.rows, terms.index(form.loss_term)
    values = cleared(rows[["response", *terms]])
    row = clustered.weightiest_row(values[:, 0], values[:, 1:], np.array(terms) == form.loss_term)
    firm, period = rows["firm"].iloc[row], f"{rows['month'].iloc[row]:%Y-%m}"
    rest = cleared.jackknife(terms, pd.Series(np.arange(len(rows)) == row, rows.index))
    if not clustered.overturns(whole, rest, column):
        moves = np.abs(whole.without - whole.values)[:, column]
        firm, period = np.unique(rows["firm"].to_numpy(str))[moves.argmax()], ""
        others = (rows["firm"] != firm).to_numpy()
        rest = _Cleared(rows[others], cleared.share[others]).jackknife(terms)
        if not clustered.overturns(whole, rest, column):
            return None
    without = form.loss_percent(float(rest.values[column])) / 100
    return clustered.DecidingRow(str(firm), period or None, without)


def difference(bank: Coefficient, other: Coefficient) -> Coefficient:
    """Welch's test, which gives the few banks the weight that their error has."""
    error = math.hypot(bank.standard_error, other.standard_error)
    shares = [
        (c.standard_error / error if error else 1) ** 4 / c.degrees_of_freedom
        for c in (bank, other)
    ]
    return _tested(bank.value - other.value, error, 1 / sum(shares))


def _tested(value: float, error: float, degrees_of_freedom: float) -> Coefficient:
    from scipy.special import stdtr

    p_value = 2 * stdtr(degrees_of_freedom, -abs(value) / error) if error else float(value == 0)
    return Coefficient(float(value), float(error), degrees_of_freedom, float(p_value))


def _loss_rate(form: Form, term: Coefficient) -> LossRate:
    from scipy.special import stdtrit

    margin = float(stdtrit(term.degrees_of_freedom, 0.975)) * term.standard_error
    value, low, high = (form.loss_percent(term.value + step) / 100 for step in (0, -margin, margin))
    if not 0 < value <= 1:
        return LossRate(value, low, high, "impossible")
    # The log forms divide by the LGD, so what they derive is as uncertain as it is.
    if low <= 0 or (form.in_logs and high > _UNDETERMINED_RATIO * low):
        return LossRate(value, low, high, "undetermined")
    return LossRate(
        value, low, high, "precise" if high <= min(1, _PRECISE_RATIO * low) else "imprecise"
    )

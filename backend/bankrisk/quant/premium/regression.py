"""One decomposition over one period, by linearmodels, with errors clustered by firm."""

import math
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.premium.design import Design, design
from bankrisk.quant.premium.forms import KINDS, Form, with_terms
from bankrisk.quant.premium.results import Coefficient, LossRate, Regression

# Of the ends of an LGD's interval.
_PRECISE_RATIO, _UNDETERMINED_RATIO = 4, 20


def regress(panel: pd.DataFrame, form: Form) -> Regression:
    """Fixed effects for the linear form, and Swamy-Arora random effects for the others.

    Giving each kind its own columns is the paper's model with bank interactions, rearranged. No
    firm is of both kinds, so the two sets of estimates are independent. Each set is judged on its
    own number of firms G: variances are scaled by G/(G − 1), and t has G − 1 degrees of freedom.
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
    firms = {kind: chosen.rows.loc[chosen.rows["kind"] == kind, "firm"].nunique() for kind in KINDS}
    coefficients = _coefficients(found, chosen, firms)
    banks, others = coefficients["bank"], coefficients["nonbank"]
    differences = {term: _difference(banks[term], others[term]) for term in banks if term in others}

    fitted = columns @ found.params
    effects = (response - fitted).groupby(level="firm").mean()
    if form.in_logs:
        # The best linear predictor shrinks a firm's mean residual by Tσ²_α / (Tσ²_α + σ²_ε).
        effects *= 1 - (1 - found.theta["theta"]) ** 2
    return Regression(
        coefficients=coefficients,
        differences=differences,
        lgd={kind: _loss_rate(form, coefficients[kind][form.loss_term]) for kind in KINDS},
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
    return model.fit(cov_type="clustered", cluster_entity=True, debiased=False)


def _coefficients(
    found: Any, chosen: Design, firms: dict[str, int]
) -> dict[str, dict[str, Coefficient]]:
    values, errors = found.params, found.std_errors
    return {
        kind: {
            term: _tested(
                values[f"{kind}:{term}"],
                errors[f"{kind}:{term}"] * math.sqrt(firms[kind] / (firms[kind] - 1)),
                firms[kind] - 1,
            )
            for term in chosen.terms[kind]
        }
        for kind in KINDS
    }


def _difference(bank: Coefficient, other: Coefficient) -> Coefficient:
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
    if form.in_logs and high > _UNDETERMINED_RATIO * low:
        return LossRate(value, low, high, "undetermined")
    return LossRate(
        value, low, high, "precise" if high <= min(1, _PRECISE_RATIO * low) else "imprecise"
    )

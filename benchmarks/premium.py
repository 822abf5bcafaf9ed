"""The premium decomposition at the paper's size (213 firms, 76 months), on a simulated panel.

Both sides run three models over four sub-periods and the whole sample. The peer is statsmodels:
least squares with a dummy for each firm and clustered errors, and MixedLM for random effects.
"""

import warnings
from datetime import date

import numpy as np
import pandas as pd
import statsmodels.api as sm

from bankrisk.quant.premium.components import components
from bankrisk.quant.premium.forms import FORMS, MULTIPLICATIVE, Form, with_terms
from bankrisk.quant.premium.periods import decompose, period_numbers
from bankrisk.quant.premium.simulation import simulated_panel
from benchmarks.timing import best_seconds, seconds

BREAKS = [date(2007, 7, 1), date(2008, 9, 1), date(2009, 4, 1)]


def ours(panel: pd.DataFrame) -> None:
    """Also screens the regressors and splits every firm-month, which the peer does not."""
    components(panel, decompose(panel, BREAKS), BREAKS)


def peer(panel: pd.DataFrame) -> None:
    for rows in (
        panel,
        *(part for _, part in panel.groupby(period_numbers(panel["month"], BREAKS))),
    ):
        for form in FORMS:
            peer_lgd(rows, form)


def peer_lgd(panel: pd.DataFrame, form: Form) -> float:
    """Non-banks' LGD in percent."""
    shared = with_terms(panel)[[*form.required, *form.optional]]
    columns = shared.join(shared.mul(panel["kind"] == "bank", axis=0).add_prefix("bank "))
    if form.in_logs:
        fit = sm.MixedLM(np.log(panel["spread"]), columns, panel["firm"]).fit()
    else:
        columns = columns.join(pd.get_dummies(panel["firm"], dtype=float))
        clusters = {"groups": pd.factorize(panel["firm"])[0]}
        fit = sm.OLS(panel["spread"], columns).fit(cov_type="cluster", cov_kwds=clusters)
    return form.loss_percent(fit.params[form.loss_term])


def main() -> None:
    warnings.simplefilter("ignore")  # MixedLM reports each optimiser that it tries
    panel = simulated_panel(MULTIPLICATIVE)
    own, other = best_seconds(lambda: ours(panel), repeats=2), seconds(lambda: peer(panel))
    whole = decompose(panel).whole.regressions
    gap = max(abs(100 * whole[f.id].lgd["nonbank"].value - peer_lgd(panel, f)) for f in FORMS)
    print(f"bankrisk     {own:6.2f} s for 15 regressions on {len(panel):,} firm-months")
    print(f"statsmodels  {other:6.2f} s")
    print(f"ratio        {other / own:6.1f} times; LGDs differ by {gap:.1e} points at most")


if __name__ == "__main__":
    main()

"""statsmodels' least squares, imported late."""

from typing import Any

import numpy as np

from bankrisk.quant.arrays import Floats, Ints


def regress(outcome: Floats, regressors: Floats, clusters: Ints | None = None) -> Any:
    """With a constant first. Errors may be correlated inside each of the `clusters`."""
    from statsmodels.regression.linear_model import OLS

    model = OLS(outcome, np.column_stack([np.ones(len(outcome)), regressors]), hasconst=True)
    if clusters is None:
        return model.fit()
    groups = np.unique(clusters, return_inverse=True)[1]
    return model.fit(cov_type="cluster", cov_kwds={"groups": groups}, use_t=True)


def standardised(values: Floats) -> Floats:
    """Each column with mean 0 and variance 1; one that never moves becomes 0."""
    deviations = values.std(axis=0)
    moves = deviations > 1e-9 * np.abs(values).max(axis=0)
    return np.divide(values - values.mean(axis=0), deviations, np.zeros(values.shape), where=moves)

"""A firm's rating at any date: the mean of the agencies' latest scores."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.slopes.ratings import AGENCY_SERIES, WITHDRAWN
from bankrisk.store.inputs import observations


def ratings_on(connection: sa.Connection, firms: Sequence[str], dates: Dates) -> Floats:
    """[dates, firms], for ascending dates; NaN where no agency rates the firm."""
    scores = np.full((len(AGENCY_SERIES), len(dates), len(firms)), np.nan)
    for agency, series in enumerate(AGENCY_SERIES.values()):
        actions = observations.read_series(connection, series, firms)
        if len(actions):
            scores[agency] = actions.ffill().reindex(pd.DatetimeIndex(dates), method="ffill")
    rated = scores > WITHDRAWN
    agencies = rated.sum(axis=0)
    return np.asarray(scores.sum(axis=0, where=rated) / np.where(agencies, agencies, np.nan))

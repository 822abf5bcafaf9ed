"""The three forms over the whole sample and over each sub-period."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Ints
from bankrisk.quant.premium.forms import FORMS
from bankrisk.quant.premium.regression import regress
from bankrisk.quant.premium.results import Decomposition, Period


def decompose(panel: pd.DataFrame, breaks: Sequence[date] = ()) -> Decomposition:
    """A new sub-period starts in the month of each break. One that is too thin gets reasons."""
    whole = _period(panel)
    if not whole.regressions:
        raise NotEnoughDataError(next(iter(whole.reasons.values())))
    parts = [rows for _, rows in panel.groupby(period_numbers(panel["month"], breaks))]
    return Decomposition(whole, [_period(rows) for rows in parts] if len(parts) > 1 else [])


def period_numbers(months: Sequence[date] | pd.Series, breaks: Sequence[date]) -> Ints:
    """How many breaks lie at or before each month."""
    starts = np.sort(np.array(breaks, "datetime64[M]"))
    return np.searchsorted(starts, np.asarray(months, "datetime64[M]"), side="right")


def _period(rows: pd.DataFrame) -> Period:
    regressions, reasons = {}, {}
    for form in FORMS:
        try:
            regressions[form.id] = regress(rows, form)
        except NotEnoughDataError as missing:
            reasons[form.id] = str(missing)
    months = rows["month"]
    return Period(months.min().date(), months.max().date(), len(rows), regressions, reasons)

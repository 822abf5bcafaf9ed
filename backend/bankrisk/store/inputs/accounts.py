"""Reading banks' accounts as ratios."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.account_ratios import INGREDIENTS, RATIOS, derive
from bankrisk.store.inputs.observations import PRECEDENCE
from bankrisk.store.postgres.bulk import read_frame
from bankrisk.store.tables.inputs import observations
from bankrisk.store.vintages import in_span, known, span

__all__ = ["INGREDIENTS", "RATIOS", "read_ratios"]

_FIRMS = sa.bindparam("firms", type_=sa.ARRAY(sa.Text))
_SERIES = sa.literal(list(INGREDIENTS), sa.ARRAY(sa.Text))
_ROWS: sa.Select[Any] = sa.select(  # type: ignore[assignment]
    observations.c.institution,
    sa.func.array_position(_SERIES, observations.c.series, type_=sa.Integer).label("series"),
    (observations.c.date - date(1970, 1, 1)).cast(sa.Integer).label("day"),
    observations.c.value,
    PRECEDENCE.label("precedence"),
).where(
    observations.c.institution == sa.any_(_FIRMS),
    observations.c.series == sa.any_(_SERIES),
    in_span(observations.c.date),
    known(observations),
)


def read_ratios(
    connection: sa.Connection,
    institutions: Sequence[str],
    first: date | None = None,
    last: date | None = None,
) -> pd.DataFrame:
    """(institution, date, ratio, value), in that order of rows, without gaps.

    The date is the report's own, so a caller has to allow for the delay in publishing it.
    """
    rows = read_frame(connection, _ROWS, {"firms": list(institutions)} | span(first, last))
    firm_of, firms = rows["institution"].factorize(sort=True)
    day_of, days = rows["day"].factorize(sort=True)
    report_of, reports = pd.factorize(firm_of * len(days) + day_of, sort=True)
    order = np.argsort(rows["precedence"].to_numpy(), kind="stable")
    grid = np.full((len(INGREDIENTS), len(reports)), np.nan)
    # Where sources overlap, the last to be assigned stays.
    grid[rows["series"].to_numpy()[order] - 1, report_of[order]] = rows["value"].to_numpy()[order]
    firm_of, day_of = np.divmod(reports, max(len(days), 1))
    dates = pd.to_datetime(days.to_numpy()[day_of], unit="D").as_unit("ms")
    derived = derive(dict(zip(INGREDIENTS, grid, strict=True)), dates.month.to_numpy(float))
    values = np.column_stack([derived[ratio] for ratio in RATIOS])
    report, ratio = np.nonzero(~np.isnan(values))
    return pd.DataFrame(
        {
            "institution": firms.take(firm_of[report]),
            "date": dates[report],
            "ratio": pd.Index(RATIOS).take(ratio),
            "value": values[report, ratio],
        }
    )

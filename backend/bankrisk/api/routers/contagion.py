"""One day's SRISK under a chosen stress, and the matrix of who defaults given whom."""

import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query

from bankrisk.api.context import Context, Reply
from bankrisk.errors import NotEnoughDataError
from bankrisk.operations.contagion.one_day import (
    DistressMatrix,
    StressTest,
    distress_matrix,
    stress_test,
)
from bankrisk.store.directory import groups

router = APIRouter(tags=["contagion"])

_Share = Annotated[float | None, Query(ge=0, lt=1, description="The model's setting if absent.")]
_NO_SRISK = (
    "SRISK needs more than a year of daily share prices and of a market index, with market "
    "capitalisations and a recent balance sheet. No member has them all by this date."
)


@router.get("/srisk", response_model=Reply[StressTest])
def get_srisk(
    context: Context,
    group: str = "all",
    date: datetime.date | None = None,
    market_fall: _Share = None,
    capital_ratio: _Share = None,
) -> Any:
    """Each member's capital shortfall, largest first. Trying another stress stores nothing."""
    peers = groups.get(context.connection, group)
    test = stress_test(
        context.connection, peers, date, market_fall=market_fall, capital_ratio=capital_ratio
    )
    return context.reply(test, [] if test.banks else [_NO_SRISK])


@router.get("/distress-matrix", response_model=Reply[DistressMatrix | None])
def get_distress_matrix(
    context: Context, group: str = "all", date: datetime.date | None = None
) -> Any:
    """Riskiest bank first; read a cell to one decimal. Null, with the reason, if there is none."""
    peers = groups.get(context.connection, group)
    try:
        return context.reply(distress_matrix(context.connection, peers, date))
    except NotEnoughDataError as missing:
        return context.reply(None, [str(missing)])

"""The ranking of a group's banks on a day, the banks that it leaves out, and its signals."""

import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from bankrisk.api.context import Context, Reply, RequestContext
from bankrisk.api.routers.catalogue import Display
from bankrisk.fitting.ranking.catalogue import RANKING
from bankrisk.fitting.ranking.scores import JOINED
from bankrisk.fitting.ranking.signals import KINDS, SIGNALS
from bankrisk.operations.estimates.selecting import resolve_subjects
from bankrisk.operations.ranking.account_histories import RatioHistory, ratio_histories
from bankrisk.operations.ranking.as_csv import as_csv
from bankrisk.operations.ranking.standings import Ranking, RankingChoice, ranking_on
from bankrisk.operations.warning.editing import EventDate
from bankrisk.store.directory import groups, institutions
from bankrisk.store.results import fits

router = APIRouter(tags=["ranking"])

_RISERS, _WORST_OF_A_KIND = 5, 3


class Evidence(BaseModel):
    signal: str = Field(description="An id from /ranking/signals.")
    kind: str
    value: float
    date: datetime.date = Field(description="Of the quote, or the end of the accounts' period.")
    age_days: int
    place: int = Field(description="Among the `of` banks that have this signal; 1 is the worst.")
    of: int
    peer_median: float
    score: float
    flags: list[str]


class RankedBank(BaseModel):
    rank: int = Field(description="1 is the worst.")
    institution: str
    name: str
    date: datetime.date
    score: float = Field(description="0 is typical and higher is worse. It is no probability.")
    previous_rank: int | None = Field(description="A week before.")
    change: int | None = Field(description="Places gained towards the worst in that week.")
    reason: str
    kinds: dict[str, float] = Field(description="The score of each kind of evidence that it has.")
    evidence: list[Evidence] = Field(description="The worst signal first.")


class UnrankedBank(BaseModel):
    institution: str
    name: str
    reason: str


class RankingSignal(BaseModel):
    id: str
    name: str
    kind: str
    kind_name: str
    worse: str
    display: Display
    measure: str | None = Field(description="Null for a ratio from accounts.")


class RankingQuery(RankingChoice):
    institution: list[str] = Field([], description="Only these; their ranks stay the group's.")
    last_ranked: bool = Field(
        False, description="Go back from `date` to the last day with news of those institutions."
    )
    limit: int | None = Field(None, ge=0, le=10**6, description="By default, every row.")
    offset: int = Field(0, ge=0, le=10**6)

    @property
    def page(self) -> slice:
        return slice(self.offset, None if self.limit is None else self.offset + self.limit)


class RankingDownload(RankingQuery):
    format: Literal["json", "csv"] = "json"


@router.get(
    "/ranking",
    response_model=Reply[list[RankedBank]],
    responses={200: {"content": {"text/csv": {}}}},
)
def get_ranking(context: Context, query: Annotated[RankingDownload, Query()]) -> Response:
    """Worst first, from what was known on the day.

    `meta` says how many banks have which evidence, who is `worst` on each kind, who rose most in
    the week, and the ranking's `record` against past failures, which /backtest gives in full.
    """
    ranking, among = _ranking(context, query)
    order = ranking.order(among)
    rows = ranking.rows(order[query.page])
    if query.format == "csv":
        saved_as = {"Content-Disposition": 'attachment; filename="ranking.csv"'}
        return Response(as_csv(rows, simulated=context.simulated), 200, saved_as, "text/csv")
    risers = [
        {name: value for name, value in row.items() if name != "evidence"}
        for row in ranking.rows(ranking.risers(among)[:_RISERS])
    ]
    meta = ranking.summary | {"total": len(order), "risers": risers}
    meta["worst"] = ranking.worst_by_kind(_WORST_OF_A_KIND, among)
    return context.large_reply(rows, ranking.warnings(), **meta, record=_record(context, ranking))


@router.get("/ranking/unranked", response_model=Reply[list[UnrankedBank]])
def list_unranked(context: Context, query: Annotated[RankingQuery, Query()]) -> Any:
    """The group's other banks, each with the reason."""
    ranking, among = _ranking(context, query)
    rows = ranking.unranked(among)
    return context.reply(rows[query.page], total=len(rows), date=ranking.date)


@router.get("/ranking/accounts", response_model=Reply[list[RatioHistory]])
def list_account_ratios(
    context: Context, institution: str, group: str = "all", date: EventDate | None = None
) -> Any:
    """One bank's ratios by period, with the group's quartiles; by `date`, those published then."""
    connection = context.connection
    bank, peers = institutions.resolve(connection, institution), groups.resolve(connection, group)
    return context.reply(ratio_histories(connection, bank, peers, date))


@router.get("/ranking/signals", response_model=Reply[list[RankingSignal]])
def list_ranking_signals(context: Context) -> Any:
    entries = [
        vars(signal) | {"kind_name": KINDS[signal.kind], "display": vars(signal.unit)}
        for signal in SIGNALS.values()
    ]
    return context.reply(entries)


def _ranking(context: RequestContext, query: RankingQuery) -> tuple[Ranking, list[str] | None]:
    among = resolve_subjects(context.connection, query.institution)
    if query.by == JOINED and not query.last_ranked:
        return ranking_on(context.connection, query.group, query.date), among
    last_of = among if query.last_ranked else None
    return Ranking(context.connection, query.group, query.date, query.by, last_of), among


def _record(context: RequestContext, ranking: Ranking) -> dict[str, Any] | None:
    last = fits.last_completed(context.connection, RANKING.id, ranking.group)
    if not (last and last["calibration_id"]):
        return None
    stored = last["parameters"]
    kept = {name: stored[name] for name in ("first_date", "last_date", "top_ten")}
    return kept | {"roc_area": stored["areas"].get(ranking.by)}

"""The ranking's record against the calendar's failures and rescues, replayed Friday by Friday."""

import datetime
import hashlib
from collections import defaultdict
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
import sqlalchemy as sa
from pydantic import TypeAdapter

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, Calibration, FitRequest, FitResult
from bankrisk.fitting.engine.specs import Settings
from bankrisk.fitting.ranking.catalogue import RANKING
from bankrisk.fitting.ranking.evidence import Evidence, whole_history
from bankrisk.fitting.ranking.scores import JOINED, in_parts, ranks
from bankrisk.fitting.ranking.signals import KINDS
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.ranking import record
from bankrisk.quant.ranking.record import RocArea
from bankrisk.quant.systemic.backtest import DistressEvent
from bankrisk.store.directory import groups, registering
from bankrisk.store.directory.groups import Group
from bankrisk.store.results import fits
from bankrisk.store.warning import events

HORIZON_DAYS = 365
TOP = 10
MONTHS_BEFORE = (1, 3, 6, 12)
# One more week moves the record little, and replaying thousands of banks takes seconds.
_STANDS_FOR = datetime.timedelta(days=28)
NO_EVENTS = "The calendar holds no failure or rescue of a member of this group."


@dataclass(frozen=True)
class Distress:
    date: datetime.date
    name: str
    institution: str


@dataclass(frozen=True)
class PastRank:
    """On the last Friday at least so many months before. `rank` is null if it had none."""

    months: int
    date: datetime.date
    rank: int | None
    of: int


@dataclass(frozen=True)
class Foretold(Distress):
    ranks: list[PastRank]


@dataclass(frozen=True)
class TopTen:
    """How often an event followed within the horizon: for the first ten, and for any bank."""

    failed: float
    any_bank: float
    weeks: int


@dataclass(frozen=True)
class RankingRecord:
    """`areas` are within dates: of the ranking, of each kind of evidence and of each signal."""

    first_date: datetime.date
    last_date: datetime.date
    areas: dict[str, RocArea]
    events: list[Foretold]
    top_ten: TopTen | None


def fit(request: FitRequest[Settings]) -> FitResult:
    """It stores no estimates, since a day's ranking is worked out on request."""
    members = groups.get(request.connection, request.subject).members
    if not (listed := distresses(request.connection, members)):
        raise NotEnoughDataError(NO_EVENTS)
    digest = _digest(listed, members)
    standing, newest = request.standing, request.changed.first
    is_same = standing and standing.diagnostics["digest"] == digest
    if standing and is_same and newest and newest < standing.through + _STANDS_FOR:
        return FitResult(WHOLE_HISTORY, [], calibration=standing)
    today = datetime.datetime.now(datetime.UTC).date()
    evidence = whole_history(request.cache)
    if (found := measure(evidence, listed, HORIZON_DAYS, today)) is None:
        raise NotEnoughDataError("No bank was ranked in the year before its failure or rescue.")
    calibration = Calibration(
        asdict(found), evidence.weekdays(today)[-1].item(), {"digest": digest}
    )
    return FitResult(WHOLE_HISTORY, [], calibration=calibration)


def stored(connection: sa.Connection, group: Group, listed: list[Distress]) -> RankingRecord | None:
    """That of the last fit, if it was of these members and events."""
    last = fits.last_completed(connection, RANKING.id, group.id)
    if not (last and last["calibration_id"]):
        return None
    is_same = last["calibration_diagnostics"]["digest"] == _digest(listed, group.members)
    return TypeAdapter(RankingRecord).validate_python(last["parameters"]) if is_same else None


def _digest(listed: list[Distress], members: list[str]) -> str:
    return hashlib.sha256(repr((listed, members)).encode()).hexdigest()


def distresses(connection: sa.Connection, members: list[str]) -> list[Distress]:
    listed = [e for e in events.listing(connection) if e.kind != "market" and e.institution]
    ids = registering.owners(connection, [str(event.institution) for event in listed])
    among = set(members)
    found = [Distress(e.date, e.name, ids.get(str(e.institution)) or "") for e in listed]
    return [each for each in found if each.institution in among]


def fridays(days: Dates) -> Dates:
    every = np.arange(days[0], days[-1] + 1) if len(days) else days
    return np.asarray(every[np.is_busday(every, weekmask="Fri")])


def measure(
    evidence: Evidence, listed: list[Distress], horizon_days: int, today: datetime.date
) -> RankingRecord | None:
    """None if no bank had a rank within the horizon before its event."""
    weeks = fridays(evidence.weekdays(today, lasting=True))
    placed = [DistressEvent(evidence.columns[each.institution], each.date) for each in listed]
    shares: dict[str, list[Floats]] = defaultdict(list)
    ranked = [np.empty((0, len(evidence.members)))]
    for part in in_parts(evidence, weeks):
        fates = record.fates(part.days, len(evidence.members), placed, horizon_days)
        for by in (JOINED, *KINDS, *part.signals):
            scores = part.scores(by)
            shares[by].append(record.shares_outscored(scores, fates))
            if by == JOINED:
                ranked.append(ranks(scores))
    found = {by: record.roc_area(np.concatenate(parts)) for by, parts in shares.items()}
    areas = {by: area for by, area in found.items() if area}
    if JOINED not in areas:
        return None
    places = np.concatenate(ranked)
    seen = np.isfinite(np.concatenate(shares[JOINED])).sum(axis=0).tolist()
    foretold = [
        Foretold(**vars(each), ranks=_past_ranks(weeks, places, event))
        for each, event, was_seen in zip(listed, placed, seen, strict=True)
        if was_seen
    ]
    top = _top_ten(places, record.fates(weeks, places.shape[1], placed, horizon_days))
    return RankingRecord(weeks[0].item(), weeks[-1].item(), areas, foretold, top)


def _past_ranks(weeks: Dates, places: Floats, event: DistressEvent) -> list[PastRank]:
    found = []
    for months in MONTHS_BEFORE:
        then = (event.day - pd.DateOffset(months=months)).date()
        friday = np.busday_offset(then, 0, roll="backward", weekmask="Fri")
        week = places[weeks == friday].ravel()
        rank = int(week[event.column]) if len(week) and week[event.column] > 0 else None
        found.append(PastRank(months, friday.item(), rank, int(np.isfinite(week).sum())))
    return found


def _top_ten(places: Floats, fates: record.Fates) -> TopTen | None:
    """Over the weeks with more than ten banks, and whose horizon has passed."""
    judged = record.is_settled(fates) & (places > TOP).any(axis=1)
    if not judged.any():
        return None
    doomed, places = fates.doomed[judged], places[judged]
    return TopTen(
        float(doomed[places <= TOP].mean()), float(doomed[places > 0].mean()), int(judged.sum())
    )

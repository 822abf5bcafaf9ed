"""A group's banks on one day, worst first, each with its evidence."""

import datetime
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any

import numpy as np
import sqlalchemy as sa
from pydantic import BaseModel, Field

from bankrisk.errors import InvalidRequestError
from bankrisk.fitting.ranking import evidence
from bankrisk.fitting.ranking.scores import JOINED, Standings, ranks
from bankrisk.fitting.ranking.signals import KINDS, SIGNALS
from bankrisk.operations.ranking.readings import Readings
from bankrisk.operations.ranking.reasons import reason
from bankrisk.operations.warning.editing import EventDate
from bankrisk.quant.arrays import Floats, Ints
from bankrisk.quant.ranking import freshness
from bankrisk.store import past
from bankrisk.store.directory import groups, search
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.results.remembered import remembered

Row = dict[str, Any]
_BEFORE, _NOW = 0, 1
_GONE = "Failed or taken over on {0.day} {0:%b %Y}."
_NEEDS = (
    "Nothing is current on this date. It needs share prices, a five-year CDS quote, option "
    f"quotes, or accounts of a period that ended at least {freshness.ACCOUNTS.lag} days before."
)


class RankingChoice(BaseModel):
    group: str = "all"
    date: EventDate | None = Field(None, description="By default, the last that brought any news.")
    by: str = Field(JOINED, description="One signal, or one kind of evidence, instead of them all.")


class Ranking:
    """With no `day`, of the last that brought news. `date` is None if there has been none.

    With `last_of`, it is of the last day up to then that brought news of those banks.
    """

    def __init__(
        self,
        connection: sa.Connection,
        group: str,
        day: datetime.date | None = None,
        by: str = JOINED,
        last_of: Collection[str] | None = None,
    ) -> None:
        if by not in (choices := (JOINED, *KINDS, *SIGNALS)):
            raise InvalidRequestError(f"Cannot rank by {by!r}. Choose from: {', '.join(choices)}.")
        self.group, self.by = groups.resolve(connection, group), by
        now = past.moment_of(connection) or datetime.datetime.now(datetime.UTC)
        self._is_latest = day is None
        self._today = np.datetime64(now.date())
        self._evidence, self.date = evidence.around(
            GroupCache(connection, self.group),
            day or now.date(),
            last_news=day is None or last_of is not None,
            of=last_of,
        )
        chosen = np.datetime64(self.date or now.date())
        self._days = np.array([chosen - evidence.LOOK_BACK.days, chosen])
        self._standings = Standings(self._evidence, self._days)
        self._scores = self._standings.scores(by)
        self._ranks = ranks(self._scores)
        self.total = int(np.isfinite(self._ranks[_NOW]).sum())

    def rank_of(self, institution: str) -> int | None:
        column = self._evidence.columns.get(institution)
        return None if column is None else _whole(self._ranks[_NOW, column])

    def order(self, among: Iterable[str] | None = None) -> Ints:
        """The columns of those who are ranked, worst first."""
        return self._worst_first(self._ranks[_NOW], among)

    def _worst_first(self, places: Floats, among: Iterable[str] | None) -> Ints:
        columns = np.arange(len(places)) if among is None else np.unique(self._columns(among))
        columns = columns[np.isfinite(places[columns])]
        return np.asarray(columns[np.argsort(places[columns])])

    def risers(self, among: Iterable[str] | None = None) -> Ints:
        """Those who moved up in the week, by how much their score grew: in the crowded middle, a
        great many places can be a small move. Others' exits or news alone make no riser."""
        columns = self.order(among)
        growth = np.diff(self._scores[:, columns], axis=0)[0]
        stayed = np.isfinite(self._scores).all(axis=0)
        places = ranks(np.where(stayed, self._scores, np.nan))[:, columns]
        rose = (growth > 0) & (places[_NOW] < places[_BEFORE])
        has_news = np.zeros_like(stayed)
        for each in self._standings.signals.values():
            if self.by in (JOINED, each.signal.id, each.signal.kind):
                has_news[each.columns] |= each.rows[_NOW] > each.rows[_BEFORE]
        rose &= has_news[columns] & (self._ranks[_NOW, columns] < self._ranks[_BEFORE, columns])
        return np.asarray(columns[rose][np.argsort(-growth[rose], kind="stable")])

    def worst_by_kind(self, count: int, among: Iterable[str] | None = None) -> dict[str, list[Row]]:
        """The worst of a few listed banks cannot outscore the worst of thousands with accounts."""
        found, members = {}, self._evidence.members
        for kind, places in self._places_by_kind.items():
            found[kind] = [
                {"institution": members[c].id, "name": members[c].name, "place": int(places[c])}
                for c in self._worst_first(places, among)[:count]
            ]
        return found

    def rows(self, columns: Ints) -> list[Row]:
        members, day, is_joined = self._evidence.members, self.date, self.by == JOINED
        kinds = {kind: _rounded(self._standings.scores(kind)[_NOW, columns]) for kind in KINDS}
        figures = (*self._ranks[:, columns].tolist(), _rounded(self._scores[_NOW, columns]))
        each_bank = zip(columns.tolist(), self._readings.of(columns), *figures, strict=True)
        return [
            {
                "rank": int(rank),
                "institution": members[column].id,
                "name": members[column].name,
                "date": day,
                "score": score,
                "previous_rank": _whole(before),
                "change": _whole(before - rank),
                "reason": reason(
                    own if is_joined else [r for r in own if self.by in (r["signal"], r["kind"])]
                ),
                "evidence": own,
                "kinds": {each["kind"]: kinds[each["kind"]][row] for each in own},
            }
            for row, (column, own, before, rank, score) in enumerate(each_bank)
        ]

    @cached_property
    def _readings(self) -> Readings:
        return Readings(self._standings, _NOW, self.by)

    @cached_property
    def _places_by_kind(self) -> dict[str, Floats]:
        return {k: ranks(self._standings.scores(k)[_NOW:])[0] for k in self.summary["evidence"]}

    def unranked(self, among: Iterable[str] | None = None) -> list[Row]:
        """Each with the reason."""
        columns = np.flatnonzero(np.isnan(self._ranks[_NOW]))
        if among is not None:
            columns = columns[np.isin(columns, self._columns(among))]
        lacks = _NEEDS if self.by == JOINED else "It has no current value of this."
        members = self._evidence.members
        return [
            {"institution": members[c].id, "name": members[c].name}
            | {"reason": _GONE.format(members[c].exited_on) if gone else lacks}
            for c, gone in zip(columns, self._standings.exited[_NOW, columns], strict=True)
        ]

    def warnings(self) -> list[str]:
        if not self.total:
            return [f"No bank is ranked. {_NEEDS}"]
        is_old = self._is_latest and self.summary["stale"]
        return [f"This ranking is old: the latest evidence is of {self.date}."] * is_old

    @cached_property
    def summary(self) -> Row:
        """`stale` says that none of its evidence would still count today."""
        kinds: dict[str, Row] = {}
        signals = {}
        for each in self._standings.signals.values():
            if (held := each.rows[_NOW] >= 0).any():
                signals[each.signal.id] = int(held.sum())
                kind = kinds.setdefault(
                    each.signal.kind, {"banks": set(), "date": datetime.date.min}
                )
                kind["banks"].update(each.columns[held].tolist())
                kind["date"] = max(kind["date"], each.panel.dates[each.rows[_NOW].max()].item())
        lasting = Standings(self._evidence, np.array([max(self._today, self._days[_NOW])])).signals
        return {
            "group": self.group,
            "by": self.by,
            "date": self.date,
            "previous_date": self.date and self._days[_BEFORE].item(),
            "ranked": self.total,
            "previously_ranked": int(np.isfinite(self._ranks[_BEFORE]).sum()),
            "unranked": len(self._evidence.members) - self.total,
            "evidence": {k: own | {"banks": len(own["banks"])} for k, own in kinds.items()},
            "signals": signals,
            "stale": not any((each.rows >= 0).any() for each in lasting.values()),
        }

    def _columns(self, institutions: Iterable[str]) -> Ints:
        columns = self._evidence.columns
        return np.array([columns[each] for each in institutions if each in columns], int)


def ranking_on(connection: sa.Connection, group: str, day: datetime.date | None) -> Ranking:
    """The latest is remembered, since most pages show a part of it. Each takes megabytes."""
    if day is not None or past.moment_of(connection):
        return Ranking(connection, group, day)
    today = datetime.datetime.now(datetime.UTC).date()
    question = ("ranking", groups.get(connection, group), search.revision(connection), today)
    return remembered(connection, question, lambda: Ranking(connection, group))


def _whole(number: float) -> int | None:
    return None if number != number else int(number)


def _rounded(scores: Floats) -> list[float]:
    return list((scores.round(4) + 0).tolist())

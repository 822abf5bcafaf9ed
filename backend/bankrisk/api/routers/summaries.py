"""Estimates summarised for charts, so that a reply's size follows what is drawn."""

import datetime
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Query
from pydantic import BaseModel, Field, FiniteFloat

from bankrisk.api.context import Context, Reply, RequestContext
from bankrisk.api.routers.estimates import Estimate, Points, Series, series_entries
from bankrisk.errors import InvalidRequestError
from bankrisk.fitting.engine import registry
from bankrisk.operations.estimates import comparing, cross_sections, peers, selecting, sourcing
from bankrisk.operations.estimates.selecting import AsOf, EstimateQuery
from bankrisk.operations.estimates.thinning import thinned
from bankrisk.store.results import estimate_reads
from bankrisk.store.results.estimate_reads import Selection
from bankrisk.store.results.remembered import remembered
from bankrisk.tiers import Tier

router = APIRouter(prefix="/estimates", tags=["estimates"])

_MOST_LINES, _MOST_ROWS = 25, 200


class OneSeries(BaseModel):
    measure: str
    tier: Tier | None = Field(None, description="Senior by default, where there are tiers.")
    horizon: FiniteFloat | None = Field(None, description="In years; by default the nearest to 5.")
    group: str = Field("all", description="The peers.")
    start: datetime.date | None = None
    end: datetime.date | None = None
    as_of: AsOf = None


class CrossSectionQuery(OneSeries):
    institution: list[str] = Field([], description="Others to list besides the group's members.")
    limit: int | None = Field(None, ge=1, le=100_000)
    offset: int = Field(0, ge=0)
    against: str | None = Field(None, description="A second measure, which a bank must have too.")
    against_tier: Tier | None = None
    against_horizon: FiniteFloat | None = None


class ComparisonQuery(OneSeries):
    institution: list[str] = Field([], max_length=_MOST_LINES, description="None for peers alone.")
    scale: comparing.Scale = Field(
        "level", description="Or rebased to 1, or the ratio or difference to the peers' median."
    )
    points: Points = None
    wait: bool = Field(
        True,
        description="If false, quartiles that would take long are left out: see `meta.pending`.",
    )


class MeansQuery(OneSeries):
    institution: list[str] = Field(min_length=1, max_length=_MOST_ROWS)
    cells: int = Field(260, ge=1, le=2000, description="The most for each institution.")


class SourceQuery(BaseModel):
    model: list[str] = Field(min_length=1, description="Models, measures or stored inputs.")
    institution: list[str] = Field(["all"], description="Ids or aliases, or a group's id.")
    start: datetime.date | None = None
    end: datetime.date | None = None


class Standing(Estimate):
    current: bool = Field(description="Whether it is within 35 days of `meta.date`.")
    against: Estimate | None = None


class PeerSeries(BaseModel):
    dates: list[datetime.date]
    lower: list[float]
    median: list[float]
    upper: list[float]
    banks: list[int]
    sampled: bool = Field(description="Whether days were left out.")


class Comparison(BaseModel):
    lines: list[Series]
    peers: PeerSeries


class PeerPoint(BaseModel):
    date: datetime.date
    tier: str | None
    horizon: float | None
    lower: float
    median: float
    upper: float
    banks: int


class MeansRow(BaseModel):
    institution: str
    values: list[float | None] = Field(description="One for each of `meta.dates`.")


class KindMean(BaseModel):
    kind: str
    date: datetime.date
    value: float


@router.get("/cross-section", response_model=Reply[list[Standing]])
def get_cross_section(context: Context, query: Annotated[CrossSectionQuery, Query()]) -> Any:
    """Each bank's last value of one series: current ones first, and the riskiest first.

    `meta` has the `total` and how many are `current`, the `tier` and `horizon` used, and the
    `tiers` and `horizons` there are.
    """
    selection = _select(context, query, [query.group, *query.institution])
    found = cross_sections.cross_section(context.connection, selection)
    points, meta, others = found.points, _about(found), {}
    if query.against:
        horizons = [] if query.against_horizon is None else [query.against_horizon]
        measures = [registry.measure(query.against).id]
        second = replace(selection, measures=measures, tier=query.against_tier, horizons=horizons)
        other = cross_sections.cross_section(context.connection, second)
        others = {point.subject: point for point in other.points if other.is_current(point.date)}
        points = [p for p in points if p.subject in others and found.is_current(p.date)]
        meta["against"] = _about(other)
    meta["current"] = sum(found.is_current(point.date) for point in points)
    page = points[query.offset :][: query.limit]
    rows = selecting.public_rows(page, simulated=context.simulated)
    for row in rows:
        row["current"] = found.is_current(row["date"])
        if others:
            paired = [others[row["institution"]]]
            (row["against"],) = selecting.public_rows(paired, simulated=context.simulated)
    return context.large_reply(rows, total=len(points), **meta)


@router.get("/comparison", response_model=Reply[Comparison])
def get_comparison(context: Context, query: Annotated[ComparisonQuery, Query()]) -> Any:
    """Some banks' series, with the median and quartiles of the whole group.

    A bank's value stands in those until its next, for up to 35 days. With `points`, lines are
    thinned, and a large group's quartiles are taken on evenly spaced days.
    """
    group = _one_series(context, _select(context, query, [query.group]))
    asked = (context.connection, _as_stored(group), group.peer_group, query.points)
    needed = query.wait or query.scale in ("ratio", "difference")
    try:
        quartiles, pending = peers.quartiles(*asked, at_hand=not needed), False
    except peers.NotAtHandError:
        quartiles, pending = peers.NO_QUARTILES, True
    lines = []
    if query.institution:
        own = replace(group, subjects=_named(context, query, _MOST_LINES))
        lines = series_entries(context, own)
    found = comparing.compared(lines, quartiles, query.scale)
    levels = dict(zip(("lower", "median", "upper"), found.peers.levels.T.tolist(), strict=True))
    band = {"dates": found.peers.dates.tolist(), "banks": found.peers.banks.tolist()} | levels
    data = {
        "lines": [thinned(line, query.points) for line in found.lines],
        "peers": band | {"sampled": found.peers.sampled},
    }
    horizon = next(iter(group.horizons), None)
    meta = {"tier": group.tier or None, "horizon": horizon, "base_date": found.base_date}
    return context.large_reply(data, found.warnings, pending=pending, **meta)


@router.get("/peer-curve", response_model=Reply[list[PeerPoint]])
def get_peer_curve(context: Context, query: Annotated[OneSeries, Query()]) -> Any:
    """The group's median and quartiles at each horizon, on the last day up to `end`."""
    selection = _select(context, query, [query.group])
    return context.reply(cross_sections.peer_curve(context.connection, selection))


@router.get("/means", response_model=Reply[list[MeansRow]])
def get_means(context: Context, query: Annotated[MeansQuery, Query()]) -> Any:
    """Each bank's mean over runs of `meta.days` days, which end on `meta.dates`."""
    subjects = _named(context, query, _MOST_ROWS)
    selection = _one_series(context, replace(_select(context, query, []), subjects=subjects))
    found = peers.means(context.connection, _as_stored(selection), query.cells)
    if found is None:
        return context.reply([], dates=[], days=None)
    cells = np.where(np.isnan(found.values), None, found.values).tolist()  # type: ignore[call-overload]
    rows = [{"institution": s, "values": row} for s, row in zip(subjects, cells, strict=True)]
    return context.large_reply(rows, dates=found.dates.tolist(), days=found.days)


@router.get("/by-kind", response_model=Reply[list[KindMean]])
def get_means_by_kind(context: Context, query: Annotated[OneSeries, Query()]) -> Any:
    """Each month's mean over all banks, and over all non-banks, dated at its last value."""
    selection = _select(context, query, [])
    if registry.measure(query.measure).has_horizons:
        selection = _one_series(context, selection)
    read = partial(estimate_reads.monthly_means, context.connection, selection)
    found = remembered(context.connection, ("by kind", selection), read)
    return context.large_reply([row._asdict() for row in found])


@router.get("/sources", response_model=Reply[list[sourcing.Source]])
def get_sources(context: Context, query: Annotated[SourceQuery, Query()]) -> Any:
    """The vendors and files whose data those models read for those banks and dates.

    Beyond twelve banks, a few are read whole, and the first and last rows of the others.
    """
    subjects = selecting.resolve_subjects(context.connection, query.institution) or []
    banks = sorted(subject for subject in subjects if subject == subject.upper())
    models = [name.lower() for name in query.model]
    return context.reply(
        sourcing.sources_of(context.connection, models, banks, query.start, query.end)
    )


def _select(context: RequestContext, query: OneSeries, names: list[str]) -> Selection:
    asked = EstimateQuery(
        measure=[registry.measure(query.measure).id],
        institution=[name.lower() for name in names[:1]] + names[1:],
        horizon=[] if query.horizon is None else [query.horizon],
        **query.model_dump(include={"tier", "group", "start", "end", "as_of"}),
    )
    return selecting.select(context.connection, asked)


def _named(context: RequestContext, query: ComparisonQuery | MeansQuery, most: int) -> list[str]:
    subjects = selecting.resolve_subjects(context.connection, query.institution) or []
    of_groups = registry.measure(query.measure).subject == "group"
    subjects = [subject for subject in subjects if (subject != subject.upper()) == of_groups]
    if len(subjects) > most:
        raise InvalidRequestError(f"That is {len(subjects)} institutions; name at most {most}.")
    return subjects


def _one_series(context: RequestContext, selection: Selection) -> Selection:
    """With the usual tier and horizon where the request names none."""
    has_horizons = registry.measure(selection.measures[0]).has_horizons
    if selection.tier and (selection.horizons or not has_horizons):
        return selection
    found = cross_sections.cross_section(context.connection, replace(selection, start=None))
    horizons = [] if found.horizon is None else [found.horizon]
    return replace(selection, tier=found.tier or "", horizons=horizons)


def _as_stored(selection: Selection) -> Selection:
    of_groups = registry.estimator(selection.measures[0]).subject == "group"
    return selection if of_groups else replace(selection, peer_group="")


def _about(section: cross_sections.CrossSection) -> dict[str, Any]:
    return {name: value for name, value in vars(section).items() if name != "points"}

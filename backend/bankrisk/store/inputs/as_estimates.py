"""Stored inputs in the shape of estimates, so that every query of estimates serves them too.

A row's `fit_id` is minus the id of its import. A series of the whole market is the group's.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, TypeVar, cast

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import aggregate_order_by, distinct_on

from bankrisk.series import RATES, SERIES, curve_currency, is_stored_input
from bankrisk.store.directory.groups import ALL_BANKS
from bankrisk.store.inputs.observations import MARKET, precedence
from bankrisk.store.results.estimate_writes import HORIZON_DECIMALS
from bankrisk.store.tables.inputs import imports, observations, rates
from bankrisk.store.tables.results import estimates
from bankrisk.store.vintages import known

_Query = TypeVar("_Query", bound=sa.Select[*tuple[Any, ...]])
_rival = cast(sa.Alias, observations.alias("rival"))


def included(query: _Query, measures: Sequence[str], group: str, as_of: datetime | None) -> _Query:
    """The query, with the name `estimates` standing also for the inputs among the measures."""
    wanted = [measure for measure in dict.fromkeys(measures) if is_stored_input(measure)]
    if not wanted:
        return query
    parts = [(_series if m in SERIES else _curves)(m, group or ALL_BANKS, as_of) for m in wanted]
    if set(measures) - set(wanted):
        parts.append(sa.select(estimates))
    rows = sa.union_all(*parts) if len(parts) > 1 else parts[0]
    return query.add_cte(rows.cte(estimates.name).prefix_with("NOT MATERIALIZED"))


def apart(measures: Sequence[str]) -> list[list[str]]:
    """Each input alone, and the estimates together: no index can order a union's rows."""
    fitted = [measure for measure in measures if not is_stored_input(measure)]
    inputs = ([measure] for measure in dict.fromkeys(measures) if is_stored_input(measure))
    return [*inputs, *([fitted] if fitted else [])]


def curve_measures(connection: sa.Connection) -> list[str]:
    """One for each currency that has rates."""
    currencies = sa.select(rates.c.currency).where(known(rates)).distinct()
    return sorted(f"{RATES}_{currency.lower()}" for currency in connection.scalars(currencies))


def provenance(
    connection: sa.Connection, rows: Sequence[Mapping[str, Any]]
) -> dict[int, dict[str, Any]]:
    """By id, the imports behind these rows, each with the sources that they came from."""
    samples = {(-r["fit_id"], r["measure"], r["institution"]): r for r in rows if r["fit_id"] < 0}
    if not samples:
        return {}
    series, curves = [], []
    for (import_id, measure, subject), row in samples.items():
        if currency := curve_currency(measure):
            curves.append((currency, row["date"], import_id))
        else:
            owner = MARKET if SERIES[measure].of_market else subject
            series.append((owner, measure, row["date"], import_id))
    sourced = sa.union(
        _sources(observations, ("institution", "series"), series, observations.c.source),
        _sources(rates, ("currency",), curves, rates.c.source + " " + rates.c.kind),
    ).subquery()
    columns = imports.c["id", "file_name", "known_at"]
    sources = sa.func.array_agg(aggregate_order_by(sourced.c.source, sourced.c.source))
    query = sa.select(*columns, sources.label("sources")).group_by(*columns)
    found = connection.execute(query.join(sourced, sourced.c.import_id == imports.c.id))
    return {row["id"]: dict(row) for row in found.mappings()}


def _sources(
    table: sa.Table, keys: tuple[str, ...], rows: list[Any], source: sa.ColumnElement[str]
) -> sa.Select[*tuple[Any, ...]]:
    columns = table.c[*keys, "date", "import_id"]
    arrays = (
        sa.literal([row[place] for row in rows], sa.ARRAY(_plain(column)))
        for place, column in enumerate(columns)
    )
    listed = sa.select(*(sa.func.unnest(array) for array in arrays))
    query = sa.select(table.c.import_id, source.label("source"))
    return query.where(sa.tuple_(*columns).in_(listed))


def _plain(column: sa.ColumnElement[Any]) -> sa.types.TypeEngine[Any]:
    return sa.Text() if isinstance(column.type, sa.Text) else column.type


def _series(name: str, group: str, as_of: datetime | None) -> sa.Select[*tuple[Any, ...]]:
    """Where sources overlap, the later import's value stands, as it does for the models."""
    own, of_market = observations.c, SERIES[name].of_market
    outranked = sa.exists().where(
        *(_rival.c[key] == own[key] for key in ("institution", "series", "date")),
        sa.tuple_(precedence(_rival), _rival.c.source) > sa.tuple_(precedence(), own.source),
        known(_rival, as_of),
    )
    subject = sa.literal(group) if of_market else own.institution
    points = sa.dialects.postgresql.array([own.value])
    return _shaped(name, subject, own.date, sa.null(), points, own.import_id).where(
        own.series == name,
        own.institution == MARKET if of_market else own.institution != MARKET,
        known(observations, as_of),
        ~outranked,
    )


def _curves(name: str, group: str, as_of: datetime | None) -> sa.Select[*tuple[Any, ...]]:
    """Each day's fullest source and kind, as the models choose it."""
    day, years, latest = rates.c.date, rates.c.tenor_years, sa.func.max(rates.c.import_id)
    rounded = sa.cast(sa.func.round(sa.cast(years, sa.Numeric), HORIZON_DECIMALS), sa.Double)
    arrays = (sa.func.array_agg(aggregate_order_by(c, years)) for c in (rounded, rates.c.rate))
    horizons, points = arrays
    return (
        _shaped(name, sa.literal(group), day, horizons, points, latest)
        .where(rates.c.currency == curve_currency(name), known(rates, as_of))
        .group_by(day, rates.c.source, rates.c.kind)
        .ext(distinct_on(day))
        .order_by(day, *(c.desc() for c in (sa.func.count(), latest, *rates.c["source", "kind"])))
    )


def _shaped(
    measure: str, subject: Any, day: Any, horizons: Any, points: Any, import_id: Any
) -> sa.Select[*tuple[Any, ...]]:
    given = {"measure": sa.literal(measure), "tier": sa.literal(""), "peer_group": sa.literal("")}
    given |= {"subject": subject, "date": day, "horizons": horizons, "points": points}
    given |= {"fit_id": -import_id}
    return sa.select(*(sa.cast(given.get(c.name), c.type).label(c.name) for c in estimates.c))

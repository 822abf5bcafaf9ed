"""Reading only what stood last in each calendar quarter, which is a sixtieth of a daily history."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import distinct_on

from bankrisk.store.bulk import read_frame
from bankrisk.store.tables.inputs import observations, rates
from bankrisk.store.tables.results import day_notes, estimates
from bankrisk.store.vintages import known


def hazard_curves(connection: sa.Connection, subjects: Sequence[str], tier: str) -> Sequence[Any]:
    """(subject, date, horizons, hazards, first_spread) of curves that span one to ten years on
    three tenors or more, and are not stale."""
    hazard, spread = estimates.alias("hazard"), estimates.alias("spread")
    tenors = sa.func.cardinality(hazard.c.horizons)
    last = _last_of_quarter(
        sa.select(*hazard.c["subject", "date", "horizons", "points"]).where(
            hazard.c.measure == "cds_hazard",
            hazard.c.subject.in_(subjects),
            hazard.c.tier == tier,
            hazard.c.superseded_by.is_(None),
            tenors >= 3,
            hazard.c.horizons[1] <= 1,
            hazard.c.horizons[tenors] >= 10,
            ~sa.func.coalesce(hazard.c.flags[1], "").contains("stale_quote"),
        ),
        hazard.c.subject,
    ).subquery()
    first_spread = sa.select(
        spread.c.points[sa.func.array_position(spread.c.horizons, last.c.horizons[1])]
    ).where(
        spread.c.measure == "cds_spread",
        spread.c.subject == last.c.subject,
        spread.c.tier == tier,
        spread.c.peer_group == "",
        spread.c.date == last.c.date,
        spread.c.superseded_by.is_(None),
    )
    query = sa.select(
        *last.c["subject", "date", "horizons"],
        last.c.points.label("hazards"),
        first_spread.scalar_subquery().label("first_spread"),
    )
    return connection.execute(query).all()


def bond_forwards(connection: sa.Connection, subjects: Sequence[str], tier: str) -> Sequence[Any]:
    """(subject, date, forwards) of every fitted bond curve; there is one a quarter."""
    forwards = day_notes.c.details["forward_spreads"].label("forwards")
    query = sa.select(*day_notes.c["subject", "date"], forwards).where(
        day_notes.c.model == "bond_curves",
        day_notes.c.subject.in_(subjects),
        day_notes.c.tier == tier,
        day_notes.c.reason.is_(None),
        known(day_notes),
    )
    return connection.execute(query.order_by(*day_notes.c["subject", "date"])).all()


def series(
    connection: sa.Connection, names: Sequence[str], institutions: Sequence[str]
) -> pd.DataFrame:
    """(institution, series, date, value). Where sources overlap, the later import wins."""
    query = sa.select(*observations.c["institution", "series", "date", "value"]).where(
        observations.c.institution.in_(institutions),
        observations.c.series.in_(names),
        known(observations),
    )
    query = _last_of_quarter(query, *observations.c["institution", "series"])
    return read_frame(connection, query.order_by(observations.c.import_id.desc()))


def yields(connection: sa.Connection, currency: str, tenors: Sequence[float]) -> pd.DataFrame:
    """(tenor_years, date, rate), as quoted."""
    query = sa.select(*rates.c["tenor_years", "date", "rate"]).where(
        rates.c.currency == currency, rates.c.tenor_years.in_(tenors), known(rates)
    )
    query = _last_of_quarter(query, rates.c.tenor_years)
    return read_frame(connection, query.order_by(rates.c.import_id.desc()))


def _last_of_quarter(query: sa.Select[Any], *keys: sa.ColumnElement[Any]) -> sa.Select[Any]:
    day = query.selected_columns.date
    quarter = sa.func.date_trunc(sa.literal_column("'quarter'"), sa.cast(day, sa.DateTime))
    return query.ext(distinct_on(*keys, quarter)).order_by(*keys, quarter, day.desc())

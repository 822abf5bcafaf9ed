"""Reading only what stood last in each calendar quarter, which is a sixtieth of a daily history."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import distinct_on

from bankrisk.store.inputs.observations import PRECEDENCE
from bankrisk.store.postgres.bulk import read_frame
from bankrisk.store.tables.inputs import observations, rates
from bankrisk.store.tables.results import day_notes
from bankrisk.store.vintages import known

# One index probe for each subject and quarter, so that the days in between are never read.
_HAZARD_CURVES = sa.text("""
    WITH curves AS NOT MATERIALIZED (
        SELECT * FROM estimates WHERE tier = :tier AND peer_group = '' AND superseded_by IS NULL
    )
    SELECT listed.subject, last.date, last.horizons, last.points AS hazards, (
        SELECT points[array_position(horizons, last.horizons[1])] FROM curves
        WHERE measure = 'cds_spread' AND subject = listed.subject AND date = last.date
    ) AS first_spread
    FROM unnest(CAST(:subjects AS text[])) listed (subject), LATERAL (
        SELECT min(date), max(date) FROM curves
        WHERE measure = 'cds_hazard' AND subject = listed.subject
    ) span, generate_series(
        date_trunc('quarter', CAST(span.min AS timestamp)), span.max, '3 months'
    ) quarter, LATERAL (
        SELECT date, horizons, points FROM curves
        WHERE measure = 'cds_hazard' AND subject = listed.subject
            AND date >= CAST(quarter AS date) AND date < CAST(quarter + '3 months' AS date)
            AND cardinality(horizons) >= 3
            AND horizons[1] <= 1 AND horizons[cardinality(horizons)] >= 10
            AND NOT string_to_array(coalesce(array_to_string(flags, ';'), ''), ';')
                && CAST(:doubts AS text[])
        ORDER BY date DESC LIMIT 1
    ) last
    ORDER BY listed.subject COLLATE "C", last.date
""")


def hazard_curves(
    connection: sa.Connection, subjects: Sequence[str], tier: str, doubts: Sequence[str]
) -> Sequence[Any]:
    """(subject, date, horizons, hazards, first_spread) of curves that span one to ten years on
    three tenors or more, and carry none of the flags in `doubts`."""
    which = {"subjects": list(subjects), "tier": tier, "doubts": list(doubts)}
    return connection.execute(_HAZARD_CURVES, which).all()


def bond_forwards(connection: sa.Connection, subjects: Sequence[str], tier: str) -> Sequence[Any]:
    """(subject, date, forwards, reach) of every fitted bond curve; there is one a quarter."""
    forwards = day_notes.c.details["forward_spreads"].label("forwards")
    reach = day_notes.c.details["reach"].label("reach")
    query = sa.select(*day_notes.c["subject", "date"], forwards, reach).where(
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
    return read_frame(connection, query.order_by(PRECEDENCE.desc()))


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

"""Deleting a source's inputs, and what fits made of them, in every vintage."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from bankrisk.store import past
from bankrisk.store.inputs import repeats
from bankrisk.store.inputs.imports import MERGE, WITHDRAWAL, input_tables
from bankrisk.store.tables import every_table
from bankrisk.store.tables.bonds import bond_terms, bond_trades
from bankrisk.store.tables.history import history
from bankrisk.store.tables.inputs import imports
from bankrisk.store.tables.notifying import outbox
from bankrisk.store.tables.results import day_notes, estimates, fit_caches, fits, pending_fits
from bankrisk.store.tables.warning import alerts

# Parts of an import's report that may quote its values.
_QUOTING: dict[str, Any] = {"warnings": [], "rejected_rows": [], "read_as": {}}
_PURGED = "Purged with the data that it rested on."


@dataclass(frozen=True)
class Holding:
    """One table's rows of a source in all vintages. No `institution` is the whole market."""

    table: str
    source: str
    institution: str | None
    series: str | None
    rows: int


def sources(connection: sa.Connection) -> list[str]:
    """Those that any vintage holds."""
    return sorted(connection.scalars(sa.union(*(sa.select(t.c.source) for t in _sourced()))))


def variants(name: str, among: Sequence[str]) -> list[str]:
    """A reader may file a vendor's further series apart, as NAME-discontinued or NAME-2."""
    pattern = re.compile(rf"{re.escape(name)}(-discontinued)?(-\d)?", re.IGNORECASE)
    return [source for source in among if pattern.fullmatch(source)]


def holdings(connection: sa.Connection, names: Sequence[str]) -> list[Holding]:
    found = []
    for table in _sourced():
        rows: sa.FromClause = table
        owner: sa.ColumnElement[Any] = table.c.get("institution", sa.literal(""))
        if table is bond_trades:
            issuers = sa.select(*bond_terms.c["bond", "institution"]).distinct().subquery()
            rows = table.outerjoin(issuers, issuers.c.bond == table.c.bond)
            owner = issuers.c.institution
        series = table.c.get("series", sa.literal(""))
        keys = (table.c.source, owner.label("owner"), series.label("kind_of_series"))
        query = sa.select(*keys, sa.func.count()).select_from(rows).group_by(*keys)
        found += [
            Holding(table.name, source, institution or None, name or None, count)
            for source, institution, name, count in connection.execute(
                query.where(table.c.source.in_(names))
            )
        ]
    return found


def wait_for_fits(connection: sa.Connection) -> None:
    """Every fit reads its marks before its inputs, so none is under way until this commits."""
    connection.execute(sa.text(f"LOCK TABLE {pending_fits.name} IN ACCESS EXCLUSIVE MODE"))


def delete_inputs(connection: sa.Connection, names: Sequence[str]) -> int:
    """Their files stay in the log, without values, and may be imported afresh."""
    theirs = sa.union(*(sa.select(t.c.import_id).where(t.c.source.in_(names)) for t in _sourced()))
    digests = sa.select(imports.c.sha256).where(imports.c.id.in_(theirs)).correlate(None)
    files = imports.update().where(
        imports.c.layout.not_in([MERGE, WITHDRAWAL]),
        sa.or_(
            imports.c.id.in_(theirs),
            imports.c.sha256.in_(digests),
            sa.func.lower(imports.c.options["source"].astext).in_(names),
        ),
    )
    blanks = sa.literal(_QUOTING, imports.c.summary.type)
    connection.execute(files.values(sha256=None, summary=imports.c.summary.concat(blanks)))
    connection.execute(fit_caches.delete())
    for table in _sourced():
        repeats.forget(connection, table, names)
    return sum(
        connection.execute(table.delete().where(table.c.source.in_(names))).rowcount
        for table in _sourced()
    )


def fitted_subjects(connection: sa.Connection, model: str) -> set[str]:
    query = sa.select(fits.c.subject).where(fits.c.model == model, fits.c.status != "skipped")
    return set(connection.scalars(query.distinct()))


def delete_results(connection: sa.Connection, model: str, subjects: Collection[str]) -> int:
    """Returns the rows of estimates. The fits stay on record, with nothing that they found."""
    listed = sa.any_(sa.literal(list(subjects), sa.ARRAY(sa.Text)))
    theirs = sa.and_(fits.c.model == model, fits.c.subject == listed)
    deleted, _ = (
        connection.execute(t.delete().where(t.c.fit_id.in_(sa.select(fits.c.id).where(theirs))))
        for t in (estimates, day_notes)
    )
    emptied = dict.fromkeys(("calibration_id", "calibrated_through", "first_date", "last_date"))
    connection.execute(
        fits.update()
        .where(theirs)
        .values(status="skipped", reason=_PURGED, parameters={}, diagnostics={}, rows_written=0)
        .values(emptied)
    )
    return deleted.rowcount


def blank_alerts(connection: sa.Connection) -> None:
    """They are withdrawn but keep their ids, so that those which the refit raises are no news.

    The outbox is emptied, since its messages quote them.
    """
    past.keep_no_history(connection)
    withdrawn_at = sa.func.coalesce(alerts.c.withdrawn_at, sa.func.now())
    blank = {"score": 0, "message": _PURGED, "cleared": None, "withdrawn_at": withdrawn_at}
    connection.execute(alerts.update().values(blank))
    earlier = sa.and_(history.c.table_name == alerts.name, history.c.before.is_not(None))
    connection.execute(history.delete().where(earlier))
    connection.execute(outbox.delete())
    past.keep_no_history(connection, off=False)


def rewrite_files(engine: sa.Engine) -> None:
    """Deleted rows stay in Postgres' files, and samples of them in its statistics, until then."""
    names = ", ".join(f'"{table.name}"' for table in every_table())
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.execute(sa.text(f"VACUUM (FULL, ANALYZE) {names}"))


def _sourced() -> list[sa.Table]:
    return [table for table in input_tables().values() if "source" in table.c]

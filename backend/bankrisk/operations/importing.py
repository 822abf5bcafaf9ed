"""Importing one file: read it, store what is new, and queue the fits, in one transaction."""

import hashlib
from typing import Any

import pandas as pd
import sqlalchemy as sa

from bankrisk.errors import BankriskError
from bankrisk.fitting import planning
from bankrisk.ingest import reading
from bankrisk.ingest.document import Document
from bankrisk.ingest.options import ImportOptions
from bankrisk.ingest.parsed import InstitutionFacts, Parsed, some
from bankrisk.jobs.queue import queue_fit
from bankrisk.names import name_problem
from bankrisk.operations import import_checks, membership
from bankrisk.operations.import_report import ImportReport, NameReport, RejectedRow, TableReport
from bankrisk.store import directory, imports, institutions
from bankrisk.store.changes import MEMBERSHIP, Change


def import_file(
    engine: sa.Engine,
    file_name: str,
    content: bytes,
    options: ImportOptions | None = None,
    *,
    dry_run: bool = False,
    again: bool = False,
) -> ImportReport:
    """Raises FileRefusedError, having stored nothing.

    Bytes already imported with the same options are passed over, so that a feed delivered twice
    cannot undo a correction made in between. `again` applies them nevertheless.
    """
    document = Document(_printable(file_name), content, options or ImportOptions())
    identity: dict[str, Any] = {
        "sha256": hashlib.sha256(content).hexdigest(),
        "options": document.options.model_dump(exclude_defaults=True),
    }
    layout, parsed = reading.read(document)
    with engine.connect() as connection:
        imports.take_turn(connection)
        if not again and (earlier := imports.find_same(connection, **identity)):
            return _already_imported(document, earlier)
        import_id = imports.begin(connection, file_name=document.name, layout=layout.id, **identity)
        report = ImportReport(
            id=import_id, file_name=document.name, layout=layout.id, status="stored"
        )
        changes = _store(connection, document, parsed, report, import_id)
        if dry_run:
            return report.model_copy(update={"id": None, "status": "dry_run"})
        if changes:
            planning.note_changes(connection, changes)
            report.job_id = queue_fit(connection)
        elif report.tables:
            report.status = "unchanged"
        imports.finish(connection, import_id, report.model_dump(mode="json"))
        connection.commit()
    return report


def _store(
    connection: sa.Connection,
    document: Document,
    parsed: Parsed,
    report: ImportReport,
    import_id: int,
) -> list[Change]:
    report.warnings += parsed.warnings
    changes = _register_institutions(connection, document, parsed, report)
    ids = {"": ""} | {name.written: name.institution for name in report.institutions}
    frames = {}
    for name, frame in parsed.tables.items():
        if "institution" in frame:
            frame = frame.assign(institution=frame["institution"].map(ids).fillna(""))
        frames[name] = import_checks.one_row_per_key(document, imports.input_tables()[name], frame)
    _refuse_if_bad(document, has_rows=any(map(len, frames.values())) or bool(parsed.institutions))
    report.rejected = document.problems.count
    report.rejected_rows = [RejectedRow(**vars(problem)) for problem in document.problems.listed]

    for name, frame in frames.items():
        if len(frame):
            changes += _write(connection, name, frame, report, import_id)
    report.warnings += import_checks.unused_quote_warnings(connection, changes, import_id)
    return changes


def _write(
    connection: sa.Connection, table: str, frame: pd.DataFrame, report: ImportReport, import_id: int
) -> list[Change]:
    written, changes = imports.write_rows(
        connection, imports.input_tables()[table], frame, import_id
    )
    report.tables.append(
        TableReport(
            table=table,
            rows=len(frame),
            added=written.added,
            corrected=written.changed,
            unchanged=written.unchanged,
            first_date=frame["date"].min().date(),
            last_date=frame["date"].max().date(),
        )
    )
    return changes


def _refuse_if_bad(document: Document, *, has_rows: bool) -> None:
    if document.problems.count and not (document.options.skip_bad_rows and has_rows):
        advice = " Mend the file, or pass --skip-bad-rows to store the rest." if has_rows else ""
        document.refuse(f"{document.problems.summary()}. Nothing was stored.{advice}")
    if not has_rows:
        document.refuse("there is a header, but no data under it.")


def _register_institutions(
    connection: sa.Connection, document: Document, parsed: Parsed, report: ImportReport
) -> list[Change]:
    named = (f["institution"].unique() for f in parsed.tables.values() if "institution" in f)
    listed = (
        label for label, facts in parsed.institutions.items() if facts.stated or facts.security
    )
    labels = dict.fromkeys([*(label for labels in named for label in labels if label), *listed])
    changes, not_banks, strangers = [], [], []
    for label in labels:
        if problem := name_problem(label):
            document.refuse(f"the institution {label[:40]!r} {problem}.")
        facts = parsed.institutions.get(label, InstitutionFacts())
        spelling = _known_spelling(connection, label, facts) if facts.only_if_known else label
        if spelling is None:
            strangers.append(facts.name or label)
            continue
        known = institutions.find(connection, spelling)
        institution = known or institutions.create(connection, spelling, facts.name, facts.kind)
        if not known and facts.kind != "bank" and not directory.look_up(label):
            not_banks.append(institution)
        stated = facts.stated
        if facts.apparent_exit and not institutions.get(connection, institution).exited_on:
            stated = {"exited_on": facts.apparent_exit} | stated
        try:
            updated = institutions.update(connection, institution, stated)
            for alias in facts.aliases:
                institutions.add_alias(connection, institution, alias)
        except BankriskError as error:
            document.refuse(f"{label}: {error}")
        if facts.security and (owner := membership.claim(connection, institution, facts.security)):
            report.warnings.append(
                f"{facts.security!r} already names {owner}, so it was not joined to {institution}."
            )
        if updated & {"kind", "exited_on"}:
            changes.append(Change(MEMBERSHIP, institution))
        report.institutions.append(
            NameReport(written=label, institution=institution, new=not known)
        )
    if strangers:
        report.warnings.append(
            f"{len(strangers):,} names are not known and were not added: {some(strangers)}. To "
            "follow one, add it with an institutions file and import this file with --again."
        )
    if not_banks:
        report.warnings.append(
            f"Taken to be non-banks, and so kept out of the ranking and the index: "
            f"{some(not_banks)}. To change one: "
            f"bankrisk institutions set {not_banks[0]} --kind bank"
        )
    return changes


def _known_spelling(connection: sa.Connection, label: str, facts: InstitutionFacts) -> str | None:
    spellings = filter(None, (label, facts.name))
    return next(
        (s for s in spellings if institutions.find(connection, s) or directory.look_up(s)), None
    )


def _already_imported(document: Document, earlier: sa.Row[Any]) -> ImportReport:
    warning = (
        f"The same file was imported on {earlier.known_at:%Y-%m-%d %H:%M} UTC (import "
        f"{earlier.id}). To restore its values over later corrections, pass --again."
    )
    return ImportReport(
        id=earlier.id,
        file_name=document.name,
        layout=earlier.layout,
        status="unchanged",
        warnings=[warning],
    )


def _printable(file_name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in file_name)[:255]

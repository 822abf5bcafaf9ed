"""Importing one file: read it, store what is new, and queue the fits, in one transaction."""

import hashlib
from typing import IO, Any

import sqlalchemy as sa

from bankrisk.fitting.engine import planning
from bankrisk.ingest import reading
from bankrisk.ingest.document import Document
from bankrisk.ingest.guessing.suggestions import advising, other_kinds
from bankrisk.ingest.options import ImportOptions
from bankrisk.ingest.parsed import Parsed
from bankrisk.ingest.problems import UnconfirmedError
from bankrisk.jobs.queue import queue_fit
from bankrisk.operations.importing import checks as import_checks
from bankrisk.operations.importing import mappings
from bankrisk.operations.importing import names as import_names
from bankrisk.operations.importing import rows as import_rows
from bankrisk.operations.importing.report import ImportReport, RejectedRow
from bankrisk.operations.importing.sense.review import Review
from bankrisk.store.changes import Change
from bankrisk.store.inputs import imports

_IGNORED_COLUMNS_LISTED = 200


def import_file(
    engine: sa.Engine,
    file_name: str,
    content: bytes | IO[bytes],
    options: ImportOptions | None = None,
    *,
    dry_run: bool = False,
    again: bool = False,
    confirm: bool = False,
    save_mapping: str | None = None,
) -> ImportReport:
    """Raises FileRefusedError, having stored nothing.

    Bytes already imported with the same options are passed over, so that a feed delivered twice
    cannot undo a correction made in between. `again` applies them nevertheless. A file that is
    very probably misread raises UnconfirmedError, unless `confirm` vouches for it.
    """
    document = Document(printable(file_name), content, options or ImportOptions())
    identity: dict[str, Any] = {
        "sha256": _digest(document.file),
        "options": document.options.model_dump(mode="json", exclude_defaults=True),
    }
    with engine.connect() as connection:
        saved = mappings.listing(connection)
    with advising(document.name):
        layout, parsed = reading.read(document, saved)
    parsed.warnings += other_kinds(document, layout, parsed)
    with engine.connect() as connection:
        imports.take_turn(connection)
        if save_mapping:
            mappings.save(connection, save_mapping, document)
        if not again and (earlier := imports.find_same(connection, **identity)):
            if save_mapping and not dry_run:
                connection.commit()
            return _already_imported(document, earlier)
        import_id = imports.begin(connection, file_name=document.name, layout=layout.id, **identity)
        report = ImportReport(
            id=import_id,
            file_name=document.name,
            layout=layout.id,
            layout_title=layout.title,
            status="stored",
            read_as=document.settled,
            ignored_columns=list(dict.fromkeys(parsed.ignored))[:_IGNORED_COLUMNS_LISTED],
        )
        review = Review(connection, report, parsed.assumed, parsed.doubts)
        changes = _store(connection, document, parsed, review, import_id)
        if review.doubts and not confirm:
            cause = f"{' '.join(review.doubts)} Nothing was stored. If it is right, pass --confirm."
            document.refuse(f"it is probably misread. {cause}", UnconfirmedError)
        report.warnings += [f"Confirmed: {doubt}" for doubt in review.doubts if not dry_run]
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
    review: Review,
    import_id: int,
) -> list[Change]:
    report = review.report
    report.warnings += parsed.warnings
    changes = import_names.register(connection, document, parsed, report)
    review.names()
    ids = {name.written: name.institution for name in report.institutions}
    for name, frame in parsed.tables.items():
        rows = import_rows.with_ids(frame, ids)
        if name == "cds_quotes" and not all(each.new for each in report.institutions):
            rows = import_checks.with_stored_clauses(connection, rows)
        review.before_writing(name, rows)
        written, changed = import_rows.write(connection, document, name, rows, import_id)
        review.after_writing(rows, written, import_id)
        report.tables += [written] if written.rows else []
        changes += changed
    _refuse_if_bad(document, has_rows=bool(report.tables) or _describes_institutions(parsed))
    changes += import_names.follow_up(connection, parsed, report)
    report.rejected = document.problems.count
    report.rejected_rows = [RejectedRow(**vars(problem)) for problem in document.problems.listed]
    known = {name.institution for name in report.institutions if not name.new}
    contested = [change for change in changes if change.subject in known]
    report.warnings += import_checks.unused_quote_warnings(connection, contested, import_id)
    return changes


def _digest(file: IO[bytes]) -> str:
    file.seek(0)
    digest = hashlib.sha256()
    while block := file.read(2**20):
        digest.update(block)
    return digest.hexdigest()


def _describes_institutions(parsed: Parsed) -> bool:
    return any(f.stated or f.security or f.numbers for f in parsed.institutions.values())


def _refuse_if_bad(document: Document, *, has_rows: bool) -> None:
    if document.problems.count and not (document.options.skip_bad_rows and has_rows):
        advice = " Mend the file, or pass --skip-bad-rows to store the rest." if has_rows else ""
        advice = f" {document.problems.remedy}" if document.problems.remedy else advice
        document.refuse(f"{document.problems.summary()}. Nothing was stored.{advice}")
    if not has_rows:
        document.refuse("there is a header, but no data under it.")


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


def printable(file_name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in file_name)[:255]

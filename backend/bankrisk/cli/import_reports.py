"""Printing what imports did: file by file, or in one summary."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from bankrisk.cli.terminal import complain, output, warn

if TYPE_CHECKING:
    from bankrisk.operations.importing.report import ImportReport, TableReport

_OUTCOMES = {"stored": "stored", "unchanged": "nothing new", "dry_run": "dry run, nothing stored"}


def show(report: "ImportReport") -> None:
    from bankrisk.ingest.parsed import some

    number = f" as import {report.id}" if report.status == "stored" else ""
    output.print(
        f"{report.file_name} ({report.layout}): {_OUTCOMES[report.status]}{number}", style="bold"
    )
    if report.read_as:
        output.print("  " + "; ".join(f"{what}: {how}" for what, how in report.read_as.items()))
    _show_contents([report])
    if report.status == "dry_run":
        if renamed := [n for n in report.institutions if n.written != n.institution]:
            matches = [f"{name.written} = {name.institution}" for name in renamed]
            output.print(f"  names: {some(matches, 30)}")
        output.print(f"  columns ignored: {some(report.ignored_columns, 30) or 'none'}")
    for row in report.rejected_rows:
        warn(f"{report.file_name}: left out {row.place}: {row.cause}")
    if unlisted := report.rejected - len(report.rejected_rows):
        warn(f"{report.file_name}: left out {unlisted:,} more")
    for warning in report.warnings:
        warn(f"{report.file_name}: {warning}")


def summarise(reports: list["ImportReport"], refusals: list[tuple[str, str]]) -> None:
    """`refusals` are the name of each file and the cause."""
    warnings = [(report.file_name, text) for report in reports for text in report.warnings]
    warnings += [(r.file_name, f"{r.rejected:,} bad rows left out") for r in reports if r.rejected]
    _once_each(warn, warnings)
    _once_each(complain, refusals)
    counts = Counter(_OUTCOMES[report.status] for report in reports)
    counts["refused"] = len(refusals)
    outcomes = "; ".join(f"{count:,} {outcome}" for outcome, count in counts.items() if count)
    output.print(f"{len(reports) + len(refusals):,} files: {outcomes}", style="bold")
    if reports:
        layouts = Counter(report.layout for report in reports).most_common()
        output.print("  layouts: " + ", ".join(f"{name} ({count:,})" for name, count in layouts))
    if numbers := [report.id for report in reports if report.status == "stored"]:
        output.print(f"  imports: {numbers[0]} to {numbers[-1]}")
    _show_contents(reports)
    output.print("  --verbose reports on each file.")


def _show_contents(reports: list["ImportReport"]) -> None:
    from bankrisk.ingest.parsed import some

    tables: dict[str, list[TableReport]] = {}
    for table in (table for report in reports for table in report.tables):
        tables.setdefault(table.table, []).append(table)
    for name, parts in tables.items():
        first, last = min(t.first_date for t in parts), max(t.last_date for t in parts)
        added, corrected, unchanged = (
            sum(getattr(part, count) for part in parts)
            for count in ("added", "corrected", "unchanged")
        )
        output.print(
            f"  {name}, {first} to {last}: {added:,} new, {corrected:,} corrected, "
            f"{unchanged:,} unchanged"
        )
    names = [name for report in reports for name in report.institutions]
    new = dict.fromkeys(name.institution for name in names if name.new)
    known = [name.institution for name in names if name.institution not in new]
    for label, ids in (("new", list(new)), ("known", known)):
        if ids:
            output.print(f"  {label} institutions: {some(ids, 12)}")


def _once_each(say: Callable[[str], None], messages: Iterable[tuple[str, str]]) -> None:
    """Messages that differ only in their numbers, quotations and lists are said once."""
    from bankrisk.ingest.parsed import some

    alike: dict[str, list[tuple[str, str]]] = {}
    for name, text in messages:
        bare = re.sub(r"'[^']*'|\b[A-Z0-9][A-Z0-9.,-]*\b", "", text)
        alike.setdefault(" ".join(re.findall(r"[a-z]+", bare.partition(": ")[0])[:9]), []).append(
            (name, text)
        )
    for (name, text), *others in alike.values():
        likewise = f"\n  Likewise {some([name for name, _ in others])}." if others else ""
        say(f"{name}: {text}{likewise}")

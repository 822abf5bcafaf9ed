"""Recognising a file by its content, and reading it."""

from collections.abc import Iterator, Sequence
from functools import cache

from bankrisk.discovery import modules_of
from bankrisk.ingest import joining, limits, unrecognised
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.directory import sectors
from bankrisk.ingest.parsed import Layout, Parsed, some
from bankrisk.ingest.problems import AmbiguousFileError, Problem, Problems, UnrecognisedError
from bankrisk.ingest.saved_mappings import SavedMapping, apply_saved
from bankrisk.ingest.tables.headers import header_key

Reading = tuple[Layout, Parsed]


@cache
def layouts() -> list[Layout]:
    modules = modules_of("bankrisk.ingest.layouts")
    found = [module.LAYOUT for module in modules if hasattr(module, "LAYOUT")]
    return sorted(found, key=lambda layout: layout.order)


def read(document: Document, saved: Sequence[SavedMapping] = ()) -> Reading:
    """The file's layout and rows; an archive's layout is that of its first file.

    Bad rows are left out, and noted in `document.problems`.
    """
    readings, rows = [], 0
    for member in document.members():
        for layout, parsed in _read_parts(member, saved):
            rows += sum(map(len, parsed.tables.values()))
            with document.refusing():
                limits.check_rows(rows)
            readings.append((layout, parsed))
            if member is not document:
                _place_in_archive(parsed, member)
        if member is not document:
            _absorb_member(document, member)
    return readings[0][0], joining.joined([parsed for _, parsed in readings])


def _read_parts(document: Document, saved: Sequence[SavedMapping]) -> Iterator[Reading]:
    """A part that cannot be read for sure waits until the others may have settled it."""
    candidates, done = _candidates(document), set[int]()
    for is_last_pass in (False, True):
        waiting = False
        for number, part in enumerate(document.parts()):
            if number in done:
                continue
            try:
                layout, parsed = _recognise(part, candidates, saved)
            except AmbiguousFileError:
                if is_last_pass or part is document:
                    raise
                waiting = True
                continue
            if part is document or not layout.in_parts:
                yield (
                    (layout, parsed) if part is document else _recognise(document, [layout], saved)
                )
                return
            document.problems.add(part.problems.listed, part.problems.count)
            document.problems.remedy = part.problems.remedy
            document.header = document.header or part.header
            candidates = [layout]
            done.add(number)
            # Tables and their document refer to each other, and would keep the cells alive.
            part.tables.clear()
            yield layout, joining.compact(parsed)
        if not waiting:
            return


def _candidates(document: Document) -> list[Layout]:
    kind = document.options.kind
    found = [layout for layout in layouts() if not kind or kind.lower() in (layout.kind, layout.id)]
    if not found:
        kinds = ", ".join(sorted({layout.kind for layout in layouts()}))
        document.refuse(f"{kind!r} is not a kind of file. The kinds are: {kinds}.")
    return found


def _recognise(document: Document, among: list[Layout], saved: Sequence[SavedMapping]) -> Reading:
    mapping = apply_saved(document, saved)
    candidates = [layout for layout in _candidates(document) if layout in among]
    unrecognised.check_mapped_headers(document)
    for layout in candidates:
        document.tables.clear()
        document.problems, document.warnings = Problems(), []
        if (parsed := layout.read(document)) is not None:
            if mapping:
                parsed.warnings.append(f"Read with the saved mapping {mapping.name!r}.")
            parsed.warnings = list(dict.fromkeys([*parsed.warnings, *document.warnings]))
            sectors.describe_firms(document, parsed)
            _apply_options(document, parsed)
            _note_what_was_passed_over(document, parsed)
            return layout, parsed
    document.problems = Problems()
    document.refuse(unrecognised.reason(document, candidates), UnrecognisedError)


def _apply_options(document: Document, parsed: Parsed) -> None:
    options = document.options
    if options.money and not parsed.tables.keys() & {"observations"}:
        parsed.warnings.append("--money was not used: the file holds no amounts of money.")
    if options.source:
        for frame in parsed.tables.values():
            frame["source"] = options.source.lower()
    if not options.institution:
        return
    named = [frame for frame in parsed.tables.values() if "institution" in frame]
    labels = sorted({*parsed.institutions, *(n for f in named for n in f["institution"].unique())})
    labels = [label for label in labels if label]
    if document.is_part and labels:
        # Each part of a long file may name one, and they may differ.
        labels.append(document.settled.setdefault("name in the file", labels[0]))
    if len(set(labels)) > 1:
        document.refuse(
            f"--institution is for a file about one institution, and this names {some(labels)}."
        )
    for frame in named:
        frame.loc[frame["institution"] != "", "institution"] = options.institution
    if parsed.institutions:
        parsed.institutions = {options.institution: parsed.institutions[labels[0]]}


def _note_what_was_passed_over(document: Document, parsed: Parsed) -> None:
    tables = document.tables
    if not tables:
        return
    document.header = tables[0].headers
    used = {(table.sheet.name, column) for table in tables for column in table.used}
    parsed.ignored = [
        header
        for table in tables
        for position, header in enumerate(table.headers)
        if header and (table.sheet.name, position) not in used
    ]
    if footers := [text[:40] for table in tables for text in table.footers]:
        parsed.warnings.append(f"Closing rows left out as totals or notes: {some(footers)}.")
    opened = {name for name, _ in used}
    if document.is_workbook and (rest := [s.name for s in document.sheets if s.name not in opened]):
        parsed.warnings.append(
            f"Sheets ignored (not part of this layout): {some(rest)}. To import one, save it as "
            "a file of its own."
        )
    asked = {column for _, column in used}
    if idle := [name for name in document.options.filled if header_key(name) not in asked]:
        parsed.warnings.append(
            f"The value given for {some(idle)} was not used: the file has its own, or its layout "
            "has no such column."
        )


def _place_in_archive(parsed: Parsed, member: Document) -> None:
    for frame in parsed.tables.values():
        sheets = frame["sheet"].astype("category").cat
        frame["sheet"] = sheets.rename_categories(lambda s: f"{member.member_name} {s}".strip())
    joining.compact(parsed)


def _absorb_member(archive: Document, member: Document) -> None:
    prefix = member.member_name and f"{member.member_name}, "
    listed = [Problem(prefix + problem.place, problem.cause) for problem in member.problems.listed]
    archive.problems.add(listed, member.problems.count)
    archive.header = archive.header or member.header
    for subject, how in member.settled.items():
        earlier = archive.settled.setdefault(subject, how)
        archive.settled[subject] = earlier if how in earlier else f"{earlier}; {how}"
    member.tables.clear()

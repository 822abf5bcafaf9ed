"""Recognising a file by its content, and reading it."""

from functools import cache

from bankrisk.discovery import modules_of
from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import Layout, Parsed, some
from bankrisk.ingest.table import header_key, header_rows


@cache
def layouts() -> list[Layout]:
    found = [module.LAYOUT for module in modules_of("bankrisk.ingest.layouts")]
    return sorted(found, key=lambda layout: layout.order)


def read(document: Document) -> tuple[Layout, Parsed]:
    """The file's layout and rows. Bad rows are left out, and noted in `document.problems`."""
    candidates = _candidates(document)
    for layout in candidates:
        parsed = layout.read(document)
        if parsed is not None:
            _apply_options(document, parsed)
            return layout, parsed
    document.refuse(_why_unrecognised(document, candidates))


def _candidates(document: Document) -> list[Layout]:
    kind = document.options.kind
    found = [layout for layout in layouts() if not kind or kind.lower() in (layout.kind, layout.id)]
    if not found:
        kinds = ", ".join(sorted({layout.kind for layout in layouts()}))
        document.refuse(f"{kind!r} is not a kind of file. The kinds are: {kinds}.")
    return found


def _apply_options(document: Document, parsed: Parsed) -> None:
    options = document.options
    if options.source:
        for frame in parsed.tables.values():
            frame["source"] = options.source.lower()
    if not options.institution:
        return
    named = [frame for frame in parsed.tables.values() if "institution" in frame]
    labels = sorted({*parsed.institutions, *(n for f in named for n in f["institution"].unique())})
    labels = [label for label in labels if label]
    if len(labels) > 1:
        document.refuse(
            f"--institution is for a file about one institution, and this names {some(labels)}."
        )
    for frame in named:
        frame.loc[frame["institution"] != "", "institution"] = options.institution
    if parsed.institutions:
        parsed.institutions = {options.institution: parsed.institutions[labels[0]]}


def _why_unrecognised(document: Document, candidates: list[Layout]) -> str:
    """Name the missing column when a header comes close to a plain layout."""
    closest, most_found = None, 1
    for _, number, cells in header_rows(document):
        keys = set(map(header_key, cells))
        for layout in candidates:
            missing = [name for name in layout.columns if header_key(name) not in keys]
            found = len(layout.columns) - len(missing)
            if missing and found > most_found:
                most_found = found
                closest = (
                    f"the header in row {number} is close to the layout of {layout.title} "
                    f"({','.join(layout.columns)}), but has no column {' or '.join(missing)}."
                )
    titles = "; ".join(layout.title for layout in candidates)
    return closest or f"the layout is not one of these: {titles}."

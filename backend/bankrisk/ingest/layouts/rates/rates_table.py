"""Riskless rates in a table of any other shape, such as a column per tenor."""

import re

from bankrisk.ingest.cells.vocabulary import DATE_HEADERS, header_key
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.rates.cells import grid_rates
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.problems import UnrecognisedError
from bankrisk.ingest.tables.grid_topics import quote_columns, topic_of
from bankrisk.ingest.tables.quote_grids import QuoteGrid, Series, find_grids

_Found = list[tuple[QuoteGrid, list[Series]]]
_REAL = re.compile(
    r"(?i)(?<![a-z])(real[ _-](yield|rate|spot)|tips(?![a-z])|inflation.(index|link))"
)


def _read(document: Document) -> Parsed | None:
    found = [(grid, quote_columns(grid, "rates")) for grid in find_grids(document)]
    topics = [topic_of(grid, columns) for grid, columns in found]
    if "rates" not in topics and "open" in topics:
        document.refuse(
            "nothing says whether this table of tenors holds CDS spreads or interest rates. "
            "Pass --kind cds or rates.",
            UnrecognisedError,
        )
    # A central bank's title shows that they are rates, even where they are of the wrong sort.
    found = [
        (grid, columns)
        for (grid, columns), topic in zip(found, topics, strict=True)
        if topic == "rates" or (columns and _is_published(grid) and topic is None)
    ]
    if not found:
        return None
    found = [(grid, _fullest_kind(columns)) for grid, columns in _spot_curves(found)]
    if not found:
        cause = "these are forward, real or inflation curves"
        # The Bank of England zips them together with the nominal ones.
        if not document.member_name:
            document.refuse(f"{cause}. Import nominal spot rates.")
        document.tables.clear()
        return Parsed(warnings=[f"{document.member_name} was left out: {cause}."])
    document.tables[:] = [grid.table for grid, _ in found]
    parsed = Parsed()
    parsed.add("rates", [grid_rates(grid, columns)[0] for grid, columns in found])
    unread = [header for grid, _ in found for header in grid.unread_headers().values()]
    parsed.ignored_columns([header for header in unread if header_key(header) not in DATE_HEADERS])
    return parsed


def _is_published(grid: QuoteGrid) -> bool:
    title = grid.surroundings.places["the title"]
    return bool(title.vendor and title.topic == "other")


def _spot_curves(found: _Found) -> _Found:
    """The Bank of England's workbook also has forward rates, and its short end a second time."""

    def is_other(grid: QuoteGrid) -> bool:
        places = grid.surroundings.places
        return "other" in (places["the sheet's name"].topic, places["the title"].topic)

    found = [each for each in found if not each[0].surroundings.mention(_REAL)]
    spot = [(grid, columns) for grid, columns in found if not is_other(grid)]
    if not spot and (len(found) != 1 or _is_published(found[0][0])):
        return []
    whole = [each for each in spot if "short end" not in each[0].table.sheet.name.lower()]
    return whole or spot or found


def _fullest_kind(columns: list[Series]) -> list[Series]:
    """A central bank publishes one curve both as zero rates and as par yields."""
    zeros = [series for series in columns if series.label.kind == "zero"]
    is_coded = all(series.label.vendor for series in columns)
    return zeros if is_coded and 2 * len(zeros) >= len(columns) else columns


LAYOUT = Layout("rates_table", "rates", "tables of rates", _read, order=6, in_parts=True)

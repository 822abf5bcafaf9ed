"""Whether a dated table holds CDS spreads or interest rates, and in which of its columns."""

import re
from dataclasses import replace

import numpy as np

from bankrisk.ingest.cells import indices, units
from bankrisk.ingest.cells.fields import AMOUNTS, field
from bankrisk.ingest.cells.labels import Label, describe
from bankrisk.ingest.problems import UnrecognisedError
from bankrisk.ingest.tables.headers import header_key
from bankrisk.ingest.tables.price_bars import closing_column
from bankrisk.ingest.tables.quote_grids import QuoteGrid, Series

_KINDS = {"cds": "cds", "cds_table": "cds", "rates": "rates", "rates_table": "rates"}
# Bonds and options have tenors too.
_OTHER_INSTRUMENTS = {"isin", "cusip", "strike"}
_GOVERNMENTS = re.compile(
    r"(?i)(us|ust|de|ger|uk|gb|jp|eu|fr|it|es|bund|gilt|jgb|oat|btp|govt|t-?(note|bond|bill))"
)
_HIGHEST_YIELD = 20


def quote_columns(grid: QuoteGrid, topic: str) -> list[Series]:
    """The columns that are most plainly quotes: others beside them are ignored."""
    table = grid.table
    if _OTHER_INSTRUMENTS & set(map(header_key, table.columns)):
        return []
    found = grid.series()
    if grid.across:
        items = (field(cells[0]) for cells in table.sheet.top.values())
        return [] if any(item.series in AMOUNTS and not item.name for item in items) else found
    if coded := [series for series in found if series.label.vendor]:
        own = [series for series in coded if series.label.topic == topic]
        found = [series for series in found if not series.label.vendor]
        # A study's spreads may stand beside a coded yield.
        if own or topic != "cds" or not any(series.label.topic == "cds" for series in found):
            return own or coded
    if all(series.label.name or series.label.topic == "other" for series in found):
        close = closing_column(table, [series.position for series in found])
        found = found if close is None else [Series(close, Label())]
    found = [s for s in found if not indices.series_of(table.headers[s.position])]
    found = grid.numeric([s for s in found if s.label.topic not in ("other", "equity")])
    if table.has("institution"):
        found = [series for series in found if not series.label.name]
    found = _without_yields(grid, found) if topic == "cds" else found
    tenored = [series for series in found if series.label.tenor]
    has_tenor = grid.has_tenor_column or grid.surroundings.peek("tenor")
    if has_tenor and 0 < 2 * len(tenored) < len(found):
        # Among the names of firms, 3M is one more.
        return [_as_name(grid, series) if series in tenored else series for series in found]
    found = tenored or found
    found = [series for series in found if series.label.topic == "cds"] or found
    return found if tenored else _named_or_single(found)


def topic_of(grid: QuoteGrid, columns: list[Series]) -> str | None:
    """cds, rates, or open for a curve that could be either. None for any other table."""
    table, options = grid.table, grid.table.document.options
    if not columns:
        return None
    topics = {series.label.topic for series in columns} - {None}
    stated = _KINDS.get((options.kind or "").lower())
    if stated and not all(s.label.vendor and s.label.topic != stated for s in columns):
        return stated
    labels = grid.row_labels()
    rows = [] if labels is None else list(labels.drop_duplicates())
    topics = topics or {label.topic for label in rows} - {None, "other", "equity"}
    topic = topics.pop() if len(topics) == 1 else grid.surroundings.peek("topic")
    if topic == "cds" or (topic == "rates" and columns[0].label.vendor):
        return topic
    has_own_tenors = grid.tenor_position() is not None or any(
        label.tenor for label in (*rows, describe(table.sheet.name), *(s.label for s in columns))
    )
    topic = None if topic == "equity" and has_own_tenors else topic
    if not has_own_tenors and topic != "rates" and not _takes_given_tenor(grid):
        return None
    if not (has_own_tenors or grid.has_tenor_column or grid.surroundings.peek("tenor")):
        return None
    if table.has("institution") and labels is None:
        return "cds" if topic is None and _are_basis_points(grid, columns) else "open"
    if topic:
        return topic if topic == "rates" else None
    if options.institution or table.has("tier") or _are_basis_points(grid, columns):
        return "cds"
    return "rates" if table.has("currency") else "open"


def is_about_shares(grid: QuoteGrid) -> bool:
    """By a column that only shares have, a title or the file's name."""
    signs = {field(header).series for header in grid.table.headers}
    return bool(
        signs & {"volume", "adjusted_close", "share_price", "market_cap"}
        or grid.surroundings.series
    )


def _takes_given_tenor(grid: QuoteGrid) -> bool:
    """One --fill is given for a whole folder, so it does not show that each file holds CDS."""
    if not grid.has_tenor_column or is_about_shares(grid):
        return False
    if grid.surroundings.speak_of_prices and not grid.surroundings.peek("tenor"):
        grid.table.document.refuse(
            "its name speaks of prices, and nothing in it says CDS. Pass --kind cds for spreads, "
            "or --kind equity for share prices.",
            UnrecognisedError,
        )
    return True


def _without_yields(grid: QuoteGrid, found: list[Series]) -> list[Series]:
    """A study's data set has a government's yield beside the spread, with a tenor of its own."""
    named_cds = any(series.label.topic == "cds" and not series.label.tenor for series in found)
    says_cds = "cds" in (grid.surroundings.peek("topic"), *(s.label.topic for s in found))

    def is_yield(series: Series) -> bool:
        label = series.label
        if label.topic or not label.tenor:
            return label.topic == "rates" and says_cds
        is_government = bool(_GOVERNMENTS.fullmatch(label.name or ""))
        if not (named_cds or is_government):
            return False
        return (named_cds and is_government) or not (
            grid.table.sample(series.position) > _HIGHEST_YIELD
        ).any()

    rest = [series for series in found if not is_yield(series)]
    if len(rest) == len(found) or not rest:
        return found
    is_plain = any(s.label.topic == "cds" for s in rest) and all(
        series.label.name or series.label.topic for series in found
    )
    return rest if is_plain or _are_basis_points(grid, rest) else found


def _as_name(grid: QuoteGrid, series: Series) -> Series:
    name = grid.table.headers[series.position]
    return replace(series, label=replace(series.label, name=name, tenor=None))


def _named_or_single(found: list[Series]) -> list[Series]:
    """Either a column such as Price or Spread holds the quotes, or each name heads its own."""
    bare = [s for s in found if not (s.label.name or s.label.tier or s.label.currency)]
    return ([series for series in bare if series.label.topic] or bare)[:1] or found


def _are_basis_points(grid: QuoteGrid, columns: list[Series]) -> bool:
    """No interest rate in percent is as high."""
    values = np.concatenate([grid.table.sample(s.position, whole=True) for s in columns[:20]])
    return bool((values > 0).any()) and units.SPREADS.evident(values[values > 0]) == "bp"

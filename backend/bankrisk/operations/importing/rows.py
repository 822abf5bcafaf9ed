"""Writing a file's rows a span of dates at a time, which bounds the memory that it takes."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.ingest.document import Document
from bankrisk.operations.importing import checks as import_checks
from bankrisk.operations.importing.report import TableReport
from bankrisk.store.changes import Change, merged
from bankrisk.store.inputs import imports

ROWS_A_BATCH = 500_000


def with_ids(frame: pd.DataFrame, ids: dict[str, str]) -> pd.DataFrame:
    """Names as written become ids. One without an id belongs to no institution."""
    if "institution" not in frame:
        return frame
    written = frame["institution"].astype("category").cat
    resolved = pd.Categorical([ids.get(name, "") for name in written.categories])
    return frame.assign(institution=resolved[written.codes.to_numpy()])


def write(
    connection: sa.Connection, document: Document, name: str, frame: pd.DataFrame, import_id: int
) -> tuple[TableReport, list[Change]]:
    """Once the file is bound to be refused, its rows are only checked."""
    table, counts = imports.input_tables()[name], Counter[str]()
    changes: list[Change] = []
    for batch in _batches(frame):
        batch = import_checks.one_row_per_key(document, table, batch)
        counts["rows"] += len(batch)
        if len(batch) and (document.options.skip_bad_rows or not document.problems.count):
            # Rows in the order of the index are written to it faster.
            batch = batch.sort_values(table.info["keys"][0], kind="stable")
            written, changed = imports.write_rows(connection, table, batch, import_id)
            counts.update(vars(written))
            changes += changed
    report = TableReport(
        table=name,
        rows=counts["rows"],
        added=counts["added"],
        corrected=counts["changed"],
        unchanged=counts["unchanged"],
        first_date=frame["date"].min().date(),
        last_date=frame["date"].max().date(),
    )
    return report, merged(changes)


def _batches(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The date is part of every key, so rows that repeat each other share a batch."""
    if len(frame) <= ROWS_A_BATCH:
        yield frame
        return
    rows_so_far = frame["date"].value_counts().sort_index().cumsum()
    days = frame["date"].to_numpy()
    for _, span in rows_so_far.groupby((rows_so_far - 1) // ROWS_A_BATCH):
        first, last = span.index[[0, -1]].to_numpy()
        yield frame.take(np.flatnonzero((days >= first) & (days <= last)))

"""Checks of a file's rows that need the store's keys or contents."""

import pandas as pd
import sqlalchemy as sa

from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import some
from bankrisk.ingest.problems import PROBLEMS_LISTED, Problem, place
from bankrisk.store.changes import Change
from bankrisk.store.inputs import cds_quotes


def one_row_per_key(document: Document, table: sa.Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Exact repeats collapse. Rows that disagree are all bad: nothing says which is right."""
    keys, values = table.info["keys"], table.info["values"]
    if not frame.duplicated(keys).any():
        return frame
    frame = frame.drop_duplicates([*keys, *values])
    clashing = frame.duplicated(keys, keep=False)
    firsts = frame[clashing].drop_duplicates(keys)[[*keys, "sheet", "row"]]
    later = frame[frame.duplicated(keys)].merge(firsts, on=keys, suffixes=("", "_first"))
    outcome = "; both are left out" if document.options.skip_bad_rows else ""
    problems = [
        Problem(
            place(row["sheet"], row["row"]),
            f"{row[keys[0]] or row[keys[1]]} on {row['date']:%Y-%m-%d} is also given, with "
            f"another value, in {place(row['sheet_first'], row['row_first'])}{outcome}",
        )
        for row in later.head(PROBLEMS_LISTED).to_dict("records")
    ]
    document.problems.add(problems, len(later))
    if len(later) > 2 and clashing.mean() > 0.5:
        document.problems.remedy = (
            "Most rows clash, so a column that tells them apart is not understood: name it with "
            "--map, as institution, tenor, tier or currency."
        )
    return frame[~clashing]


def with_stored_clauses(connection: sa.Connection, quotes: pd.DataFrame) -> pd.DataFrame:
    """A quote that names no clause corrects the stored one that differs only by naming one."""
    blank = quotes["doc_clause"] == ""
    if not blank.any() or (stored := cds_quotes.stated_clauses(connection, quotes)).empty:
        return quotes
    keys = [name for name in stored if name != "doc_clause"]
    matches = quotes[keys].merge(stored.drop_duplicates(keys, keep=False), how="left", on=keys)
    inherited = matches["doc_clause"].fillna("").to_numpy()
    return quotes.assign(doc_clause=quotes["doc_clause"].astype("str").mask(blank, inherited))


def unused_quote_warnings(
    connection: sa.Connection, changes: list[Change], import_id: int
) -> list[str]:
    """Tell a user who meant to correct a vendor's quote that the vendor's curve still stands."""
    spans = [
        (change.subject, change.first_date, change.last_date)
        for change in changes
        if change.topic == "cds_quotes"
        and change.subject
        and change.first_date
        and change.last_date
    ]
    if not spans:
        return []
    subjects, firsts, lasts = zip(*spans, strict=True)
    contested = cds_quotes.with_rival_feeds(connection, list(subjects), min(firsts), max(lasts))
    unused, rivals = 0, []
    for span in spans:
        if span[0] in contested:
            quotes = cds_quotes.read(connection, *span)
            ours = quotes[(quotes["import_id"] == import_id) & ~quotes["used"]]
            earlier = quotes[(quotes["import_id"] != import_id) & quotes["used"]]
            winners = ours[["date", "tier"]].merge(earlier.drop_duplicates(["date", "tier"]))
            unused += len(winners)
            rivals += (winners["source"] + " " + winners["currency"]).unique().tolist()
    if not unused:
        return []
    return [
        f"{unused:,} of the quotes are stored but not used, because a curve is never blended and "
        f"those days have a fuller one ({some(rivals)}). To correct that curve, give its currency "
        f"and import with --source {rivals[0].rpartition(' ')[0]}."
    ]

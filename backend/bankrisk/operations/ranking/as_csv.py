"""The ranking as CSV: a row for each bank, and a column for each signal's value."""

import csv
import io
from collections.abc import Sequence

from bankrisk.fitting.ranking.signals import KINDS, SIGNALS
from bankrisk.operations.ranking.standings import Row

_OWN = ("rank", "institution", "name", "date", "score", "previous_rank", "change")
_HEADER = (*_OWN, "evidence", "oldest_evidence_days", "reason", "flags", *SIGNALS)


def as_csv(rows: Sequence[Row], *, simulated: bool) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, _HEADER, lineterminator="\n")
    writer.writeheader()
    for row in rows:
        evidence = row["evidence"]
        kinds = {each["kind"] for each in evidence}
        flags = {flag for each in evidence for flag in each["flags"]}
        writer.writerow(
            {name: row[name] for name in _OWN}
            | {"name": _as_text(row["name"]), "reason": row["reason"]}
            | {"evidence": ";".join(kind for kind in KINDS if kind in kinds)}
            | {"oldest_evidence_days": max(each["age_days"] for each in evidence)}
            | {"flags": ";".join(sorted(flags) + ["simulated"] * simulated)}
            | {each["signal"]: each["value"] for each in evidence}
        )
    return text.getvalue().encode()


def _as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{name}" if name[0] in "=+-@" else name

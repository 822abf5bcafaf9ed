"""The plain layout of credit ratings: a row per rating action."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, has_columns, header_key
from bankrisk.quant.slopes import ratings

_COLUMNS = ("date", "institution", "rating")
_SPELLINGS = {"standardpoors": "sp", "standardandpoors": "sp", "moody": "moodys"}


def _series(agency: str) -> str:
    key = header_key(agency)
    return ratings.AGENCY_SERIES.get(_SPELLINGS.get(key, key), ratings.AGENCY_SERIES["other"])


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*_COLUMNS))
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        actions = table.good_rows(
            institution=table.names("institution"),
            series=table.text("agency").map(_series),
            date=table.dates("date"),
            source="plain",
            value=table.terms("rating", ratings.score, "a rating such as A-, Baa1, NR or 1 to 15"),
        )
        if (table.text("bond") != "").any():
            rated = actions["value"].mask(actions["value"] == ratings.WITHDRAWN).astype(float)
            issuer = [actions[key] for key in ("institution", "series", "date")]
            actions["value"] = rated.groupby(issuer).transform("mean").fillna(ratings.WITHDRAWN)
        parsed.add("observations", [actions])
        parsed.ignored_columns(table.unread_headers())
    return parsed


# After the layouts of quotes, whose files may carry a column of ratings.
LAYOUT = Layout("plain_ratings", "ratings", "plain credit ratings", _read, _COLUMNS, order=2)

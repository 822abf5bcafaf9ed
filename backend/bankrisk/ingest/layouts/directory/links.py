"""Link files: each row joins a ticker, an FDIC certificate and an RSSD number, or two of them."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.accounts.register_numbers import NUMBERS, certificates, firms_of, rssds
from bankrisk.ingest.parsed import Layout, Parsed, some
from bankrisk.ingest.tables.table import find_tables, has_columns

_SYNONYMS = {
    "cert": NUMBERS["cert"],
    "rssd": f"{NUMBERS['rssd']} rssdhcr",
    "ticker": "symbol tic",
    "name": "bankname rssd9017 comnam",
}


def _is_header(cells: list[str]) -> bool:
    # The New York Fed calls the RSSD number `entity`.
    is_the_feds = has_columns("ticker", "entity", "permco")(cells)
    return is_the_feds or sum(has_columns(c)(cells) for c in ("ticker", "cert", "rssd")) > 1


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header, _SYNONYMS)
    parsed = Parsed()
    for table in tables:
        number = rssds(table, "rssd" if table.has("rssd") else "entity", optional=True)
        rows = table.good_rows(
            ticker=table.text("ticker"),
            certificate=certificates(table, optional=True),
            name=table.text("name"),
            until=table.text("dt_end"),
            # Beside a ticker, the number may be the group's.
            **{"issuer" if table.has("ticker") else "rssd": number},
        )
        rows["label"] = number.where(number != "", rows["certificate"])
        if table.has("ticker") and table.has("cert"):
            rows["label"] = rows["certificate"].where(rows["certificate"] != "", number)
            shared = rows.drop_duplicates(["ticker", "label"])["ticker"].loc[
                lambda t: t.duplicated()
            ]
            if shared := sorted(set(shared) - {""}):
                rows = rows[~rows["ticker"].isin(shared)]
                parsed.warnings.append(
                    f"{len(shared):,} tickers of several banks were left out: {some(shared)}. "
                    "Keep only the row of each one's lead bank."
                )
        # Of a ticker's successive holders, the latest comes first and keeps it.
        latest_first = rows[rows["label"] != ""].sort_values(
            "until", ascending=False, kind="stable"
        )
        parsed.institutions |= firms_of(latest_first)
    return parsed if tables else None


# After the layouts whose rows have data beside such columns.
LAYOUT = Layout(
    "register_links", "institutions", "links of tickers and US registers", _read, order=2
)

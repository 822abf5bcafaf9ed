"""Reports of single swap trades, such as DTCC's, which are known only to be refused."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import Layout
from bankrisk.ingest.tables.table import header_key, header_rows

_OWN_HEADERS = {
    *("disseminationid", "disseminationidentifier", "originaldisseminationidentifier"),
    *("actiontype", "executiontimestamp", "underlyingassetname", "underlieridleg1", "spreadleg1"),
    *("spreadnotationleg1", "notionalamountleg1", "otherpaymentamount", "pricenotationtype"),
}


def _read(document: Document) -> None:
    for _, _, cells in header_rows(document):
        if len(_OWN_HEADERS.intersection(map(header_key, cells))) >= 3:
            document.refuse(
                "these are trade reports, not quotes. Their upfronts carry no sign, so a bank "
                "whose spread widens could seem to recover. Import end-of-day quotes instead, "
                "such as ICE's settlement prices."
            )


LAYOUT = Layout("dtcc", "cds", "swap trade reports", _read)

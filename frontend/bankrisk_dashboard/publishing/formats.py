"""The kinds of file that a chart can be."""

import json

from bankrisk_dashboard.publishing.exhibits import Exhibit
from bankrisk_dashboard.publishing.images import as_image
from bankrisk_dashboard.publishing.tables import as_csv, as_xlsx

MEDIA_TYPES = {
    "png": "image/png",
    "svg": "image/svg+xml",
    "pdf": "application/pdf",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
}


def as_file(exhibit: Exhibit, ending: str) -> bytes:
    """`json` is the Plotly figure that the images are drawn from."""
    if ending == "csv":
        return as_csv(exhibit)
    if ending == "xlsx":
        return as_xlsx(exhibit)
    if ending == "json":
        return json.dumps(exhibit.figure()).encode()
    return as_image(exhibit.figure(), ending)

"""Reading made-up files without a database."""

import io

import xlsxwriter

from bankrisk.ingest import reading
from bankrisk.ingest.document import Document
from bankrisk.ingest.options import ImportOptions


def read_file(content, name="upload.csv", **options):
    """The layout's id, what it parsed, and the problems noted, as text."""
    content = content.encode() if isinstance(content, str) else content
    document = Document(name, content, ImportOptions(**options))
    layout, parsed = reading.read(document)
    return layout.id, parsed, [str(problem) for problem in document.problems.listed]


def workbook(sheets):
    """xlsx bytes from {sheet name: rows}."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return buffer.getvalue()

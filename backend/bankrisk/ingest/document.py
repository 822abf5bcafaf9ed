"""One file being read, whatever its format, encoding or separator."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from typing import IO, Any, NoReturn

from bankrisk.ingest import limits
from bankrisk.ingest.formats import archives, delimited, encodings, json_tables, parquet, workbooks
from bankrisk.ingest.formats.sheets import Sheet
from bankrisk.ingest.options import ImportOptions
from bankrisk.ingest.problems import FileRefusedError, Problems, UnreadableError, UnrecognisedError

PART_CHARACTERS = 12 * 2**20
_EXCERPT_ROWS = 2_000
_ZIP_SIGNATURE = b"PK\x03\x04"
_WORKBOOK_SIGNATURES = (_ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")
_PARQUET_SIGNATURE = b"PAR1"
_OTHER_FORMATS = {
    "%pdf": "a PDF file",
    "<!": "a web page",
    "<html": "a web page",
    "<table": "a web page",
    "<?xml": "XML",
    "{\\rtf": "a text document",
}


class Document:
    """A file, with what has been found in it so far.

    `tables` are those that layouts have opened. `settled` holds how the cells are being read, such
    as the order of day and month: the preview shows it, and the parts of a long file share it.
    """

    def __init__(self, name: str, content: bytes | IO[bytes], options: ImportOptions) -> None:
        self.name = name
        self.file = io.BytesIO(content) if isinstance(content, bytes) else content
        self.options = options
        self.problems = Problems()
        self.tables: list[Any] = []
        self.settled: dict[str, str] = {}
        self.warnings: list[str] = []
        self.header: list[str] = []
        self.member_name = ""
        self.is_part = self._is_excerpt = False
        self.size = self.file.seek(0, io.SEEK_END)
        self.file.seek(0)
        self._start = self.file.read(4096)
        if len(self._start) == self.size and not self._start.strip(b" \t\r\n\xef\xbb\xbf\xff\xfe"):
            self.refuse("the file is empty.")
        with self.refusing():
            limits.check_bytes(self.size, limits.MAX_FILE_BYTES)

    def refuse(self, cause: str, kind: type[FileRefusedError] = FileRefusedError) -> NoReturn:
        error = kind(self.name, cause, self.problems)
        if isinstance(error, UnrecognisedError):
            error.document = self
        raise error

    def excerpt(self, options: ImportOptions) -> "Document":
        """Its first rows, to try other options on."""
        trial = Document(self.name, self._start, options)
        trial.sheets = [
            replace(sheet, cells=sheet.cells.head(_EXCERPT_ROWS), cut_short=False)
            for sheet in self.sheets
        ]
        trial._is_excerpt = True
        return trial

    @contextmanager
    def refusing(self) -> Iterator[None]:
        try:
            yield
        except UnreadableError as error:
            self.refuse(str(error))

    @property
    def is_workbook(self) -> bool:
        return self._start.startswith(_WORKBOOK_SIGNATURES)

    @property
    def is_parquet(self) -> bool:
        return self._start.startswith(_PARQUET_SIGNATURE)

    @cached_property
    def is_archive(self) -> bool:
        is_zip = self._start.startswith(_ZIP_SIGNATURE) and archives.is_zip(self.file)
        return is_zip or self._start.startswith(archives.GZIP_SIGNATURE)

    @cached_property
    def json(self) -> Any:
        """None for a file that is not JSON."""
        if self._is_excerpt or not self._is_json:
            return None
        with self.refusing():
            limits.check_bytes(self.size, limits.MAX_WHOLE_BYTES, "the JSON is")
            return json_tables.parse("".join(encodings.texts(self.file, self.options.encoding)))

    @cached_property
    def sheets(self) -> list[Sheet]:
        with self.refusing():
            limits.check_bytes(self.size, limits.MAX_WHOLE_BYTES, "for its layout, the file is")
            if self.is_workbook:
                sheets = workbooks.sheets(self.file)
            elif self._is_json:
                sheets = [json_tables.sheet(self.json)]
            else:
                sheets = list(self._single_sheet(in_parts=False))
        return [sheet for sheet in sheets if not sheet.cells.empty]

    def members(self) -> Iterator["Document"]:
        """The files in an archive, each open until the next is asked for; or else this file."""
        if self._is_excerpt or not self.is_archive:
            yield self
            return
        with self.refusing():
            is_zip = self._start.startswith(_ZIP_SIGNATURE)
            unpacked = (
                archives.unzipped(self.file) if is_zip else archives.gunzipped(self.name, self.file)
            )
            for name, file in unpacked:
                member = Document(f"{self.name}/{name}" if is_zip else name, file, self.options)
                if member.is_archive:
                    member.refuse("this is an archive inside an archive. Unpack it first.")
                member.member_name = name if is_zip else ""
                yield member

    def parts(self) -> Iterator["Document"]:
        """Runs of a long file's rows, each under the file's own titles and header."""
        is_whole = self._is_excerpt or self.is_workbook or self._is_json
        if is_whole or not (self.is_parquet or self._is_long):
            yield self
            return
        with self.refusing():
            for sheet in self._single_sheet(in_parts=True):
                part = Document(self.name, self._start, self.options)
                part.settled, part.sheets = self.settled, [] if sheet.cells.empty else [sheet]
                part.is_part = True
                yield part

    @property
    def _is_long(self) -> bool:
        return self.size > PART_CHARACTERS

    @property
    def _opening(self) -> str:
        """The first characters, in any encoding that keeps ASCII."""
        return self._start.decode("ascii", "ignore").replace("\0", "").lstrip()

    @property
    def _is_json(self) -> bool:
        opening = "".join(self._opening[:200].split())
        return opening.startswith(('{"', "{}", "[{", "[[", "[]")) or opening in ("{", "[")

    def _single_sheet(self, *, in_parts: bool) -> Iterator[Sheet]:
        if self.is_parquet:
            return parquet.sheets(self.file, in_parts=in_parts)
        for opening, what in _OTHER_FORMATS.items():
            if self._opening.lower().startswith(opening):
                self.refuse(f"this is {what}, not a table. Save it as CSV or xlsx.")
        size = PART_CHARACTERS if in_parts else -1
        return delimited.sheets(encodings.texts(self.file, self.options.encoding, size))

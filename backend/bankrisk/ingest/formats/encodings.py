"""Bytes to text. A code page is assumed only where the text looks Western European."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO

from bankrisk.ingest.problems import UnreadableError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NOT_TEXT = "this is neither text nor an Excel workbook. Save it as CSV (UTF-8) or xlsx."
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19]")
# Bytes that are not UTF-8 arrive as lone surrogates. Western text has no three in a row, and
# little use for the range in which DOS, Mac and East Asian code pages keep their letters.
_UNDECODED = re.compile("[\udc80-\udcff]")
_NOT_WESTERN = re.compile(
    "[\udc81-\udc84\udc86-\udc90\udc98\udc9a-\udc9f]|(?=.?.?[\udc80-\udcff])[^\0-\x7f]{3}"
)
_LONGEST_QUOTED_CELL_LINES = 1_000


def texts(file: IO[bytes], stated: str | None, size: int = -1) -> Iterator[str]:
    """The file's text in pieces of about `size` characters that end with a whole row."""
    file.seek(0)
    encoding = _encoding(file.read(1024), stated)
    file.seek(0)
    errors = "surrogateescape" if encoding.startswith("utf-8") else "strict"
    reader = io.TextIOWrapper(file, encoding, errors, newline="")
    try:
        while text := reader.read(size):
            text += reader.readline()
            quotes, rest = text.count('"'), list[str]()
            while quotes % 2 and len(rest) < _LONGEST_QUOTED_CELL_LINES:
                rest.append(reader.readline())
                quotes += rest[-1].count('"')
            yield _checked(text + "".join(rest))
    except UnicodeError:
        raise UnreadableError(f"the text is cut short, or is not {encoding}.") from None
    finally:
        if not file.closed:
            reader.detach()


def _encoding(start: bytes, stated: str | None) -> str:
    if marked := next((name for mark, name in _BYTE_ORDER_MARKS if start.startswith(mark)), None):
        return marked
    if stated:
        return stated
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return name
    return "utf-8"


def _checked(text: str) -> str:
    if "\0" in text or _CONTROLS.search(text, 0, 4096):
        raise UnreadableError(_NOT_TEXT)
    if text.isascii() or not _UNDECODED.search(text):
        return text
    if _NOT_WESTERN.search(text):
        raise UnreadableError(
            "the text is neither UTF-8 nor Western European. Save it as UTF-8, or pass --encoding "
            "with its code page, such as cp1251, gbk, cp932 or mac-roman."
        )
    return _UNDECODED.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252"), text)

"""Gzipped and zipped files, unpacked to temporary files within the limit on size."""

import errno
import gzip
import re
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, Any

from bankrisk.ingest import limits
from bankrisk.ingest.formats.workbooks import is_workbook_archive
from bankrisk.ingest.problems import UnreadableError
from bankrisk.zip_damage import ZIP_DAMAGE

GZIP_SIGNATURE = b"\x1f\x8b"
_IN_MEMORY_BYTES = 2**24
_NOT_DATA = re.compile(r"(?i)[.~].*|thumbs\.db|desktop\.ini|(readme|licen[cs]e).*|.*\.(pdf|md)")


def is_data_file(name: str) -> bool:
    """Not a hidden file, a lock file or documentation, which folders and archives often hold."""
    return not _NOT_DATA.fullmatch(name)


def is_zip(file: IO[bytes]) -> bool:
    """Whether it is a sound zip archive that is not a workbook."""
    try:
        return not is_workbook_archive(zipfile.ZipFile(file))
    except (OSError, *ZIP_DAMAGE):
        return False


def gunzipped(name: str, file: IO[bytes]) -> Iterator[tuple[str, IO[bytes]]]:
    file.seek(0)
    with _readable(), _copy(gzip.GzipFile(fileobj=file, mode="rb")) as copy:
        yield re.sub(r"(?i)\.gz$", "", name), copy


def unzipped(file: IO[bytes]) -> Iterator[tuple[str, IO[bytes]]]:
    with _readable():
        archive = zipfile.ZipFile(file)
        members = [
            member
            for member in sorted(archive.infolist(), key=lambda member: member.filename)
            if not member.filename.endswith("/")
            and is_data_file(PurePosixPath(member.filename).name)
        ]
        if not members:
            raise UnreadableError("the archive holds no data file.")
        if len(members) > limits.MAX_ARCHIVED_FILES:
            raise UnreadableError(f"the archive holds over {limits.MAX_ARCHIVED_FILES:,} files.")
        _check_unpacked(sum(member.file_size for member in members))
        for member in members:
            with _copy(archive.open(member)) as copy:
                yield member.filename, copy


@contextmanager
def _copy(source: Any) -> Iterator[IO[bytes]]:
    with source, tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as copy:
        while block := source.read(2**20):
            copy.write(block)
            _check_unpacked(copy.tell())
        yield copy


def _check_unpacked(size: int) -> None:
    limits.check_bytes(size, limits.MAX_FILE_BYTES, "unpacked, the file is")


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (OSError, *ZIP_DAMAGE) as error:
        # Any other number is the machine's trouble, such as a full disk.
        if getattr(error, "errno", None) not in (None, errno.EINVAL):
            raise
        raise UnreadableError(f"the archive is damaged, locked or cut short ({error}).") from None

"""How much a file may hold. Each limit is checked before the work that it bounds."""

from bankrisk.ingest.problems import UnreadableError

# Also the most that a compressed file or a workbook may unpack to.
MAX_FILE_BYTES = 2 * 2**30
# Workbooks, JSON and the few layouts whose rows depend on each other are held in memory whole.
MAX_WHOLE_BYTES = 500 * 2**20
MAX_COLUMNS = 16_384
MAX_CELLS = 100_000_000
MAX_ROWS = 30_000_000
MAX_ARCHIVED_FILES = 5_000


def check_bytes(size: int, limit: int, subject: str = "the file is") -> None:
    if size > limit:
        raise UnreadableError(f"{subject} larger than {limit >> 20:,} MB. Split it by date.")


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise UnreadableError(f"there are more than {MAX_ROWS:,} rows. Split the file by date.")


def check_shape(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise UnreadableError(f"there are more than {MAX_COLUMNS:,} columns.")
    if rows * columns > MAX_CELLS:
        raise UnreadableError(
            f"a sheet spans {rows:,} rows by {columns:,} columns, which is more than "
            f"{MAX_CELLS:,} cells. Clear any stray cell far from the table, or split it."
        )

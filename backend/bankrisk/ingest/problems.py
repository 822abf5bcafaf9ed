"""What is wrong with a file, and where."""

from dataclasses import dataclass, field
from typing import Any

from bankrisk.errors import BankriskError

PROBLEMS_LISTED = 50
_PROBLEMS_IN_MESSAGE = 3


@dataclass(frozen=True)
class Problem:
    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


@dataclass
class Problems:
    """Counts every problem and keeps the first few."""

    count: int = 0
    listed: list[Problem] = field(default_factory=list)
    # What to do where the bad rows show that the file is misread, so that skipping is no cure.
    remedy: str | None = None

    def add(self, problems: list[Problem], count: int) -> None:
        self.count += count
        self.listed += problems[: PROBLEMS_LISTED - len(self.listed)]

    def summary(self) -> str:
        shown = self.listed[:_PROBLEMS_IN_MESSAGE]
        more = f"; and {self.count - len(shown):,} more" if self.count > len(shown) else ""
        return "; ".join(map(str, shown)) + more


class FileRefusedError(BankriskError):
    """Nothing of the file was stored."""

    def __init__(self, file_name: str, cause: str, problems: Problems | None = None) -> None:
        super().__init__(f"{file_name}: {cause}")
        self.problems = problems.listed if problems else []


class AmbiguousFileError(FileRefusedError):
    """The cells read so far can be read in two ways. Others may yet settle it."""


class UnrecognisedError(FileRefusedError):
    """It is not known what the file, or a column that it needs, holds. A guess may help."""

    # The file, or the part or member of it, that was being read.
    document: Any


class UnconfirmedError(FileRefusedError):
    """The file can be stored, but is so probably misread that the user has to confirm it."""


class UnreadableError(Exception):
    """A cause for refusing a file, from code that does not know the file's name."""


def place(sheet: str, row: int, column: str | None = None) -> str:
    """A cell's position as the user's editor shows it."""
    where = f"sheet {sheet!r}, row {row}" if sheet else f"line {row}"
    return f"{where}, column {column!r}" if column else where

"""What a layout makes of a file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.names import Firm


@dataclass(frozen=True)
class InstitutionFacts:
    """What a file says of an institution.

    `name` describes one that turns out to be new. `kind` is what most firms in such a file are,
    and is presumed when nothing else says. `stated` (name, kind, country, exited_on) and
    `aliases` are applied to a known one too. `numbers` join its names in official registers, and
    are kept for when it has data. `apparent_exit` is what the data suggest, and yields to a known
    exit date. One that is `only_if_known` is not added unless the directory has its label or
    `name`; its rows then belong to no institution. `security` is another vendor's name for it: an
    institution known only by that name is merged into this one.
    """

    name: str | None = None
    kind: str = "bank"
    sector: str | None = None
    numbers: Firm | None = None
    stated: dict[str, Any] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    apparent_exit: date | None = None
    only_if_known: bool = False
    security: str | None = None
    # Where the name was found, if that is a place which may hold other words, such as a file name.
    guessed_from: str | None = None


@dataclass
class Parsed:
    """Frames by input table, each with that table's columns plus `sheet` and `row`.

    Their `institution` column holds names as written; `institutions` is keyed by the same.
    """

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    institutions: dict[str, InstitutionFacts] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)
    # Nothing in the file says what its numbers are: their size or an option decided.
    assumed: bool = False
    # Reasons to think it misread, which the user has to overrule.
    doubts: list[str] = field(default_factory=list)

    def add(self, table: str, frames: list[pd.DataFrame]) -> None:
        filled = [f for f in (self.tables.get(table), *frames) if f is not None and len(f)]
        if len(filled) == 1:
            self.tables[table] = filled[0].reset_index(drop=True)
        elif filled:
            self.tables[table] = pd.concat(filled, ignore_index=True)

    def ignored_columns(self, headers: list[str], why: str = "not part of this layout") -> None:
        if headers:
            self.warnings.append(f"Columns ignored ({why}): {some(headers)}.")


@dataclass(frozen=True)
class Layout:
    """`read` returns None for a file that is not in this layout, having noted no problem.

    `columns` are the ones that a plain layout needs, to tell a user which is missing. Layouts
    with a lower `order` are tried first: one that is not a table of cells must come before 0.
    One whose rows do not depend on each other can be read `in_parts`, a run of rows at a time.
    """

    id: str
    kind: str
    title: str
    read: Callable[[Document], Parsed | None]
    columns: tuple[str, ...] = ()
    order: int = 0
    in_parts: bool = False


def some(items: list[str], most: int = 5) -> str:
    """A list short enough for a message."""
    distinct = list(dict.fromkeys(items))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more

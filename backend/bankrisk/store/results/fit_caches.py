"""Arrays that a group's fits keep from one day to the next. Losing them costs only time."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk import __version__
from bankrisk.store import past
from bankrisk.store.directory.groups import ALL_BANKS
from bankrisk.store.postgres import locks
from bankrisk.store.postgres.bulk import driver_connection
from bankrisk.store.tables.reference import groups
from bankrisk.store.tables.results import fit_caches

_LOAD = "SELECT content FROM fit_caches WHERE (peer_group, name, code_version) = (%s, %s, %s)"


@dataclass(frozen=True)
class GroupCache:
    """An entry may be of any age: whoever loads one checks how much of it still holds."""

    connection: sa.Connection
    group: str
    loads: bool = True
    saves: bool = False

    def load(self, name: str) -> dict[str, np.ndarray] | None:
        # An entry may reflect fits that a rewound connection does not know of.
        if not self.loads or past.moment_of(self.connection):
            return None
        # In binary, since megabytes would otherwise travel as hexadecimal text.
        with driver_connection(self.connection).cursor(binary=True) as cursor:
            found = cursor.execute(_LOAD, (self.group, name, __version__)).fetchone()
        try:
            return dict(np.load(io.BytesIO(found[0]), allow_pickle=False)) if found else None
        except (ValueError, EOFError, zipfile.BadZipFile):
            return None

    def save(self, name: str, arrays: Mapping[str, np.ndarray]) -> None:
        """Gives way to another fit that is saving the same entry, so that none waits for it."""
        lock = f"cache:{self.group}:{name}"
        if not (self.saves and locks.hold_those_free(self.connection, [lock])):
            return
        content = io.BytesIO()
        np.savez(content, **arrays)  # type: ignore[arg-type]
        row = insert(fit_caches).values(
            peer_group=self.group, name=name, code_version=__version__, content=content.getvalue()
        )
        renewed = {column: row.excluded[column] for column in ("code_version", "content")}
        self.connection.execute(
            row.on_conflict_do_update(constraint=fit_caches.primary_key, set_=renewed)
        )


def drop_those_of_removed_groups(connection: sa.Connection) -> None:
    key, group = fit_caches.primary_key.columns, fit_caches.c.peer_group
    unowned = sa.select(*key).where(group != ALL_BANKS, group.not_in(sa.select(groups.c.id)))
    free = unowned.with_for_update(skip_locked=True).correlate(None)
    connection.execute(fit_caches.delete().where(sa.tuple_(*key).in_(free)))

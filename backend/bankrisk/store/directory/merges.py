"""The merges that stand, and what undoing one gives back."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from bankrisk.store.inputs.imports import MERGE
from bankrisk.store.tables.inputs import imports
from bankrisk.store.tables.reference import aliases, institutions


@dataclass(frozen=True)
class Merge:
    """`import_id` is its entry in the log of imports."""

    institution: str
    name: str
    into: str
    merged_at: datetime
    import_id: int


def title(duplicate: str, keeper: str) -> str:
    """What the log of imports calls a merge."""
    return f"{duplicate} merged into {keeper}"


def listing(connection: sa.Connection) -> list[Merge]:
    """The latest first."""
    duplicate, keeper = institutions.c["id", "merged_into"]
    is_its_entry = imports.c.file_name == sa.func.format(title("%s", "%s"), duplicate, keeper)
    query = (
        sa.select(duplicate, institutions.c.name, keeper, *imports.c["known_at", "id"])
        .join(imports, sa.and_(imports.c.layout == MERGE, is_its_entry))
        .where(keeper.is_not(None))
    )
    # A pair that was parted and merged again has an entry for each time.
    last = {row[0]: Merge(*row) for row in connection.execute(query.order_by(imports.c.id))}
    return sorted(last.values(), key=lambda merge: -merge.import_id)


def alias_keys(connection: sa.Connection, institution: str) -> set[str]:
    query = sa.select(aliases.c.key).where(aliases.c.institution == institution)
    return set(connection.scalars(query))


def reinstate(connection: sa.Connection, merge: Merge, keys: set[str]) -> None:
    """Make it an institution again, under the aliases with these keys."""
    held = aliases.update().where(aliases.c.institution == merge.into, aliases.c.key.in_(keys))
    connection.execute(held.values(institution=merge.institution))
    retired = institutions.update().where(institutions.c.id == merge.institution)
    connection.execute(retired.values(merged_into=None))

"""Which tickers, certificates and RSSD numbers name one firm, whether or not it has data yet."""

from collections.abc import Iterable

import pyarrow as pa
import sqlalchemy as sa

from bankrisk.names import Firm
from bankrisk.store.directory import built_in
from bankrisk.store.postgres.bulk import copy_rows, each_text
from bankrisk.store.tables.registers import firms

_IDENTIFIERS = ("ticker", "certificate", "rssd", "holder", "issuer")


class Register:
    """The firms behind some spellings. Each has at most one of each identifier, the first given,
    so that two banks never become one."""

    def __init__(self, connection: sa.Connection, spellings: Iterable[str]) -> None:
        wanted = set(spellings)
        entries = filter(None, map(built_in.look_up, sorted(wanted)))
        seeds = [entry.numbers for entry in entries if entry.numbers]
        each = sa.select(
            each_text([*wanted, *(s for f in seeds for s in f.spellings)], "each")
        ).cte()
        ids = sa.union(
            *(sa.select(firms.c.id).join(each, c == each.c.value) for c in firms.c[*_IDENTIFIERS])
        )
        rows = connection.execute(sa.select(firms).where(firms.c.id.in_(ids)))
        self._stored = {Firm(*row[1:]): row.id for row in rows}
        self._by_spelling = {s: firm for firm in self._stored for s in firm.spellings}
        for seed in seeds:
            self.link(seed)

    @property
    def firms(self) -> list[Firm]:
        return list(dict.fromkeys(self._by_spelling.values()))

    @property
    def newly_joined(self) -> list[Firm]:
        """Those whose identifiers are not the stored ones."""
        stored = {tuple(firm.spellings) for firm in self._stored}
        return [firm for firm in self.firms if tuple(firm.spellings) not in stored]

    def get(self, spelling: str) -> Firm | None:
        return self._by_spelling.get(spelling)

    def link(self, link: Firm) -> bool:
        """Join the firms that share a spelling with the link, unless they contradict it."""
        joined: Firm | None = link
        for firm in dict.fromkeys(filter(None, map(self.get, link.spellings))):
            joined = joined and _joined(firm, joined)
        if joined:
            self._by_spelling |= dict.fromkeys(joined.spellings, joined)
        return joined is not None

    def save(self, connection: sa.Connection) -> None:
        current = set(self.firms)
        if outdated := [number for firm, number in self._stored.items() if firm not in current]:
            listed = sa.literal(outdated, sa.ARRAY(sa.Integer))
            connection.execute(firms.delete().where(firms.c.id == sa.any_(listed)))
        if fresh := [firm._asdict() for firm in self.firms if firm not in self._stored]:
            copy_rows(connection, firms.name, pa.Table.from_pylist(fresh))


def _joined(old: Firm, new: Firm) -> Firm | None:
    pairs = [(getattr(old, field), getattr(new, field)) for field in _IDENTIFIERS]
    if any(ours and theirs and ours != theirs for ours, theirs in pairs):
        return None
    # Registers' capitals yield to a name in mixed case, and a bank's name to its listed group's.
    best = max(new, old, key=lambda f: (bool(f.name), not (f.name or "").isupper(), bool(f.ticker)))
    # A file without towns does not undo what tells namesakes apart.
    if (old.name or "").startswith(f"{new.name} ("):
        best = old
    identifiers = (ours or theirs for ours, theirs in pairs)
    return Firm._make([*identifiers, best.name, new.exited_on or old.exited_on])

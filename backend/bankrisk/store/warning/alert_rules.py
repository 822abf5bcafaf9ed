"""The rules that raise alerts."""

from dataclasses import asdict, dataclass

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.errors import NotFoundError
from bankrisk.store.tables.warning import alert_rules


@dataclass(frozen=True)
class Rule:
    id: str
    name: str
    signal: str
    source: str
    threshold: float
    rearm_below: float | None
    rearm_days: int
    confirmations: int
    enabled: bool
    tier: str | None = None
    horizon: float | None = None


def listing(connection: sa.Connection) -> list[Rule]:
    rows = connection.execute(sa.select(alert_rules).order_by(alert_rules.c.name, alert_rules.c.id))
    return [Rule(**row) for row in rows.mappings()]


def save(connection: sa.Connection, rule: Rule) -> None:
    row = insert(alert_rules).values(asdict(rule))
    connection.execute(row.on_conflict_do_update(index_elements=["id"], set_=asdict(rule)))


def remove(connection: sa.Connection, rule_id: str) -> None:
    if not connection.execute(alert_rules.delete().where(alert_rules.c.id == rule_id)).rowcount:
        raise NotFoundError(f"There is no alert rule {rule_id!r}.")

"""Which workers are alive, by the heartbeats that the queue keeps."""

from datetime import timedelta

import sqlalchemy as sa

_workers = sa.table("procrastinate_workers", sa.column("last_heartbeat"))


def count_alive(connection: sa.Connection, timeout_seconds: float) -> int:
    fresh = _workers.c.last_heartbeat > sa.func.now() - timedelta(seconds=timeout_seconds)
    return connection.scalar(sa.select(sa.func.count()).select_from(_workers).where(fresh)) or 0

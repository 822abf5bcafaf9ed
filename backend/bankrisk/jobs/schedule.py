"""The nightly update and the scheduled recalibration. Any worker may find that one is due."""

from datetime import datetime

import sqlalchemy as sa
from croniter import croniter

from bankrisk.config import SCHEDULE_OFF, Config
from bankrisk.jobs.queue import queue_fit, queue_recalibration
from bankrisk.store import properties
from bankrisk.store.postgres import locks


def queue_what_is_due(connection: sa.Connection, config: Config, now: datetime) -> list[int]:
    """Times missed while no worker ran are made up for by one job. Returns the jobs queued."""
    if not locks.hold_those_free(connection, ["schedule"]):
        return []
    queued = []
    if _is_due(connection, "recalibration", config.recalibration_schedule, now):
        queued.append(queue_recalibration(connection))
    if _is_due(connection, "update", config.update_schedule, now):
        queued.append(queue_fit(connection))
    return queued


def _is_due(connection: sa.Connection, name: str, cron: str, now: datetime) -> bool:
    if cron == SCHEDULE_OFF:
        return False
    last = properties.get(connection, f"schedule:{name}")
    due = bool(last) and croniter(cron, datetime.fromisoformat(last)).get_next(datetime) <= now
    if due or not last:
        properties.put(connection, f"schedule:{name}", now.isoformat())
    return due

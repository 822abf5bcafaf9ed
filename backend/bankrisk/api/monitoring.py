"""Prometheus metrics, and a line in the log for each request. No metric names an institution."""

import logging
import time
from http import HTTPMethod

import sqlalchemy as sa
from prometheus_client import CollectorRegistry, Gauge, Histogram, ProcessCollector, generate_latest
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bankrisk.store.access.audit import printable
from bankrisk.store.jobs import jobs, pending, workers
from bankrisk.store.notifying import outbox
from bankrisk.store.postgres import vital_signs

log = logging.getLogger(__name__)

_SECONDS = (0.01, 0.02, 0.05, 0.1, 0.25, 1, 5, 30)


class Metrics:
    """Requests are this process's own. The rest is read from the database, and so covers all."""

    def __init__(self) -> None:
        self._process = CollectorRegistry()
        ProcessCollector(registry=self._process)
        self.requests = Histogram(
            "bankrisk_request_seconds",
            "Time to answer a request to the API.",
            ["method", "route", "status"],
            buckets=_SECONDS,
            registry=self._process,
        )

    def exposition(self, connection: sa.Connection, worker_timeout: float) -> bytes:
        signs, shared = vital_signs.read(connection), CollectorRegistry()
        by_status = Gauge("bankrisk_jobs", "Jobs by status.", ["status"], registry=shared)
        for status in ("queued", "running", *jobs.FINISHED):
            by_status.labels(status).set(signs.jobs_by_status.get(status, 0))
        imported, fitted = (
            moment.timestamp() if moment else 0
            for moment in (signs.last_import, signs.last_successful_job)
        )
        for name, meaning, value in (
            ("workers", "Workers alive.", workers.count_alive(connection, worker_timeout)),
            ("pending_fits", "Fits owed to changed inputs.", pending.count(connection)),
            ("waiting_messages", "Messages not yet delivered.", outbox.count_waiting(connection)),
            ("database_bytes", "The database's size.", signs.size_bytes),
            ("last_import_timestamp_seconds", "When a file last came in.", imported),
            ("last_successful_job_timestamp_seconds", "When a job last succeeded.", fitted),
        ):
            Gauge(f"bankrisk_{name}", meaning, registry=shared).set(value)
        return generate_latest(self._process) + generate_latest(shared)


class Observed:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, status = time.perf_counter(), 500

        async def note_and_send(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            await self._app(scope, receive, note_and_send)
        finally:
            self._record(scope, status, time.perf_counter() - started)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        # Labels come from closed sets, or a caller could grow the metrics without end.
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.requests.labels(method, route, status).observe(seconds)
        caller, path = scope.get("state", {}).get("caller"), printable(scope["path"])
        facts = {"method": method, "path": path, "status": status, "seconds": round(seconds, 4)}
        log.info(
            "%s %s %s", method, path, status, extra=facts | {"account": caller and caller.name}
        )

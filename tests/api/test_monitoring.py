import json
import subprocess
import sys

import sqlalchemy as sa
from prometheus_client.parser import text_string_to_metric_families

from bankrisk.jobs.worker import running_worker
from tests.support.made_up import curve
from tests.support.processes import wait_until


def test_health_notices_that_no_worker_is_alive(service):
    def strict_status():
        return service.http.get("/health", params={"strict": True}).status_code

    with running_worker(service.engine):
        wait_until(lambda: service.get("/health")["status"] == "ok")
        assert strict_status() == 200
    with service.engine.begin() as connection:
        connection.exec_driver_sql(
            "INSERT INTO procrastinate_workers (last_heartbeat) VALUES (now() - interval '21 s')"
        )
    health = service.get("/health")
    assert (health["status"], health["workers"], strict_status()) == ("degraded", 0, 503)


def test_a_worker_that_was_paused_is_seen_again_though_another_started_meanwhile(
    service, monkeypatch
):
    monkeypatch.setenv("BANKRISK_WORKER_TIMEOUT", "5")
    with running_worker(service.engine):
        wait_until(lambda: service.get("/health")["workers"])
        with service.engine.begin() as connection:
            connection.exec_driver_sql(
                "UPDATE procrastinate_workers SET last_heartbeat = now() - interval '22 s'"
            )
        with running_worker(service.engine):
            wait_until(lambda: service.get("/health")["workers"] == 2, seconds=30)


def test_only_a_file_counts_as_the_last_import(service):
    def last_import():
        lines = service.http.get("/metrics").text.splitlines()
        return next(float(x.split()[1]) for x in lines if x.startswith("bankrisk_last_import"))

    for bank in ("ALPHA", "BETA"):
        service.load(curve("2024-01-31", bank, {"5Y": 100}))
    before = last_import()
    assert service.http.post("/institutions/BETA/merge", json={"into": "ALPHA"}).status_code == 200
    assert last_import() == before > 0


def test_health_notices_a_database_that_refuses_connections(service):
    name, url = service.engine.url.database, service.engine.url.set(database="postgres")
    with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
        connection.exec_driver_sql(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    service.engine.dispose()
    assert service.http.get("/health").json()["status"] == 503


def test_metrics_count_requests_and_jobs_and_name_no_bank(service):
    service.load(curve("2024-01-31", "ALPHA", {"5Y": 100}))
    for _ in range(2):
        service.get("/institutions/ALPHA")
    text = service.http.get("/metrics").text
    samples = {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }
    assert samples["bankrisk_request_seconds_count", "GET", "/institutions/{name}", "200"] == 2
    assert samples["bankrisk_jobs", "queued"] == 1
    assert samples["bankrisk_pending_fits",] == service.get("/health")["pending_fits"] > 0
    assert "ALPHA" not in text


def test_a_log_record_is_one_line_of_json_even_with_a_traceback(installation):
    script = """
import logging
from bankrisk.cli import logs
logs.configure()
try:
    1 / 0
except ZeroDivisionError:
    logging.getLogger("bankrisk.jobs").info("Job %s", 7, exc_info=True, extra={"job_id": 7})
"""
    settings = {"BANKRISK_LOG_FORMAT": "json", "BANKRISK_LOG_LEVEL": "info"}
    environment = installation.environment | settings
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    (record,) = map(json.loads, run.stderr.splitlines())
    assert (record["level"], record["message"], record["job_id"]) == ("INFO", "Job 7", 7)
    assert "ZeroDivisionError" in record["traceback"]
    assert record["timestamp"]

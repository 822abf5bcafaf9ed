"""Real processes, killed at chosen moments. Each run must end as an undisturbed one does.

A moment is chosen by holding a table lock that the victim needs after it has written its rows.
"""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress

import httpx
import pytest
import sqlalchemy as sa

from bankrisk.config import Config
from bankrisk.store.postgres.database import connect, open_database
from tests.support.made_up import cds_history
from tests.support.processes import Installation, url_of, wait_for_fits, wait_until
from tests.support.service import Service

QUOTES = cds_history(days=40)
CSV = QUOTES.to_csv(index=False)
# Whole tables, superseded rows included, so that a duplicate or a lost row shows.
STORED = {
    "cds_quotes": "institution, date, tenor_months, spread, superseded_by",
    "estimates": "measure, subject, peer_group, date, horizons, points, flags, superseded_by",
    "fits": "model, subject, status, reason, rows_written",
    "imports": "sha256",
    "pending_fits": "model, subject",
    "fit_tasks": "model, subject",
}


def contents(service):
    with service.engine.connect() as connection:
        return {
            table: connection.execute(
                sa.text(f"SELECT {names} FROM {table} ORDER BY {names}")
            ).all()
            for table, names in STORED.items()
        }


@pytest.fixture(scope="module")
def undisturbed(module_service):
    module_service.load(CSV)
    module_service.fit()
    found = contents(module_service)
    assert len(found["cds_quotes"]) == len(QUOTES)
    assert len(found["estimates"]) >= 3 * 40 * 5
    return found


@pytest.fixture
def external(databases, tmp_path):
    """Processes on a Postgres that none of them runs, and a `service` to look into it."""
    with databases.fresh_url() as url, connect(url) as engine:
        site = Installation(tmp_path / "unused", url)
        site.environment |= {"BANKRISK_WORKER_TIMEOUT": "5", "BANKRISK_FIT_THREADS": "1"}
        site.service = Service(engine)
        yield site


@contextmanager
def blocking(service, table):
    """Gives a function that waits until so many transactions are stuck on the table."""
    stuck = f"SELECT count(*) FROM pg_locks WHERE relation = '{table}'::regclass AND NOT granted"
    with service.engine.connect() as connection:
        connection.execute(sa.text(f"LOCK TABLE {table} IN ACCESS EXCLUSIVE MODE"))
        yield lambda count=1: wait_until(lambda: service.scalar(stuck) >= count, seconds=90)
        connection.invalidate()


def wait_for_jobs(service):
    def statuses():
        return {job["status"] for job in service.get("/jobs")}

    wait_until(lambda: not statuses() & {"queued", "running"})
    assert statuses() == {"succeeded"}


def upload(url):
    files = {"file": ("upload.csv", CSV)}
    return httpx.post(f"{url}/api/v1/imports", files=files, timeout=120, trust_env=False)


def test_two_workers_share_a_job_and_one_finishes_it_when_the_other_is_killed(
    external, undisturbed
):
    service = external.service
    with ExitStack() as processes:
        # A fit writes its day notes after its estimates.
        with blocking(service, "day_notes") as wait_for_stuck:
            leader = processes.enter_context(external.running("worker"))
            service.load(CSV)
            wait_for_stuck(1)
            processes.enter_context(external.running("worker"))
            wait_for_stuck(2)
            assert service.estimates("cds_pd").empty
            leader.kill()
            leader.wait()
        wait_for_jobs(service)
    assert contents(service) == undisturbed


def test_the_whole_flow_with_two_workers_and_one_file_imported_twice_at_once(
    external, undisturbed, tmp_path
):
    service, path = external.service, tmp_path / "upload.csv"
    path.write_text(CSV)
    waiting = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
    with external.running("worker"), external.running("worker"), ThreadPoolExecutor() as pool:
        with blocking(service, "cds_quotes") as wait_for_stuck:
            imports = [pool.submit(external.run, "import", path) for _ in range(2)]
            wait_for_stuck()
            wait_until(lambda: service.scalar(waiting))
        assert sorted("nothing new" in run.result().stdout.splitlines()[0] for run in imports) == [
            False,
            True,
        ]
        wait_for_jobs(service)
    assert contents(service) == undisturbed
    assert len(external.run("export", "cds_spread").stdout.splitlines()) == 1 + len(QUOTES)


def test_a_server_killed_in_an_import_stores_none_of_it(external, undisturbed):
    def upload_in_vain(url):
        with pytest.raises(httpx.TransportError):
            upload(url)

    service = external.service
    # An import marks the fits that it owes after writing its quotes.
    with (
        external.running("serve", "--port", 0) as server,
        blocking(service, "pending_fits") as wait_for_stuck,
        ThreadPoolExecutor() as pool,
    ):
        attempt = pool.submit(upload_in_vain, url_of(server))
        wait_for_stuck()
        server.kill()
        attempt.result()
    assert service.scalar("SELECT count(*) FROM cds_quotes") == 0
    assert service.get("/imports") == service.get("/institutions") == []
    assert service.load(CSV)["status"] == "stored"
    service.fit()
    assert contents(service) == undisturbed


def test_postgres_dying_in_a_fit_is_started_again_and_the_job_ends(installation, undisturbed):
    pid_file = installation.home / "database/data/postmaster.pid"
    installation.environment["BANKRISK_WORKER_TIMEOUT"] = "5"
    with installation.serving() as url:
        with open_database(Config(home=installation.home, database_url=None)) as engine:
            holder = sa.create_engine(engine.url, poolclass=sa.NullPool)
        # From here only the server is left to notice, and to restart it.
        service, first_pid = Service(holder), int(pid_file.read_text().split()[0])
        with blocking(service, "day_notes") as wait_for_stuck:
            assert upload(url).status_code == 201
            wait_for_stuck()
            os.kill(first_pid, signal.SIGKILL)
            wait_until(lambda: has_restarted(pid_file, first_pid))
        wait_until(lambda: health(url) == 200)
        wait_for_fits(url)
        assert contents(service) == undisturbed
    assert not pid_file.exists()


def health(url):
    return httpx.get(f"{url}/api/v1/health", timeout=60, trust_env=False).status_code


def has_restarted(pid_file, first_pid):
    with suppress(FileNotFoundError):
        return pid_file.read_text().split()[:1] not in ([], [str(first_pid)])

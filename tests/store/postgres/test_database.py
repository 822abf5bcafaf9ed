"""External databases, as their administrators hand them over."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import sqlalchemy as sa

from bankrisk.cli.fitting import fit_and_wait
from bankrisk.config import Config
from bankrisk.errors import DatabaseError
from bankrisk.jobs import worker
from bankrisk.jobs.fit_job import FitJob
from bankrisk.store.postgres.database import open_database
from tests.support.made_up import curve
from tests.support.processes import Installation
from tests.support.programs import free_port, listening, program

PASSWORD = "made up, with spaces"


def run(url, *statements):
    engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
    with engine.connect() as connection:
        for statement in statements:
            connection.exec_driver_sql(statement)


def opened(url):
    text = url if isinstance(url, str) else url.render_as_string(hide_password=False)
    return open_database(Config(database_url=text))


def refusal(url):
    with pytest.raises(DatabaseError) as raised, opened(url):
        pass
    assert "\n" not in str(raised.value)
    return str(raised.value)


@pytest.fixture
def admin(databases):
    """The superuser's URL of an empty database, for which there is also a plain role."""
    with databases.fresh_url("template0") as url:
        run(url, f"CREATE ROLE {url.database} LOGIN PASSWORD '{PASSWORD}'")
        yield url


@pytest.fixture
def plain(admin):
    return admin.set(username=admin.database, password=PASSWORD)


def test_the_worker_connects_as_the_application_does(admin, plain, monkeypatch):
    name, host = admin.database, admin.query["host"]
    run(
        admin, f"CREATE SCHEMA risk AUTHORIZATION {name}", f"ALTER ROLE {name} SET datestyle=German"
    )
    hosts = (f"{host}/absent:5432", f"{host}:5432")
    url = plain.set(query={"host": hosts, "options": "-c search_path=risk"})
    # Only a job that is tried again has a time which the queue must read back.
    attempts = [lambda _: 1 / 0, FitJob.run]
    monkeypatch.setattr(FitJob, "run", lambda job: attempts.pop(0)(job))
    with opened(url) as engine:
        assert fit_and_wait(engine)[-1]["status"] == "succeeded"
    assert not attempts


def test_a_fit_fails_with_the_cause_if_its_worker_cannot_connect(databases, monkeypatch):
    monkeypatch.setattr(worker, "_RESTART_SECONDS", 0.01)
    with databases.fresh_engine() as engine:
        with engine.connect(), engine.connect():
            closing = f"ALTER DATABASE {engine.url.database} ALLOW_CONNECTIONS false"
            run(engine.url.set(database="postgres"), closing)
        with pytest.raises(DatabaseError, match=r"worker cannot.*not currently accepting"):
            fit_and_wait(engine)


def test_what_the_database_lacks_is_named_with_its_remedy(admin, plain):
    name = admin.database
    assert f"GRANT CREATE ON SCHEMA public TO {name}" in refusal(plain)
    assert "search_path risk" in refusal(plain.update_query_dict({"options": "-csearch_path=risk"}))
    run(admin, f"GRANT CREATE ON SCHEMA public TO {name}")
    run(admin, f"REVOKE TEMP ON DATABASE {name} FROM PUBLIC")
    assert f"GRANT TEMP ON DATABASE {name} TO {name}" in refusal(plain)


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_new_database_must_be_in_utf8(databases, encoding):
    with databases.fresh_url(f"template0 ENCODING '{encoding}'") as url:
        assert f"has the encoding {encoding}" in refusal(url)


@pytest.mark.parametrize(
    ("url", "said"),
    [
        ("postgresql://ann@127.0.0.1:{port}/risk?password=hush", "Cannot reach"),
        ("postgresql://ann:hush@127.0.0.1:{port}/risk?sslpassword=hush", "Cannot reach"),
        ("postgresql://ann:hush@127.0.0.1:{port},127.0.0.1:{port}/risk", "Cannot reach"),
        ("postgresql://ann:hush@hush@127.0.0.1:{port}/risk", "%40"),
    ],
)
def test_no_error_shows_the_password(url, said):
    message = refusal(url.format(port=free_port()))
    assert said in message
    assert "hush" not in message


@contextmanager
def behind_pgbouncer(url):
    """Gives a URL on which the database's name chooses the pool's mode."""
    port, command = free_port(), program("pgbouncer")
    target = f"host={url.query['host']} dbname={url.database} user={url.username}"
    pools = [
        f"{mode} = {target} password={url.password} pool_mode={mode}"
        for mode in ("session", "transaction", "statement")
    ]
    own = [
        "listen_addr = 127.0.0.1",
        f"listen_port = {port}",
        "unix_socket_dir =",
        "auth_type = any",
    ]
    # It will not run as root, and only Postgres' user may enter the folder of the socket.
    user = Path(url.query["host"]).stat().st_uid if os.geteuid() == 0 else None
    with TemporaryDirectory(dir="/tmp") as folder:
        Path(folder).chmod(0o755)
        settings = Path(folder, "pgbouncer.ini")
        text = "\n".join(["[databases]", *pools, "[pgbouncer]", *own, ""])
        # The folders above the socket's may be closed to that user.
        settings.write_text(text.replace(url.query["host"], "/proc/self/cwd"))
        with listening([command, "-q", settings], port, user=user, cwd=url.query["host"]):
            yield url.set(host="127.0.0.1", port=port, query={})


def test_a_pooler_serves_in_session_mode_and_is_refused_in_the_others(databases):
    with databases.fresh_url() as url, behind_pgbouncer(url) as pooled:
        for mode in ("transaction", "statement"):
            assert "pool_mode = session" in refusal(pooled.set(database=mode))
        with opened(pooled.set(database="session")) as engine:
            assert fit_and_wait(engine)[-1]["status"] == "succeeded"


_AS_ON_WINDOWS = """
import os, signal, subprocess, sys
del signal.SIGHUP, os.geteuid, os.getuid, os.fork
sys.modules.update(fcntl=None, pwd=None, grp=None, resource=None, termios=None)
sys.stdout.reconfigure(encoding="cp1252")
from bankrisk.cli.main import main
for command in sys.argv[1:]:
    sys.argv[1:] = command.split()
    try:
        main()
    except SystemExit as end:
        if end.code:
            raise
import bankrisk.cli.server
"""


def test_without_posix_a_command_uses_an_external_database_or_names_wsl(databases, tmp_path):
    def commands(url, *lines):
        command = [sys.executable, "-c", _AS_ON_WINDOWS, *lines]
        environment = Installation(tmp_path, url).environment
        return subprocess.run(command, env=environment, cwd=tmp_path, capture_output=True)

    (line,) = commands(None, "fit").stderr.splitlines()
    assert b"WSL" in line
    curve("2024-01-31", "Bank Żubr", {"5Y": 100}).to_csv(tmp_path / "quotes.csv", index=False)
    lines = ("import *.csv", "fit hazard", "institutions", "export cds_pd -o pd.txt", "ranking")
    with databases.fresh_url() as url:
        done = commands(url, *lines, "backup all.zip", "restore all.zip --replace")
    assert done.returncode == 0, done.stderr
    assert b"Bank \\u017bubr" in done.stdout
    assert "cds_pd" in (tmp_path / "pd.txt").read_text("utf-8")

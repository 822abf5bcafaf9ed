import os
import signal
import stat
from pathlib import Path

import psutil
import pytest
import sqlalchemy as sa

from bankrisk.errors import DatabaseError
from bankrisk.store.postgres.embedded import EmbeddedPostgres
from tests.support.processes import wait_until


def run(url, statement):
    with sa.create_engine(url, poolclass=sa.NullPool).begin() as connection:
        result = connection.execute(sa.text(statement))
        return result.scalar() if result.returns_rows else None


def server_of(folder):
    return psutil.Process(int((folder / "data/postmaster.pid").read_text().split()[0]))


def test_it_is_private_unprivileged_and_leaves_closed_folders_closed(tmp_path):
    closed = tmp_path / ("a closed folder with a long name " * 4)
    closed.mkdir(mode=0o700)
    with EmbeddedPostgres(closed / "home").running() as url:
        assert server_of(closed / "home").uids().effective != 0
        assert run(url, "SHOW listen_addresses") == ""
        sockets = Path(url.query["host"])
        assert [stat.S_IMODE(path.stat().st_mode) for path in (closed, sockets)] == [0o700, 0o700]
        with pytest.raises(sa.exc.OperationalError, match="password"):
            run(url.set(password="wrong"), "SELECT 1")
    assert not sockets.exists()


def test_a_command_finds_the_server_without_sharing_its_tmp(tmp_path):
    home = tmp_path / "a name, which libpq cannot take"
    with EmbeddedPostgres(home).running() as url:
        link = Path(url.query["host"])
        assert link.samefile(home / "data")
        # In another /tmp the name is free, and anyone may have taken it.
        link.unlink()
        link.symlink_to(tmp_path)
        with EmbeddedPostgres(home).running() as found:
            assert run(found, "SELECT 1") == 1
    link.unlink()


def test_the_last_user_stops_it_whoever_started_it(tmp_path):
    first, second = EmbeddedPostgres(tmp_path).running(), EmbeddedPostgres(tmp_path).running()
    first.__enter__()
    with second as url:
        first.__exit__(None, None, None)
        assert run(url, "SELECT 1") == 1
    assert not (tmp_path / "data/postmaster.pid").exists()


def test_a_killed_server_is_started_again_with_its_data(tmp_path):
    with EmbeddedPostgres(tmp_path).running() as url:
        run(url, "CREATE TABLE kept AS SELECT 7 AS answer")
        server = server_of(tmp_path)
        children = server.children()
        os.kill(server.pid, signal.SIGKILL)
        wait_until(lambda: not any(c.is_running() and c.status() != "zombie" for c in children))
        with EmbeddedPostgres(tmp_path).running() as restarted:
            assert run(restarted, "SELECT answer FROM kept") == 7


def test_data_of_another_major_version_is_refused(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/PG_VERSION").write_text("16\n")
    with pytest.raises(DatabaseError, match="PostgreSQL 16"), EmbeddedPostgres(tmp_path).running():
        pass

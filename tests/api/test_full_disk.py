"""Postgres' own error for a full disk, raised by a trigger; and the system's, by /dev/full."""

import errno
import shutil
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from bankrisk.operations.importing.inbox import Inbox
from tests.support.made_up import curve
from tests.support.processes import Installation
from tests.support.service import Service

CSV = curve("2024-01-31", "ALPHA", {"5Y": 100}).to_csv(index=False)


def fill(engine, table):
    with engine.begin() as connection:
        connection.exec_driver_sql(f"""
            CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS
            $$ BEGIN RAISE disk_full USING MESSAGE = 'could not extend file'; END $$;
            CREATE TRIGGER no_room BEFORE INSERT ON {table} EXECUTE FUNCTION no_room()
        """)


def test_rest_health_and_commands_all_say_that_the_disk_is_full(engine, tmp_path, monkeypatch):
    monkeypatch.setenv("BANKRISK_DATABASE_URL", engine.url.render_as_string(False))
    service = Service(engine)
    fill(engine, "cds_quotes")
    refused = service.upload(CSV)
    assert (refused.status_code, refused.json()["detail"][:28]) == (
        507,
        "The database's disk is full.",
    )
    assert "disk was full" in service.http.get("/health").json()["warnings"][0]
    (tmp_path / "quotes.csv").write_text(CSV)
    failed = Installation(tmp_path, engine.url).run("import", tmp_path / "quotes.csv", expect=1)
    assert "disk is full" in failed.stderr
    assert service.get("/imports") == []


def test_nothing_is_changed_or_downloaded_without_its_audit_entry(service):
    service.load(CSV)
    fill(service.engine, "audit_log")
    assert service.http.post("/jobs").status_code == 507
    assert service.http.get("/estimates?measure=cds_spread&format=csv").status_code == 507
    assert len(service.get("/institutions")) == 1


def test_a_full_disk_of_this_machine_is_told_too(module_service, monkeypatch):
    def no_room(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile.SpooledTemporaryFile, "write", no_room)
    assert module_service.upload(CSV).status_code == 507
    usage = shutil.disk_usage(".")._replace(free=2**20)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    assert "is full: 1 MB" in module_service.http.get("/health?strict=true").json()["detail"]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="no /dev/full")
def test_output_to_a_full_disk_is_one_line(installation):
    with Path("/dev/full").open("w") as full:
        command = installation.start("--help", stdout=full, stderr=subprocess.PIPE)
        complaint = command.communicate()[1]
    assert complaint.startswith("error: A disk of this machine is full")
    assert "Traceback" not in complaint


def test_a_good_file_waits_in_the_inbox_until_there_is_room(engine, tmp_path):
    (tmp_path / "quotes.csv").write_text(CSV)
    inbox = Inbox(tmp_path)
    inbox.sweep(engine)
    # The queue writes through the driver, whose errors SQLAlchemy does not wrap.
    fill(engine, "procrastinate_jobs")
    with pytest.raises(psycopg.errors.DiskFull):
        inbox.sweep(engine)
    assert [path.name for path in tmp_path.iterdir()] == ["quotes.csv"]
    with engine.begin() as connection:
        connection.exec_driver_sql("DROP FUNCTION no_room CASCADE")
    inbox.sweep(engine)
    assert (tmp_path / "imported/quotes.csv").exists()

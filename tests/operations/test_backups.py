import json
import stat
import zipfile

import pytest

from bankrisk.errors import ConflictError, DatabaseError, InvalidRequestError
from bankrisk.jobs.worker import running_worker
from bankrisk.operations import backing_up
from bankrisk.store.access import audit
from bankrisk.store.postgres import pruning
from tests.support.made_up import cds_history, curve
from tests.support.processes import Installation, wait_until

CORRECTION = curve("2020-01-02", "ALPHA", {"5Y": 77})


def export(service, **query):
    response = service.http.get("/estimates", params={"format": "csv", **query})
    assert response.status_code == 200, response.text
    return response.text


@pytest.fixture(scope="module")
def original(module_service, tmp_path_factory):
    """A service with two vintages, the time between them, and its backup."""
    module_service.load(cds_history(days=5))
    module_service.fit("hazard")
    module_service.between = module_service.now()
    module_service.load(CORRECTION)
    module_service.fit("hazard")
    module_service.http.put("/groups/pair", json={"name": 'The "pair" \\N', "members": ["BETA"]})
    module_service.backup = tmp_path_factory.mktemp("backups") / "backup.zip"
    backing_up.back_up(module_service.engine, module_service.backup)
    return module_service


def restore(service, path, **options):
    with service.engine.begin() as connection:
        backing_up.restore(connection, path, **options)
    service.engine.dispose()


def test_a_restored_database_gives_the_same_answers_and_carries_on(original, service):
    restore(service, original.backup)
    assert export(service) == export(original)
    earlier = export(service, as_of=original.between)
    assert earlier == export(original, as_of=original.between) != export(original)
    for path in ("/fits", "/imports", "/groups", "/institutions", "/alert-rules", "/events"):
        assert service.get(path) == original.get(path)
    assert service.get("/groups")[1]["name"] == 'The "pair" \\N'
    assert service.load(curve("2020-01-08", "ALPHA", {"5Y": 80}))["id"] == 3
    assert [fit["institution"] for fit in service.fit("hazard")] == ["ALPHA"]


def test_a_restore_keeps_each_entry_of_the_audit_log_once(service, tmp_path):
    service.load(CORRECTION)
    for status in (None, 201):
        with service.engine.begin() as connection:
            audit.conclude(connection, 1, status, None)
        if status is None:
            backing_up.back_up(service.engine, tmp_path / "backup.zip")
    service.http.put("/groups/later", json={"name": "Later", "members": ["ALPHA"]})
    entries = service.get("/audit")
    assert [entry["action"] for entry in entries] == [
        "PUT /api/v1/groups/later",
        "POST /api/v1/imports",
    ]
    restore(service, tmp_path / "backup.zip", replace=True)
    assert "later" not in [group["id"] for group in service.get("/groups")]
    assert service.get("/audit") == entries


def test_the_commands_move_an_external_database_into_an_embedded_one(original, tmp_path):
    external = Installation(tmp_path / "unused", original.engine.url)
    embedded, path = Installation(tmp_path / "home"), tmp_path / "moved.zip"
    external.run("backup", path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    embedded.run("restore", path)
    assert embedded.run("export", "cds_pd").stdout == export(original, measure="cds_pd")


def test_neither_a_backup_nor_a_restore_overwrites_anything_unasked(original, service):
    with pytest.raises(ConflictError, match="exists already"):
        backing_up.back_up(service.engine, original.backup)
    with running_worker(service.engine):
        wait_until(lambda: service.get("/health")["workers"])
        with pytest.raises(ConflictError, match="Stop it first"):
            restore(service, original.backup, replace=True)
    service.load(curve("2024-01-31", "OTHER", {"5Y": 100}))
    with pytest.raises(ConflictError, match="--replace"):
        restore(service, original.backup)
    restore(service, original.backup, replace=True)
    assert service.get("/institutions") == original.get("/institutions")


def test_a_damaged_or_later_backup_changes_nothing(original, service, tmp_path):
    service.load(curve("2024-01-31", "OTHER", {"5Y": 100}))
    (tmp_path / "cut.zip").write_bytes(original.backup.read_bytes()[:-200])
    with pytest.raises(InvalidRequestError, match="Cannot read"):
        restore(service, tmp_path / "cut.zip", replace=True)
    locked = bytearray(original.backup.read_bytes())
    locked[locked.rindex(b"PK\1\2") + 8] |= 1
    (tmp_path / "locked.zip").write_bytes(locked)
    with pytest.raises(InvalidRequestError, match="encrypted"):
        restore(service, tmp_path / "locked.zip", replace=True)
    with zipfile.ZipFile(original.backup) as archive:
        archive.extractall(tmp_path)
    rows = (tmp_path / "estimates.tsv").read_text().splitlines(keepends=True)
    (tmp_path / "estimates.tsv").write_text("".join(rows[1:]))
    with pytest.raises(InvalidRequestError, match=f"estimates has {len(rows) - 1} of {len(rows)}"):
        restore(service, tmp_path, replace=True)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    (tmp_path / "manifest.json").write_text(json.dumps(manifest | {"revision": "9999"}))
    with pytest.raises(DatabaseError, match="backup is at schema 9999"):
        restore(service, tmp_path, replace=True)
    assert [each["id"] for each in service.get("/institutions")] == ["OTHER"]


def test_pruning_keeps_every_later_answer_and_refuses_the_earlier(original, service):
    restore(service, original.backup)
    cut = service.scalar("SELECT clock_timestamp()")
    service.load(curve("2020-01-03", "BETA", {"5Y": 99}))
    service.fit("hazard")
    before = export(service), export(service, as_of=cut.isoformat())
    assert before[0] != before[1]
    with service.engine.begin() as connection:
        counted = pruning.prune(connection, cut, dry_run=True)
        assert pruning.prune(connection, cut) == counted
        assert pruning.prune(connection, cut)["estimates"] == 0
    # One bank's one day, in each of the hazard model's five measures.
    assert counted["estimates"] == 5
    assert (export(service), export(service, as_of=cut.isoformat())) == before
    refused = service.http.get("/estimates", params={"as_of": original.between})
    assert refused.status_code == 422
    assert "pruned" in refused.text

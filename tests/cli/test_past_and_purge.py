"""Commands run in this process, on a database that the test also sees through the API."""

import io
import sys

import pytest
import sqlalchemy as sa

from bankrisk.cli.main import main
from bankrisk.store.tables import every_table
from tests.support.made_up import curve
from tests.support.panels import as_quotes, spreads_bp


@pytest.fixture
def run(service, monkeypatch, capfd):
    monkeypatch.setenv("BANKRISK_DATABASE_URL", service.engine.url.render_as_string(False))
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*arguments, expect=0, typed=""):
        monkeypatch.setattr(sys, "argv", ["bankrisk", *arguments])
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        with pytest.raises(SystemExit) as ended:
            main()
        printed = "".join(capfd.readouterr())
        assert (ended.value.code or 0) == expect, printed
        return printed

    return run


def test_commands_read_the_past_and_undo_a_merge(service, run):
    service.load("date,institution,assets_m\n2024-01-02,ALPHA,900\n2024-01-03,BETA,70\n")
    run("groups", "set", "pair", "BETA")
    listings = [("institutions",), ("groups",), ("imports",), ("settings", "hazard")]
    listings += [("export", "assets", "--institution", "BETA"), ("audit",)]
    recorded, then = [run(*listing) for listing in listings], service.now()
    assert recorded[-2].splitlines()[1] == "2024-01-03,BETA,assets,,,70.0,,-1"
    run("institutions", "merge", "BETA", "ALPHA")
    run("settings", "hazard", "senior_recovery=0.3")
    for listing, printed in zip(listings, recorded, strict=True):
        assert run(*listing) != printed
        assert run(*listing, "--as-of", then) in printed
    assert "cannot be changed" in run("groups", "--as-of", then, "remove", "pair", expect=1)
    assert "as-of: 'soon' is not a date" in run("groups", "--as-of", "soon", expect=2)
    run("institutions", "unmerge", "BETA")
    assert [run(*listing) for listing in listings[:2]] == recorded[:2]


def everything_stored(service):
    with service.engine.connect() as connection:
        return " ".join(
            str(row) for table in every_table() for row in connection.execute(sa.select(table))
        )


def test_the_audit_log_is_searched_by_who_and_what(service, run):
    service.load(curve("2024-01-31", "ALPHA", {"5Y": 100}))
    run("groups", "set", "pair", "ALPHA")
    for search in (("--actor", "SHELL"), ("--action", "groups set")):
        assert [line.split()[-2] for line in run("audit", *search).splitlines()[1:]] == ["pair"]
    assert [each["status"] for each in service.get("/audit", action="imports")] == [201]
    assert service.get("/audit", action="imports", actor="shell") == []
    assert service.get("/audit", action="%") == service.get("/audit", actor="\0") == []


def test_a_misspelt_variable_is_named_without_its_value(run, monkeypatch):
    monkeypatch.setenv("BANKRISK_BROWSER", "chromium")
    monkeypatch.setenv("BANKRISK_FDIC_API_KEY_FILE", __file__)
    assert "warning" not in run("groups")
    monkeypatch.setenv("BANKRISK_DATABASE_ULR", "postgresql://me:secret@db/risk")
    printed = run("groups")
    assert "BANKRISK_DATABASE_ULR is unknown" in printed
    assert "Did you mean BANKRISK_DATABASE_URL?" in printed
    assert "secret" not in printed


def test_after_a_purge_another_source_s_file_still_vouches_for_what_it_repeated(service, run):
    quote = curve("2024-01-31", "VENDOR", {"5Y": 100})
    service.load(quote, source="vendor")
    first = service.load(quote, source="kept")
    service.load(curve("2024-01-31", "VENDOR", {"5Y": 100, "7Y": 110}), source="kept")
    run("purge", "--source", "vendor", typed="vendor\n")
    assert service.http.post(f"/imports/{first['id']}/withdrawal").is_success
    assert service.scalar("SELECT count(*) FROM cds_quotes WHERE superseded_by IS NULL") == 2


def test_a_purge_leaves_no_trace_of_a_source_and_the_others_as_they_were(service, run):
    panel = spreads_bp()[400:440]
    panel.iloc[20:, -1] = 437.7
    licensed = as_quotes(panel[["OMEGA"]])
    service.load(as_quotes(panel.drop(columns="OMEGA")))
    service.load(licensed, source="vendor")
    service.load(licensed[:3], source="vendor")
    service.fit("alerts", "systemic_cds")
    first = service.now()
    service.load(curve("2019-07-15", "OMEGA", {"5Y": 437.7}), source="vendor-2")
    rule = {"name": "Any rise", "signal": "jump", "threshold": 0.1}
    assert service.http.put("/alert-rules/jump", json=rule).is_success
    service.fit("alerts", "systemic_cds")
    others = service.get("/estimates", measure="cds_pd", institution="ALPHA", as_of=first)
    stored = everything_stored(service)
    assert all(trace in stored for trace in ("437.7 bp", "0.04377"))

    assert "The sources are: plain, vendor" in run("purge", "--source", "vendr", expect=1)
    assert "vendor-2" in run("purge", "--source", "vendor", "--dry-run")
    assert "nothing was deleted" in run("purge", "--source", "vendor", typed="y\n", expect=1)
    assert everything_stored(service) == stored
    assert "Deleted 41 rows of inputs" in run("purge", "--source", "Vendor", typed="vendor\n")

    stored = everything_stored(service)
    assert not any(trace in stored for trace in ("437.7 bp", "0.04377"))
    assert service.get("/audit")[0]["action"] == "bankrisk purge --source Vendor"
    assert service.scalar("SELECT count(*) FROM fit_caches") == 0
    assert service.scalar("SELECT count(*) FROM repeats") == 0
    for when in ({}, {"as_of": first}):
        assert service.get("/estimates", institution="OMEGA", **when) == []
        assert service.get("/estimates", measure="systemic_index_cds", **when) == []
        assert service.get("/alerts", **when) == []
        (fit,) = service.get("/fits", model="systemic_cds", latest=True, **when)
        assert (fit["parameters"], fit["diagnostics"]) == ({}, {})
    assert service.get("/estimates", measure="cds_pd", institution="ALPHA", as_of=first) == others

    service.fit("alerts", "systemic_cds")
    relative = service.get("/estimates/latest", measure="vs_system_cds")
    assert {row["institution"] for row in relative} == set(panel) - {"OMEGA"}
    assert service.load(licensed, source="vendor")["status"] == "stored"

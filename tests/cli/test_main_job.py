import io
import json

import httpx
import pandas as pd
import pytest

from tests.support.made_up import cds_history, curve
from tests.support.processes import Installation, wait_for_fits


def save(frame, path):
    frame.to_csv(path, index=False)
    return path


@pytest.fixture
def external(databases, tmp_path):
    with databases.fresh_url("template0") as url:
        yield Installation(tmp_path / "unused", url.set(drivername="postgresql"))


def test_import_fit_and_export_on_the_embedded_database(installation, tmp_path):
    quotes = save(cds_history(), tmp_path / "my [quotes].csv")
    result = installation.run("import", tmp_path / "absent.csv", quotes, expect=1)
    assert "absent.csv: No such file" in result.stderr
    assert "my [quotes].csv (plain_cds): stored" in result.stdout
    said = installation.run("fit").stdout
    assert "Hazard curves: 3 fitted; 4,800 rows changed from 2020-01-01 to 2021-03-23" in said
    assert "Distance to default: 3 fitted, 3 newly calibrated;" in said
    assert "Merton" not in said
    assert "--verbose" in said
    assert "No market capitalisation is stored" in installation.run("fit", "--verbose").stdout

    export = ("export", "cds_pd", "--institution", "beta", "--horizon", 5, "--start", "2021-01-01")
    text = installation.run(*export).stdout
    header = "date,institution,measure,tier,horizon,value,flags,fit_id"
    assert text.startswith(f"{header}\n2021-01-01,BETA,")
    expected = pd.read_csv(io.StringIO(text))["value"].tolist()
    for ending, read in {
        "xlsx": lambda path: pd.read_excel(path, engine="calamine"),
        "parquet": pd.read_parquet,
        "json": lambda path: pd.DataFrame(json.loads(path.read_text())),
    }.items():
        installation.run(*export, "--output", tmp_path / f"out.{ending}")
        assert read(tmp_path / f"out.{ending}")["value"].tolist() == pytest.approx(
            expected, rel=1e-12
        )
    assert not (installation.home / "database/data/postmaster.pid").exists()


def test_commands_work_beside_a_server_whose_worker_does_the_fits(installation, tmp_path):
    with installation.serving() as url:
        installation.run(
            "import", save(curve("2024-01-31", "Alpha", {"5Y": 100}), tmp_path / "q.csv")
        )
        wait_for_fits(url)
        reply = httpx.get(f"{url}/api/v1/estimates/latest?measure=cds_spread", trust_env=False)
        assert reply.json()["data"][0]["value"] == 0.01
        assert installation.run("fit").stdout == "Everything is up to date.\n"
        taken = installation.run("serve", "--port", url.rpartition(":")[2], expect=1)
        assert "Address already in use" in taken.stderr
    assert not (installation.home / "database/data/postmaster.pid").exists()


def test_a_narrowed_fit_on_an_external_database_does_only_what_was_asked(external, tmp_path):
    external.run("import", save(cds_history(days=2), tmp_path / "q.csv"))
    assert external.run("fit", "hazard", "--institution", "gamma").stdout.startswith(
        "Hazard curves: 1"
    )
    result = external.run("export", "cds_spread")
    assert set(pd.read_csv(io.StringIO(result.stdout))["institution"]) == {"GAMMA"}
    assert "Run `bankrisk fit`" in result.stderr
    assert not external.home.exists()


def test_settings_groups_and_aliases_are_edited_by_command(external, tmp_path):
    external.run("import", save(cds_history(days=1), tmp_path / "q.csv"))
    assert "0.35" in external.run("settings", "hazard", "senior_recovery=0.35").stdout
    edited = external.run(
        "institutions", "set", "alpha", "--alias", "Alfa", "--exited-on", "2020-05-04"
    )
    assert "2020-05-04" in edited.stdout
    assert "ALPHA BETA" in external.run("groups", "set", "pair", "alfa", "beta").stdout


def test_mistakes_get_a_line_not_a_traceback(installation, tmp_path):
    bad_date = installation.run("export", "cds_pd", "--as-of", "soon", expect=2)
    assert bad_date.stderr.startswith("error: as-of: 'soon' is not a date")
    installation.environment["BANKRISK_DATABASE_URL"] = (
        f"postgresql://me:secret@/db?host={tmp_path}"
    )
    unreachable = installation.run("fit", expect=1).stderr
    assert "Cannot reach the database" in unreachable
    assert "secret" not in unreachable


def test_the_demo_labels_its_rows_and_takes_no_real_data(demo_url):
    with httpx.Client(base_url=f"{demo_url}/api/v1", trust_env=False) as api:
        reply = api.get("/estimates/latest", params={"measure": "systemic_index_cds"}).json()
        assert reply["meta"]["simulated"]
        assert "simulated" in reply["data"][0]["flags"]
        assert reply["data"][0]["date"] >= str(pd.Timestamp.now("UTC") - pd.Timedelta(days=4))[:10]
        upload = {"file": ("q.csv", curve("2024-01-31", "C", {"5Y": 100}).to_csv(index=False))}
        assert api.post("/imports", files=upload).status_code == 409

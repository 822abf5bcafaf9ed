import io
import zipfile

import pandas as pd
import pytest

from bankrisk.ingest import document
from bankrisk.operations.importing import rows as import_rows
from bankrisk.operations.importing.inbox import Inbox
from tests.support.made_up import cds_history, curve

FEED = "Stichtag;Kontrahent;Frist;Satz;Notiz\n{};Alpha;5Y;1,25;x\n"
MAPPING = {
    "map": ["date=Stichtag", "institution=Kontrahent", "tenor=Frist", "spread=Satz"],
    "unit": "percent",
    "date_order": "dmy",
}
SPREADS = "SELECT array_agg(spread ORDER BY date, tenor_months) FROM cds_quotes"


def test_a_mapping_is_previewed_saved_reused_and_removed(service):
    first, second = FEED.format("01/02/2024"), FEED.format("02/03/2024")
    assert "--map" in service.upload(first).json()["detail"]
    columns = service.http.post("/imports/columns", files={"file": ("a.csv", first)})
    assert columns.json()["data"] == ["Stichtag", "Kontrahent", "Frist", "Satz", "Notiz"]
    preview = service.load(first, **MAPPING, save_mapping="broker", dry_run=True)
    assert preview["read_as"] == {
        "spreads": "percent",
        "decimal mark": "comma",
        "date order": "dmy",
    }
    assert (preview["ignored_columns"], service.get("/mappings")) == (["Notiz"], [])

    service.load(first, **MAPPING, save_mapping="broker")
    report = service.load(second)
    assert "saved mapping 'broker'" in " ".join(report["warnings"])
    assert report["tables"][0]["first_date"] == "2024-03-02"
    assert service.scalar(SPREADS) == [0.0125, 0.0125]
    assert service.http.delete("/mappings/broker").status_code == 204
    assert service.upload(FEED.format("03/04/2024")).status_code == 422


def test_a_mapping_that_names_no_column_lists_the_columns(service):
    detail = service.upload(FEED.format("2024-01-31"), map=["date=Tag"]).json()["detail"]
    assert "Stichtag, Kontrahent" in detail
    assert "COLUMN=TEXT" in service.upload(FEED, map=["date"]).json()["detail"]


def test_every_template_imports_and_shows_in_the_coverage(service):
    for template in reversed(service.get("/templates")):
        report = service.load(service.http.get(f"/templates/{template['id']}").text)
        assert report["layout"].startswith("plain")
        assert (report["status"], report["ignored_columns"]) == ("stored", [])
    feeds = {(f["institution"], f["table"], f["detail"]): f for f in service.get("/coverage")}
    senior = feeds["EXB", "cds_quotes", "senior"]
    assert (senior["source"], senior["last_date"], senior["rows"]) == ("plain", "2024-01-31", 1)
    assert {("EXB", "bond_trades", ""), (None, "rates", "EUR")} <= feeds.keys()


def test_coverage_is_paged_by_institution_with_the_late_first(service):
    today = pd.Timestamp.now("UTC").strftime("%F")
    quotes = [f"{today},ALPHA,5Y,90", "2020-01-02,ZETA,5Y,80", "2020-01-03,ZETA,5Y,81"]
    service.load("\n".join(["date,institution,tenor,spread_bp", *quotes]))
    first, second = (
        service.http.get("/coverage", params={"limit": 2, "offset": offset}).json()
        for offset in (0, 2)
    )
    assert [(feed["institution"], feed["rows"]) for feed in first["data"]] == [("ZETA", 2)]
    assert second["data"] == service.get("/coverage", institution="alpha")
    assert second["data"] + first["data"] == service.get("/coverage")
    assert (first["meta"]["total"], first["meta"]["late"]) == (3, 1)
    assert first["meta"]["daily"] == {"cds_quotes": {"date": today, "reached": 1, "of": 2}}


def test_a_name_from_a_file_name_counts_only_if_it_is_known(service):
    prices = "Date,Price\n2024-01-31,112.5\n"
    assert "--institution" in service.upload(prices, "Draft CDS 5Y.csv").json()["detail"]
    report = service.load(prices, name="Commerzbank CDS 5Y.csv")
    assert report["institutions"][0]["institution"] == "CBK"
    assert report["read_as"]["institution"] == "Commerzbank, from the file's name"


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files.items():
            archive.writestr(f"{name}.csv", text)
    return buffer.getvalue()


def test_an_archive_is_one_import_stored_whole_or_not_at_all(service):
    quotes = curve("2024-01-31", "A", {"5Y": 100}).to_csv(index=False)
    rates = "date,currency,tenor,rate_pct\n2024-01-31,USD,1Y,{}\n"
    refused = service.upload(zipped(cds=quotes, rates=rates.format("x")), "day.zip")
    assert "day.zip: rates.csv, line 2, column 'rate_pct'" in refused.json()["detail"]
    assert service.scalar(SPREADS) is None
    report = service.load(zipped(cds=quotes, rates=rates.format(4), README="Hello"), name="day.zip")
    assert [table["table"] for table in report["tables"]] == ["cds_quotes", "rates"]


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr(document, "PART_CHARACTERS", 6_000)
    monkeypatch.setattr(import_rows, "ROWS_A_BATCH", 100)


def test_a_long_file_is_stored_in_batches_and_checked_across_them(service, small_parts):
    quotes = cds_history(days=30).sample(frac=1, random_state=1)
    text = quotes.to_csv(index=False)
    repeat = quotes.head(1).to_csv(index=False, header=False)
    clash = quotes.head(1).assign(spread_bp=77).to_csv(index=False, header=False)
    assert "line 542" in service.upload(text + clash).json()["detail"]
    assert service.scalar(SPREADS) is None
    assert service.load(text + repeat)["tables"][0]["added"] == 540
    service.fit("hazard")
    stored = service.estimates("cds_spread")["value"]
    assert sorted(stored * 1e4) == pytest.approx(sorted(quotes["spread_bp"]))


def test_the_inbox_waits_for_whole_files_and_sorts_them(service, tmp_path, monkeypatch):
    monkeypatch.setenv("BANKRISK_INBOX", str(tmp_path))
    inbox, feed = Inbox(tmp_path), tmp_path / "feed.csv"
    feed.write_text("date,institution,tenor,spread_bp\n2024-01-31,A,5Y,1")
    (tmp_path / "broken.csv").write_text("a,b\n1,2\n")
    (tmp_path / "next.csv.part").write_text("date")
    inbox.sweep(service.engine)
    feed.write_text(feed.read_text() + "00\n")
    inbox.sweep(service.engine)
    state = service.get("/inbox")
    assert (state["waiting"], service.scalar(SPREADS)) == (["feed.csv"], None)
    assert "layout is not one of" in state["refused"][0]["reason"]

    inbox.sweep(service.engine)
    feed.write_text("date,institution,tenor,spread_bp\n2024-02-01,A,5Y,110\n")
    for _ in range(2):
        inbox.sweep(service.engine)
    assert service.scalar(SPREADS) == [0.01, 0.011]
    assert len(list(tmp_path.glob("imported/**/feed.csv"))) == 2
    assert [path.name for path in tmp_path.glob("*.*")] == ["next.csv.part"]

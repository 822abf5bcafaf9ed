from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.files import workbook
from tests.support.made_up import cds_history, curve

HEADER = "date,institution,tenor,spread_bp\n"
GOOD_ROW = "2024-01-31,Alpha,5Y,100\n"
STORED = """SELECT (SELECT count(*) FROM cds_quotes) + (SELECT count(*) FROM institutions)
    + (SELECT count(*) FROM imports) + (SELECT count(*) FROM procrastinate_jobs)"""


def test_an_upload_reports_what_it_stored_and_queues_a_job(service):
    response = service.upload(cds_history(days=2), "quotes.csv")
    report = response.json()["data"]
    assert (response.status_code, report["layout"]) == (201, "plain_cds")
    assert report["tables"][0].items() >= {"added": 36, "last_date": "2020-01-02"}.items()
    assert service.get(f"/jobs/{report['job_id']}")["status"] == "queued"
    assert service.scalar("SELECT count(*) FROM procrastinate_jobs") == 1
    assert service.get(f"/imports/{report['id']}")["file_name"] == "quotes.csv"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (HEADER, "no data"),
        (bytes(range(256)), "neither text nor an Excel workbook"),
        (workbook({"S": [[1]]})[:900], "damaged"),
        ("a,b\n1,2\n", "layout is not one of"),
        ("date,institution,spread_bp\n2024-01-31,A,5\n", "has no column tenor"),
        (HEADER + GOOD_ROW + "2024-01-31,Alpha,7Y,x\n", "line 3, column 'spread_bp': 'x'"),
        (HEADER + GOOD_ROW + "2024-01-31,ALPHA,5Y,101\n", "line 3: ALPHA on 2024-01-31 is also"),
    ],
    ids=range(8),
)
def test_a_refused_file_gets_its_name_and_the_cause_and_stores_nothing(service, content, cause):
    response = service.upload(content, "feed.csv")
    assert response.status_code == 422
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["detail"].startswith("feed.csv: ")
    assert cause in response.json()["detail"]
    assert service.scalar(STORED) == 0


def test_bad_rows_can_be_skipped_and_are_listed(service):
    report = service.load(HEADER + GOOD_ROW * 2 + "2024-01-31,Beta,7Y,x\n", skip_bad_rows=True)
    assert (report["tables"][0]["added"], report["rejected"]) == (1, 1)
    assert report["rejected_rows"][0]["place"] == "line 4, column 'spread_bp'"
    assert [each["id"] for each in service.get("/institutions")] == ["ALPHA"]


def test_a_dry_run_reports_and_stores_nothing(service):
    report = service.load(HEADER + GOOD_ROW, dry_run=True)
    assert (report["status"], report["tables"][0]["added"]) == ("dry_run", 1)
    assert report["institutions"] == [{"written": "Alpha", "institution": "ALPHA", "new": True}]
    in_url = service.http.post(
        "/imports?dry_run=true", files={"file": ("a.csv", HEADER + GOOD_ROW)}
    )
    assert in_url.status_code == 422
    assert service.scalar(STORED) == 0


def test_a_file_of_another_kind_than_stated_is_refused(service):
    assert service.upload(HEADER + GOOD_ROW, kind="rates").status_code == 422
    assert "The kinds are" in service.upload(HEADER + GOOD_ROW, kind="fish").json()["detail"]
    assert service.load(HEADER + GOOD_ROW, kind="cds")["status"] == "stored"


def test_two_imports_of_one_file_at_once_store_it_once(service):
    with ThreadPoolExecutor(2) as pool:
        reports = list(pool.map(service.load, [cds_history(days=50)] * 2))
    assert sorted(report["status"] for report in reports) == ["stored", "unchanged"]
    assert service.scalar("SELECT count(*) FROM cds_quotes") == 900


def test_a_correction_under_the_wrong_source_says_how_to_make_it_count(service):
    service.load(
        curve("2024-01-31", "A", {"1Y": 50, "5Y": 100}, doc_clause="XR14"), source="vendor"
    )
    correction = curve("2024-01-31", "A", {"5Y": 120})

    def five_year():
        service.fit("hazard")
        return service.get("/estimates/latest", measure="cds_spread", horizon=5)[0]["value"]

    assert "--source vendor" in service.load(correction)["warnings"][0]
    assert five_year() == 0.01
    report = service.load(correction, source="vendor")
    assert (report["warnings"], report["tables"][0]["corrected"]) == ([], 1)
    assert five_year() == 0.012


def test_a_new_name_that_looks_like_a_known_one_draws_a_warning(service):
    service.load(curve("2024-01-30", "Citigroup", {"5Y": 100}))
    report = service.load(curve("2024-01-31", "Citigrop", {"5Y": 100}), dry_run=True)
    assert "is close to 'Citigroup'" in report["warnings"][0]

"""Fetches against mocks on loopback."""

import subprocess
import threading
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pytest

from bankrisk.config import Config
from bankrisk.errors import ConflictError
from bankrisk.ingest.layouts.accounts.failures import FAILURE_FIELDS
from bankrisk.ingest.layouts.accounts.fdic import INSTITUTION_FIELDS
from bankrisk.operations.feeds import nightly, requesting, states
from bankrisk.operations.feeds.fetching import Fetch
from bankrisk.operations.feeds.requesting import FetchError, Requester
from bankrisk.operations.feeds.sources import SOURCES
from tests.support.feed_mocks import (
    FIRST_CERTIFICATE,
    TREASURY_HEADER,
    TREASURY_TENORS,
    Publishers,
    serving,
)
from tests.support.processes import Installation, wait_until

FAULTS = ["429", "500", "empty", "html", "cut", "cut unannounced"]
SERIES_OF_A_REPORT = 13


@pytest.fixture
def publishers(monkeypatch):
    mock = Publishers(banks=3, quarters=2, largest_page=2)
    monkeypatch.setattr(requesting, "PAUSES", (0, 0, 0, 0))
    with serving(mock) as mock.environment:
        for name, value in mock.environment.items():
            monkeypatch.setenv(name, value)
        yield mock


def fetch(service, feed, since=None, **options):
    return Fetch(service.engine, SOURCES[feed], since, **options).run()


def count(service, table):
    """Superseded rows included, so that a double shows."""
    return service.scalar(f"SELECT count(*) FROM {table}")


def status(service, feed):
    return next(each for each in service.get("/feeds") if each["id"] == feed)["status"]


def test_no_test_can_reach_a_real_host(service, installation):
    assert {states.url_of(feed, Config()) for feed in SOURCES} == {"off"}
    assert {installation.environment[f"BANKRISK_{f.upper()}_URL"] for f in SOURCES} == {"off"}
    assert service.http.post("/feeds/fdic/fetch").status_code == 409
    assert status(service, "fdic") == "barred"


@pytest.mark.parametrize("fault", FAULTS)
def test_a_passing_fault_changes_no_reply(publishers, fault):
    month = {"field_tdr_date_value_month": "202401"}
    treasury, fdic = (
        Requester(url, threading.Event(), print)
        for url in (Config().treasury_url, Config().fdic_url)
    )
    for ask in (
        lambda: treasury.csv("/month", month),
        lambda: fdic.json("/institutions", {"fields": "CERT"}, dict),
    ):
        whole = ask()
        publishers.faults = [fault]
        assert ask() == whole
        assert whole
        assert not publishers.faults


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        (["400"], "refused with 400 Bad Request: 'no such field'"),
        (["429 for an hour"], "asks to wait 60 minutes"),
        (["html"] * 5, "failed 5 times: it sent a web page"),
    ],
)
def test_a_refusal_is_reported_and_not_evaded(publishers, faults, cause):
    publishers.faults = list(faults)
    with pytest.raises(FetchError, match=cause):
        Requester(Config().fdic_url, threading.Event(), print).json("/failures", {}, dict)
    assert len(publishers.requests) == len(faults)


def test_the_fdic_is_paged_through_faults_and_read_again_for_amendments(service, publishers):
    newest, since = publishers.quarters[0], publishers.quarters[-1].date()
    failed = {"CERT": FIRST_CERTIFICATE, "NAME": "SIMULATED BANK 0", "RESTYPE": "FAILURE"}
    publishers.failures = [
        failed | {"FAILDATE": f"{newest:%m/%d/%Y}"},
        failed | {"CERT": 5, "FAILDATE": "1/2/1990"},
    ]
    publishers.faults = [each for fault in FAULTS for each in (fault, None)]
    assert fetch(service, "fdic", since).error is None
    assert count(service, "observations") == 3 * 2 * SERIES_OF_A_REPORT
    banks = service.get("/institutions")
    assert [bank["name"] for bank in banks] == [f"Simulated Bank {n}" for n in range(3)]
    assert (banks[0]["exited_on"], count(service, "failures")) == (f"{newest:%Y-%m-%d}", 1)
    assert service.get("/institutions/RSSD 9500000") == banks[1]
    assert {agent.split("/")[0] for *_, agent in publishers.requests} == {"bankrisk"}

    logged = count(service, "imports")
    assert (fetch(service, "fdic").stored, count(service, "imports")) == (0, logged)
    # The second amendment brings back the very bytes of the first import.
    for amendment, deposits in (({"DEP": 700_000}, 700), ({}, 800)):
        publishers.amendments[FIRST_CERTIFICATE, f"{newest:%Y%m%d}"] = amendment
        assert fetch(service, "fdic").stored == 1
        assert (
            service.estimates("deposits", institution=banks[0]["id"])["value"].iloc[-1] == deposits
        )


@pytest.mark.parametrize(("feed", "tenors"), [("treasury", len(TREASURY_TENORS)), ("ecb", 8)])
def test_rates_outlast_each_fault_with_nothing_lost_or_doubled(service, publishers, feed, tenors):
    """Each fault first lasts through a whole fetch, and then passes."""
    first = (publishers.today - pd.Timedelta(days=10)).to_period("M").start_time
    weekdays = publishers.weekdays
    publishers.weekdays = lambda start, end: weekdays(max(pd.Timestamp(start), first), end)
    for fault in FAULTS[:-1]:
        publishers.faults = [fault] * 20
        assert fetch(service, feed, first.date()).error
        assert count(service, "rates") == 0
    for fault in FAULTS:
        publishers.faults = [fault]
        assert fetch(service, feed).error is None
        assert count(service, "rates") == tenors * len(weekdays(first, publishers.today))


def test_the_mocks_reply_as_the_real_services_did(more_data):
    treasury, ecb = (more_data / "feeds" / name for name in ("treasury-2026.csv", "ecb-5y.csv"))
    assert treasury.read_text().startswith(TREASURY_HEADER)
    mock = Publishers()
    day = {"startPeriod": "2004-09-06", "endPeriod": "2004-09-06"}
    ours = mock.reply("/ecb/data/YC/B.U2.SR_5Y", day).splitlines()
    for made_up, real in zip(ours, ecb.read_text().splitlines(), strict=False):
        assert real.startswith(made_up.rpartition(",")[0])
    for table, fields in (("institution", INSTITUTION_FIELDS), ("failure", FAILURE_FIELDS)):
        described = (more_data / f"feeds/{table}_properties.yaml").read_text(encoding="utf-8")
        assert [field for field in fields if f" {field}:" not in described] == []


def test_a_failed_fetch_goes_on_where_it_stopped(service, publishers):
    first = (publishers.today.to_period("M") - 4).start_time
    publishers.faults = [None] * 4 + ["500"] * 5
    assert "500 Internal Server Error" in fetch(service, "treasury", first.date()).error
    assert status(service, "treasury") == "failed"
    publishers.requests.clear()
    assert fetch(service, "treasury").error is None
    asked = {query["field_tdr_date_value_month"] for _, query, _ in publishers.requests}
    assert f"{first:%Y%m}" in asked
    assert f"{first + pd.DateOffset(months=1):%Y%m}" not in asked or publishers.today.day < 5
    assert count(service, "rates") == len(TREASURY_TENORS) * len(
        publishers.weekdays(first, publishers.today)
    )


def test_a_month_that_stays_empty_is_reported_and_asked_for_again(service, publishers):
    month = publishers.today.to_period("M")
    publishers.weekdays = lambda first, _: pd.bdate_range(
        first, periods=int(first < (month - 1).start_time)
    )
    state = fetch(service, "treasury", (month - 2).start_time.date())
    assert f"us-treasury-{month - 1}.csv" in state.warnings[0]
    del publishers.weekdays
    assert fetch(service, "treasury").warnings == []


def test_the_ecbs_revisions_reach_settled_years(service, publishers):
    year = publishers.today.year - 2
    day = f"{pd.bdate_range(f'{year}-06-01', periods=1)[0]:%Y-%m-%d}"
    publishers.weekdays = lambda first, last: pd.DatetimeIndex([day] * (first <= day <= last))
    fetch(service, "ecb", date(year, 1, 1))
    publishers.revisions[day] = 2.5
    publishers.requests.clear()
    assert fetch(service, "ecb").stored == 1
    assert ["updatedAfter" in q for _, q, _ in publishers.requests if q["startPeriod"] < day] == [
        True
    ]
    in_force = "FROM rates WHERE superseded_by IS NULL AND currency = 'EUR' AND kind = 'zero'"
    assert service.scalar(f"SELECT array_agg(rate) {in_force}") == [0.025] * 8


def test_nothing_is_fetched_until_an_admin_asks(service, publishers):
    def due(days):
        with service.engine.connect() as connection:
            return nightly.due(connection, "0 1 * * *", datetime.now(UTC) + timedelta(days))

    assert (due(30), status(service, "ecb")) == ([], "never")
    assert service.http.patch("/feeds/ecb", json={"nightly": True}).json()["data"]["nightly"]
    assert (due(0), due(1)) == ([], ["ecb"])
    service.http.patch("/feeds/ecb", json={"nightly": False})
    assert service.http.post("/feeds/treasury/fetch").json()["data"]["status"] == "waiting"
    assert (due(1), publishers.requests) == (["treasury"], [])
    publishers.faults = ["400"]
    nightly.fetch_what_is_due(service.engine, datetime.now(UTC), threading.Event())
    assert (due(1), status(service, "treasury")) == ([], "failed")


def test_a_killed_fetch_loses_and_doubles_nothing(service, publishers, tmp_path):
    installation = Installation(tmp_path, service.engine.url)
    installation.environment |= publishers.environment
    oldest, reply = publishers.quarters[-1], publishers.reply

    def stall_on_the_last_page(path, query):
        if query.get("filters") == f"REPDTE:{oldest:%Y%m%d}" and not publishers.stalled.is_set():
            publishers.faults = ["stall"]
        return reply(path, query)

    publishers.reply = stall_on_the_last_page
    process = installation.start("fetch", "fdic", "--since", oldest.date(), stdout=subprocess.PIPE)
    try:
        wait_until(lambda: publishers.stalled.is_set() or process.poll() is not None)
        assert status(service, "fdic") == "running"
        with pytest.raises(ConflictError, match="being fetched already"):
            fetch(service, "fdic")
    finally:
        process.kill()
    assert "39 new values" in process.communicate()[0]
    wait_until(lambda: status(service, "fdic") == "interrupted")
    assert fetch(service, "fdic").stored == 1
    assert count(service, "observations") == 3 * 2 * SERIES_OF_A_REPORT

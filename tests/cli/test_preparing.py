import threading

import pytest

from bankrisk.cli import preparing
from bankrisk.cli.publishing import api_within
from bankrisk.store.results import remembered
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.shell import routing
from tests.support import ranked_banks


@pytest.fixture(scope="module")
def fitted(module_service):
    for frame in (ranked_banks.shares(), ranked_banks.spreads(), ranked_banks.accounts()):
        module_service.load(frame)
    module_service.fit()
    return module_service


def end_the_jobs(service):
    with service.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE jobs SET status = 'succeeded'")


@pytest.fixture
def preparer(fitted):
    end_the_jobs(fitted)
    return preparing.Preparer(fitted.engine, threading.Event())


def test_a_small_system_is_not_prepared(preparer):
    assert [preparer.look() for _ in range(3)] == [False] * 3


def test_a_large_one_is_prepared_once_it_has_settled_and_again_after_a_change(
    fitted, preparer, monkeypatch
):
    monkeypatch.setattr(preparing, "LEAST_BANKS", 10)
    assert [preparer.look() for _ in range(3)] == [False, True, False]
    answers = set(remembered._answers[fitted.engine])
    api = api_within(fitted.engine)
    for path in ("/", "/system", "/compare", "/backtest", "/data"):
        assert routing.render(View(api, path, "", on_screen=True, patient=True))
    assert set(remembered._answers[fitted.engine]) == answers

    monkeypatch.setattr(routing, "render", lambda view: [])
    assert fitted.http.post("/jobs", json={}).is_success
    assert fitted.http.patch("/institutions/BANK01", json={"name": "Renamed"}).is_success
    assert [preparer.look() for _ in range(3)] == [False] * 3
    end_the_jobs(fitted)
    assert [preparer.look() for _ in range(3)] == [False, True, False]


def test_it_gives_way_to_a_job_between_two_pages(fitted, preparer, monkeypatch):
    jobs = []
    monkeypatch.setattr(preparing, "LEAST_BANKS", 10)
    monkeypatch.setattr(
        routing, "render", lambda view: jobs.append(fitted.http.post("/jobs", json={}))
    )
    assert [preparer.look() for _ in range(2)] == [False, False]
    assert len(jobs) == 1

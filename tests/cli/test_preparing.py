import threading

import pytest

from bankrisk.cli import preparing
from bankrisk.cli.publishing import api_within
from bankrisk.store.results import remembered
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.shell import routing
from tests.support import ranked_banks
from tests.support.processes import wait_until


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


def test_a_server_s_thread_goes_past_a_page_that_fails_and_ends_with_it(
    fitted, monkeypatch, caplog
):
    def render(view):
        if not view.segments:
            raise ValueError("made up")

    end_the_jobs(fitted)
    caplog.set_level("INFO", preparing.log.name)
    monkeypatch.setattr(routing, "render", render)
    monkeypatch.setattr(preparing, "LEAST_BANKS", 10)
    monkeypatch.setattr(preparing, "_LOOK_SECONDS", 0.01)
    with preparing.preparing(fitted.engine):
        wait_until(lambda: preparing.PREPARED in caplog.text)
    assert caplog.messages[0] == "The page / could not be prepared: made up"
    assert "preparer" not in [thread.name for thread in threading.enumerate()]


def test_answers_as_of_many_times_leave_the_present_s_in_place(fitted, monkeypatch):
    monkeypatch.setattr(remembered, "_MOST_OF_THE_PAST", 2)
    fitted.get("/ranking")
    present = set(remembered._answers[fitted.engine])
    for _ in range(4):
        fitted.get("/ranking", as_of=fitted.now())
    kept = set(remembered._answers[fitted.engine])
    assert (kept > present, len(kept - present)) == (True, 2)

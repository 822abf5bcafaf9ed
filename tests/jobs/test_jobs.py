import threading
from datetime import UTC, datetime
from itertools import count

import pytest

from bankrisk.config import Config
from bankrisk.fitting.cds import hazard
from bankrisk.jobs import schedule, tasks
from bankrisk.jobs.fit_job import FitJob
from bankrisk.jobs.worker import MAX_ATTEMPTS, running_worker
from bankrisk.store.jobs import fit_tasks
from tests.support.made_up import cds_history, curve
from tests.support.processes import wait_until


def run(service, job_id):
    FitJob(service.engine, job_id, threads=1, should_stop=lambda: False).run()
    return service.get(f"/jobs/{job_id}")


def queue(service, **request):
    return service.http.post("/jobs", json={"models": ["hazard"], **request}).json()["data"]["id"]


def test_a_cancelled_job_keeps_what_it_did_and_leaves_the_rest_owed(service, monkeypatch):
    service.load(cds_history(days=3))
    job, fit = queue(service), hazard.fit

    def cancel_meanwhile(request):
        assert service.http.post(f"/jobs/{job}/cancel").json()["data"]["status"] == "cancelled"
        return fit(request)

    with monkeypatch.context() as patch:
        patch.setattr(hazard, "fit", cancel_meanwhile)
        assert run(service, job)["status"] == "cancelled"
    assert service.estimates("cds_pd")["institution"].nunique() == 1
    assert service.http.post(f"/jobs/{job}/cancel").status_code == 409
    assert len(service.fit("hazard")) == 2


def test_cancelling_a_full_refit_drops_it_and_running_a_job_twice_adds_nothing(service):
    service.load(cds_history(days=3))
    first = queue(service)
    run(service, first)
    full = queue(service, full=True)
    service.http.post(f"/jobs/{full}/cancel")
    assert run(service, full)["status"] == "cancelled"
    assert run(service, first)["status"] == "succeeded"
    assert service.fit("hazard") == []
    assert len(service.get("/fits")) == 3


def test_a_file_that_arrives_during_a_job_reaches_every_bank_before_their_group(
    service, monkeypatch
):
    quotes, fit = cds_history(days=70), hazard.fit
    service.load(quotes[:-18])
    waiting = [quotes[-18:]]

    def delivered_meanwhile(request):
        if request.subject == "BETA" and waiting:
            service.load(waiting.pop())
        return fit(request)

    monkeypatch.setattr(hazard, "fit", delivered_meanwhile)
    assert run(service, queue(service, models=["systemic_cds"]))["status"] == "succeeded"
    assert len(service.estimates("vs_system_cds", start=f"{quotes['date'].max():%F}")) == 3
    assert service.fit("systemic_cds") == []


def test_files_that_never_stop_arriving_do_not_hold_a_job_up(service, monkeypatch):
    spreads, fit = iter(range(100, 200)), hazard.fit

    def deliver():
        return service.load(curve("2024-01-31", "ALPHA", {"5Y": next(spreads)}))

    deliver()
    monkeypatch.setattr(hazard, "fit", lambda request: deliver() and fit(request))
    assert len(service.fit("hazard")) == 3


def test_slow_fits_that_one_thread_reserved_are_shared_with_the_other(service, monkeypatch):
    service.load(cds_history(("A", "B", "C", "D"), days=1))
    reserve, fit, both_fitting = fit_tasks.reserve, hazard.fit, threading.Barrier(2, timeout=20)
    calls, found_none = count(), threading.Event()
    one_at_a_time, fitted = threading.Lock(), count()

    def the_first_takes_all(connection, models, job_id, most):
        with one_at_a_time:
            reserved = reserve(connection, models, job_id, 1 if next(calls) else 4)
        if reserved is None:
            found_none.set()
        return reserved

    def meeting(request):
        number = next(fitted)
        if number == 0:
            assert found_none.wait(20)
        elif number < 3:
            both_fitting.wait()
        return fit(request)

    monkeypatch.setattr(tasks, "_TRANSACTION_SECONDS", 0)
    monkeypatch.setattr(fit_tasks, "reserve", the_first_takes_all)
    monkeypatch.setattr(hazard, "fit", meeting)
    assert [fit["status"] for fit in service.fit("hazard")] == ["fitted"] * 4


def test_a_job_whose_worker_keeps_dying_is_given_up(service):
    job = queue(service)
    with service.engine.begin() as connection:
        connection.exec_driver_sql(
            f"UPDATE procrastinate_jobs SET status = 'doing', attempts = {MAX_ATTEMPTS - 1}"
        )
    after = queue(service)
    with running_worker(service.engine):
        wait_until(lambda: service.get(f"/jobs/{after}")["status"] == "succeeded")
    given_up = service.get(f"/jobs/{job}")
    assert given_up["status"] == "failed"
    assert "worker died" in given_up["error"]


def test_schedules_fire_once_when_due_and_make_up_for_downtime(service):
    def jobs_at(*moment, **settings):
        with service.engine.begin() as connection:
            now = datetime(*moment, tzinfo=UTC)
            queued = schedule.queue_what_is_due(connection, Config(**settings), now)
        return [service.get(f"/jobs/{job}")["request"]["full"] for job in queued]

    assert jobs_at(2025, 3, 20, 12) == []
    assert jobs_at(2025, 3, 21, 1, 59) == []
    assert jobs_at(2025, 3, 21, 2, 0) == [False]
    assert jobs_at(2025, 3, 21, 2, 1) == []
    assert jobs_at(2025, 3, 25, 12, update_schedule="off") == []
    assert jobs_at(2025, 4, 9, 12) == [True, False]
    assert jobs_at(2025, 4, 9, 13) == []
    with pytest.raises(ValueError, match="cron expression"):
        Config(update_schedule="0 0 31 2 *")


def test_a_scheduled_recalibration_touches_only_models_with_parameters(service):
    service.load(cds_history(("ALPHA",)))
    service.fit("distance")
    with service.engine.begin() as connection:
        for month in (3, 4):
            schedule.queue_what_is_due(connection, Config(), datetime(2025, month, 9, tzinfo=UTC))
    (refit,) = service.fit("distance")
    assert (refit["model"], refit["calibration_id"]) == ("distance", refit["id"])

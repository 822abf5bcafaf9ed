"""Fits that share a transaction store what each would have stored alone."""

import pandas as pd
import pytest
import sqlalchemy as sa

from bankrisk.fitting.cds import hazard
from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.runner import run_fit, run_fits
from tests.support.made_up import cds_history, curve, flat_rates
from tests.support.service import Service

BANKS = ["ALPHA", "BETA", "GAMMA", "DELTA"]
HAZARD = registry.model("hazard")
WRITERS = "LEFT JOIN fits w ON w.id = fit_id LEFT JOIN fits s ON s.id = superseded_by"
STORED = [
    "SELECT subject, status, reason, diagnostics::text, rows_written, first_date, last_date "
    "FROM fits ORDER BY subject, id",
    "SELECT measure, e.subject, date, horizons, points, flags, w.subject, w.rows_written, "
    f"s.subject, s.rows_written FROM estimates e {WRITERS} ORDER BY 1, 2, 3, fit_id",
    "SELECT n.subject, date, n.reason, w.subject, s.subject "
    f"FROM day_notes n {WRITERS} ORDER BY 1, 2, fit_id",
    "SELECT DISTINCT model, subject, first_date, last_date FROM pending_fits ORDER BY 1, 2, 3, 4",
]


def together(service, subjects=BANKS, **limit):
    with service.engine.begin() as connection:
        return run_fits(connection, HAZARD, subjects, None, **limit)


def one_by_one(service):
    for bank in BANKS:
        with service.engine.begin() as connection:
            run_fit(connection, HAZARD, bank, None)


def owed(service):
    query = "SELECT array_agg(DISTINCT subject) FROM pending_fits WHERE model = 'hazard'"
    return service.scalar(query) or []


def test_new_days_corrections_and_withdrawals_are_stored_alike(service, databases):
    quotes = cds_history(BANKS, days=12)
    last = quotes["date"].max()

    def stored(service, fit):
        service.load(quotes[quotes["date"] < last])
        fit(service)
        new_day = service.load(quotes[quotes["date"] == last])
        fit(service)
        # Both end in the same window, in which one bank's rows change and the other's do not.
        service.load(curve("2020-01-03", "ALPHA", {"5Y": 300}))
        report = service.load(curve("2020-01-03", "BETA", {"5Y": 300}))
        service.http.post(f"/imports/{report['id']}/withdrawal")
        fit(service)
        unreachable = {"date": "2020-01-17", "tenor": "5Y", "coupon_bp": 500, "upfront_pct": 90}
        service.load(pd.DataFrame(unreachable | {"institution": BANKS[1:3]}))
        fit(service)
        service.load(flat_rates([last], 5))
        fit(service)
        service.http.post(f"/imports/{new_day['id']}/withdrawal")
        fit(service)
        with service.engine.connect() as connection:
            return [connection.execute(sa.text(query)).all() for query in STORED]

    found = stored(service, together)
    with databases.fresh_engine() as engine:
        assert found == stored(Service(engine), one_by_one)
    fits, estimates, notes, _ = found
    assert [fit.rows_written for fit in fits if fit.subject == "BETA"][:3] == [55, 5, 0]
    assert [fit.rows_written for fit in fits if fit.subject == "DELTA"] == [55, 5, 4, 5]
    assert all(row[6] == row[1] and row[8] in (None, row[1]) for row in estimates)
    assert {note[0] for note in notes} == {"BETA", "GAMMA"}


@pytest.mark.parametrize("fault", ["in the fit", "in its result"])
def test_a_crash_is_recorded_against_its_own_bank(service, monkeypatch, fault):
    service.load(cds_history(BANKS, days=2))
    sound = hazard.fit

    def fit(request):
        result = sound(request)
        if request.subject == "BETA":
            result.diagnostics["odd"] = 1 / 0 if fault == "in the fit" else "\0"
        return result

    monkeypatch.setattr(hazard, "fit", fit)
    assert together(service) == BANKS
    statuses = {fit["institution"]: fit["status"] for fit in service.get("/fits")}
    assert statuses == dict.fromkeys(BANKS, "fitted") | {"BETA": "failed"}
    assert "BETA" not in set(service.estimates("cds_pd")["institution"])
    assert owed(service) == ["BETA"]


def test_those_for_which_no_time_is_left_stay_owed(service):
    service.load(cds_history(BANKS, days=2))
    assert together(service, seconds=0) == ["ALPHA"]
    assert owed(service) == sorted(BANKS[1:])


def test_a_change_that_arrives_during_a_fit_stays_owed(service, monkeypatch):
    service.load(cds_history(BANKS, days=2))
    sound = hazard.fit

    def corrected_meanwhile(request):
        if request.subject == "BETA":
            service.load(curve("2020-01-02", "ALPHA", {"5Y": 77}))
        return sound(request)

    monkeypatch.setattr(hazard, "fit", corrected_meanwhile)
    together(service)
    assert owed(service) == ["ALPHA"]

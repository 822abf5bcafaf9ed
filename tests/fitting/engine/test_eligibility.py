"""Institutions without a model's data cost it nothing, and still learn what is missing."""

from dataclasses import replace

import pandas as pd
import pytest

from bankrisk.fitting.engine import registry
from tests.support.made_up import cds_history, curve, flat_rates
from tests.support.service import Service

IDLE = ["IDLE1", "IDLE2", "IDLE3"]
NEEDY = [model.id for model in registry.models().values() if model.needs]
OWED = "SELECT coalesce(array_agg(DISTINCT model || ' ' || subject), '{}') FROM pending_fits"


def accounts(day="2019-12-31", liabilities=900):
    return pd.DataFrame({"date": day, "institution": IDLE, "liabilities_m": liabilities})


def reasons(service, **query):
    fits = service.get("/fits", institution=["ALPHA", *IDLE], latest=True, limit=1000, **query)
    return {(f["model"], f["institution"]): f["reason"] for f in fits if f["model"] in NEEDY}


@pytest.fixture
def fitted(service):
    service.load(accounts())
    service.load(cds_history(["ALPHA"], days=2))
    service.fit(*NEEDY)
    return service


def test_they_get_the_reason_that_a_fit_of_their_own_would_give(fitted, databases, monkeypatch):
    shared = reasons(fitted)
    assert len(shared) == 4 * len(NEEDY)
    assert fitted.scalar("SELECT count(*) FROM fits WHERE subject LIKE 'IDLE%'") == 0
    reply = fitted.http.get("/estimates", params={"measure": "srisk", "institution": "IDLE2"})
    assert reply.json()["warnings"] == [f"SRISK of IDLE2: {shared['srisk', 'IDLE2']}"]
    for name in NEEDY:
        monkeypatch.setitem(registry.models(), name, replace(registry.model(name), needs=None))
    with databases.fresh_engine() as engine:
        one_by_one = Service(engine)
        one_by_one.load(accounts())
        one_by_one.load(cds_history(["ALPHA"], days=2))
        one_by_one.fit(*NEEDY)
        assert reasons(one_by_one) == shared


def test_pages_lose_none_of_those_who_share_a_record(fitted):
    query, found = {"institution": IDLE, "latest": True, "limit": 2}, []
    while True:
        reply = fitted.http.get("/fits", params=query).json()
        found += [(fit["model"], fit["institution"]) for fit in reply["data"]]
        if not (cursor := reply["meta"]["next_cursor"]):
            break
        query["cursor"] = cursor
    assert sorted(found) == sorted((model, bank) for model in NEEDY for bank in IDLE)


def test_data_that_come_and_go_move_an_institution_in_and_out(fitted):
    before, then = reasons(fitted), fitted.now()
    report = fitted.load(curve("2024-01-31", "IDLE3", {"5Y": 100}))
    assert ("hazard", "IDLE3") not in reasons(fitted)
    assert [(f["institution"], f["status"]) for f in fitted.fit("hazard")] == [("IDLE3", "fitted")]
    assert reasons(fitted, as_of=then) == before
    fitted.http.post(f"/imports/{report['id']}/withdrawal")
    fitted.fit(*NEEDY)
    assert reasons(fitted) == before
    assert fitted.estimates("cds_pd", institution="IDLE3").empty


def test_rates_and_accounts_mark_only_those_that_read_them(fitted):
    fitted.fit()
    fitted.load(accounts("2020-03-31"))
    marked = {each.split()[0] for each in fitted.scalar(OWED)}
    assert all(registry.model(name).subject == "group" for name in marked)
    assert not marked & {"contagion", "joint_distress", "bond_pool", "slopes_cds"}
    fitted.load(flat_rates(["2020-01-02"], 3))
    assert "hazard ALPHA" in fitted.scalar(OWED)
    assert not [each for each in fitted.scalar(OWED) if "IDLE" in each]


def test_a_bank_with_nothing_new_leaves_no_record(fitted):
    fitted.load(flat_rates(["2020-01-02"], 3, currency="EUR"))
    fitted.load(flat_rates(["2021-06-01"], 3))
    assert fitted.fit("hazard") == []
    assert "hazard ALPHA" not in fitted.scalar(OWED)
    assert [fit["institution"] for fit in fitted.fit("hazard", full=True)] == ["ALPHA", "*"]


def test_a_daily_model_is_owed_one_fit_a_day_and_does_not_fit_what_it_watches(fitted, monkeypatch):
    watcher = replace(registry.model("comovement"), inputs=(), watches=("distance",), daily=True)
    monkeypatch.setitem(registry.models(), "comovement", watcher)
    fitted.load(cds_history(["ALPHA"], days=3))
    assert [fit["model"] for fit in fitted.fit("comovement")] == ["comovement"]
    assert fitted.fit("comovement") == []
    with fitted.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE fits SET known_at = known_at - interval '1 day'")
    assert len(fitted.fit("comovement")) == 1
    fitted.load(cds_history(["ALPHA"], days=320))
    fitted.fit("distance")
    assert "comovement all" in fitted.scalar(OWED)

"""The ranking, from uploads to the REST API."""

import io

import numpy as np
import pandas as pd
import pytest

from bankrisk.fitting.inputs.estimate_grids import Panel
from bankrisk.fitting.ranking import evidence
from tests.support.processes import Installation
from tests.support.ranked_banks import accounts, bank, shares, spreads

FAILED_ON = "2022-10-03"


def ranking(service, **query):
    response = service.http.get("/ranking", params=query)
    assert response.status_code == 200, response.text
    return response.json()


def order(service, **query):
    return [row["institution"] for row in ranking(service, **query)["data"]]


def signals_of(service, number, **query):
    (row,) = ranking(service, institution=bank(number), **query)["data"]
    return {each["signal"]: each for each in row["evidence"]}


@pytest.fixture(scope="module")
def mixed(module_service):
    quotes = spreads()
    stops = (quotes["institution"] == bank(9)) & (quotes["date"] > "2022-03-31")
    freezes = (quotes["institution"] == bank(6)) & (quotes["date"] > "2022-10-31")
    quotes.loc[freezes, "spread_bp"] = 120
    for frame in (shares(), quotes[~stops], accounts()):
        module_service.load(frame)
    module_service.http.patch(f"/institutions/{bank(10)}", json={"exited_on": FAILED_ON})
    module_service.http.patch(f"/institutions/{bank(11)}", json={"name": "=Eleven"})
    event = {"date": FAILED_ON, "name": "Ten fails", "kind": "failure", "institution": bank(10)}
    module_service.http.post("/events", json=event)
    module_service.fit("ranking", "alerts")
    return module_service


@pytest.mark.parametrize("by", ["ranking", "accounts", "drawdown"])
def test_a_bank_s_evidence_has_what_it_is_ranked_by_first_and_then_the_worst(mixed, by):
    rows = ranking(mixed, date="2022-09-01", by=by)["data"]
    assert max(len(row["evidence"]) for row in rows) == 5
    for row in rows:
        keys = [(by not in (e["signal"], e["kind"]), -e["score"]) for e in row["evidence"]]
        assert keys == sorted(keys)


@pytest.mark.parametrize("day", ["2021-03-01", "2022-04-12", "2022-10-05", "2022-12-01"])
def test_the_kept_histories_give_the_ranking_that_the_stored_rows_give(mixed, monkeypatch, day):
    with monkeypatch.context() as during_a_job:
        during_a_job.setattr(evidence.jobs, "unfinished_ids", lambda _: [1])
        during_a_job.setattr(evidence, "if_cached", None)
        probed = ranking(mixed, date=day)
    monkeypatch.setattr(evidence.jobs, "unfinished_ids", lambda _: [])
    monkeypatch.setattr(evidence, "_recent", lambda *_: Panel.empty(np.array([], "M8[D]"), []))
    assert ranking(mixed, date=day) == probed


def test_every_bank_is_ranked_worst_first_with_its_evidence_and_a_reason(mixed):
    reply = ranking(mixed, date="2022-09-01")
    rows = reply["data"]
    assert [row["rank"] for row in rows] == list(range(1, 13))
    assert [row["score"] for row in rows] == sorted((row["score"] for row in rows), reverse=True)
    assert {row["institution"] for row in rows[:2]} == {bank(10), bank(11)}
    assert {row["institution"] for row in rows[-2:]} == {bank(0), bank(1)}
    (ten,) = (row for row in rows if row["institution"] == bank(10))
    assert "below the year's high (worst of 6)" in ten["reason"]
    capital = signals_of(mixed, 10, date="2022-09-01")["equity_to_assets"]
    assert capital["value"] == pytest.approx(0.0694)
    assert (capital["date"], capital["age_days"]) == ("2022-06-30", 63)
    assert (capital["place"], capital["of"]) == (2, 11)
    counts = {kind: own["banks"] for kind, own in reply["meta"]["evidence"].items()}
    assert counts == {"shares": 6, "cds": 3, "accounts": 11}
    worst = {kind: own[0]["institution"] for kind, own in reply["meta"]["worst"].items()}
    assert worst == {"shares": bank(10), "cds": bank(6), "accounts": bank(11)}


def test_accounts_count_from_sixty_days_after_their_period(mixed):
    for day, period in (("2022-08-28", "2022-03-31"), ("2022-08-29", "2022-06-30")):
        assert signals_of(mixed, 1, date=day)["equity_to_assets"]["date"] == period


def test_quotes_that_stop_or_freeze_drop_out(mixed):
    assert "cds_spread" in signals_of(mixed, 9, date="2022-04-11")
    assert "cds_spread" not in signals_of(mixed, 9, date="2022-04-12")
    assert "cds_spread" in signals_of(mixed, 6, date="2022-11-01")
    assert "cds_spread" not in signals_of(mixed, 6, date="2022-12-01")


def test_a_bank_leaves_on_its_exit_and_its_last_place_can_be_found(mixed):
    assert bank(10) in order(mixed, date="2022-10-02")
    reply = ranking(mixed, date=FAILED_ON)
    assert (reply["meta"]["ranked"], reply["meta"]["unranked"]) == (11, 1)
    (left_out,) = mixed.get("/ranking/unranked", date=FAILED_ON)
    assert "3 Oct 2022" in left_out["reason"]
    (last,) = ranking(mixed, institution=bank(10), last_ranked=True)["data"]
    assert last["date"] == "2022-09-30"


def test_the_change_is_against_the_ranking_of_a_week_before(mixed):
    changes = []
    for before, day in (("2022-06-08", "2022-06-15"), ("2022-09-30", "2022-10-07")):
        then = {row["institution"]: row["rank"] for row in ranking(mixed, date=before)["data"]}
        for row in ranking(mixed, date=day)["data"]:
            assert row["previous_rank"] == then[row["institution"]] == row["rank"] + row["change"]
            changes.append(row["change"])
    assert any(changes)


def test_the_latest_ranking_is_of_the_last_news_and_says_that_it_is_old(mixed):
    reply = ranking(mixed)
    assert (reply["meta"]["date"], reply["meta"]["stale"]) == ("2023-03-01", True)
    assert "is old" in reply["warnings"][0]
    assert list(reply["meta"]["evidence"]) == ["accounts"]
    assert "It needs share prices" in ranking(mixed, date="2019-01-01")["warnings"][0]


def test_one_signal_one_group_or_one_page_can_be_asked_for(mixed):
    day = {"date": "2022-03-01"}
    assert order(mixed, by="cds_spread", **day) == [bank(n) for n in (9, 6, 3, 0)]
    assert order(mixed, by="accounts", **day) == [bank(n) for n in range(11, 0, -1)]
    assert order(mixed, limit=3, offset=2, **day) == order(mixed, **day)[2:5]
    mixed.http.put("/groups/few", json={"name": "Few", "members": [bank(1), bank(5), bank(7)]})
    assert order(mixed, group="few", **day) == [bank(7), bank(5), bank(1)]
    refused = mixed.http.get("/ranking", params={"by": "moon"})
    assert (refused.status_code, "drawdown" in refused.json()["detail"]) == (422, True)


def test_csv_has_the_same_rows_and_keeps_a_name_from_being_a_formula(mixed):
    text = mixed.http.get("/ranking", params={"date": "2022-09-01", "format": "csv"}).text
    table = pd.read_csv(io.StringIO(text), index_col="institution")
    assert table.index.tolist() == order(mixed, date="2022-09-01")
    assert table.loc[bank(11), "name"] == "'=Eleven"
    assert table.loc[bank(6), "evidence"] == "shares;cds;accounts"


def test_the_record_replays_the_very_rankings_that_are_served(mixed):
    record = mixed.get("/backtest")["ranking"]
    (event,) = record["events"]
    assert [past["date"] for past in event["ranks"]] == [
        *("2022-09-02", "2022-07-01", "2022-04-01", "2021-10-01")
    ]
    for past in event["ranks"]:
        reply = ranking(mixed, date=past["date"], institution=bank(10))
        assert (past["rank"], past["of"]) == (reply["data"][0]["rank"], reply["meta"]["ranked"])
    assert record["areas"]["equity_to_assets"]["area"] == pytest.approx(0.9)
    assert ranking(mixed)["meta"]["record"]["roc_area"] == record["areas"]["ranking"]
    afresh = mixed.get("/backtest", horizon_days=364)["ranking"]
    assert afresh["events"] == record["events"]
    stored, found = ({by: a["area"] for by, a in r["areas"].items()} for r in (record, afresh))
    assert stored == pytest.approx(found, abs=0.01)


def test_a_banks_ratios_come_with_its_peers_quartiles(mixed):
    found = mixed.get("/ranking/accounts", institution=bank(1), date="2021-05-30")
    capital = next(each for each in found if each["signal"] == "equity_to_assets")
    assert capital["dates"] == capital["peers"]["dates"] == ["2020-12-31", "2021-03-31"]
    assert (capital["values"][0], capital["peers"]["median"][0]) == pytest.approx((0.115, 0.09))


def test_no_later_data_and_no_unpublished_accounts_change_a_days_ranking(service):
    """The accounts of June 2022 turn the order round, and are published on 29 August."""
    days, reported = ("2021-08-02", "2022-06-15", "2022-08-26"), accounts()
    reported.loc[reported["date"] >= "2022-06-30", "equity_to_assets_pct"] *= -1
    split = shares()
    split.loc[(split["institution"] == bank(0)) & (split["date"] > days[-1]), "share_price"] /= 2
    seen = {}
    for day in (*days, "2023-12-31"):
        for frame, lag in ((split, 0), (spreads(), 0), (reported, 60)):
            service.load(frame[frame["date"] + pd.Timedelta(days=lag) <= day])
        service.fit("ranking")
        seen[day] = (ranking(service, date=day)["data"], service.now())
    service.fit("ranking", full=True)
    for day in days:
        rows, then = seen[day]
        assert len(rows) == 12
        assert ranking(service, date=day)["data"] == rows
        assert ranking(service, as_of=then)["data"] == rows
    by_capital = [order(service, date=d, by="equity_to_assets") for d in (days[-1], "2022-08-29")]
    assert by_capital[0] == by_capital[1][::-1]


def test_a_bank_that_fails_between_two_quarters_accounts_leaves_the_latest_ranking(service):
    service.load(accounts())
    service.http.patch(f"/institutions/{bank(11)}", json={"exited_on": "2023-04-14"})
    reply = ranking(service)
    assert (reply["meta"]["date"], reply["data"][0]["institution"]) == ("2023-04-14", bank(10))
    (last,) = ranking(service, institution=bank(11), last_ranked=True)["data"]
    assert (last["date"], last["rank"]) == ("2023-03-01", 1)


def test_a_place_that_rests_on_a_doubtful_quote_says_so(service):
    quotes = spreads().query("date >= '2022-11-01'").reset_index(drop=True)
    quotes.loc[quotes.query("institution == 'BANK00'").index[-1], "spread_bp"] = 600
    service.load(quotes)
    service.fit("hazard")
    reasons = [row["reason"] for row in ranking(service)["data"]]
    assert ["doubtful quote" in reason for reason in reasons] == [True, False, False, False]


def test_evidence_that_no_peer_has_is_told_though_it_cannot_be_scored(service):
    service.load(shares().query("institution == 'BANK00'"))
    service.load(spreads().query("institution == 'BANK00'"))
    service.load(accounts())
    service.fit("ranking")
    (alone,) = ranking(service, institution=bank(0), date="2022-12-30")["data"]
    assert all(part in alone["reason"] for part in ("shares", "CDS spread is", "says nothing"))
    service.load(accounts().query("institution == 'BANK06'").assign(institution=bank(0)))
    service.fit("ranking")
    (compared,) = ranking(service, institution=bank(0), date="2022-12-30")["data"]
    assert all(part in compared["reason"] for part in ("of 12)", "CDS spread is"))
    assert "says nothing" not in compared["reason"]
    service.load(spreads())
    service.load(spreads().query("institution == 'BANK00'").assign(tier="subordinated"))
    service.fit("ranking")
    (junior,) = ranking(service, institution=bank(0), date="2022-12-30")["data"]
    assert "subordinated CDS spread" in junior["reason"]


def test_a_bank_rises_by_passing_another_and_not_by_another_s_exit(service):
    quotes = spreads().query("date >= '2022-11-01'").reset_index(drop=True)
    service.load(quotes)
    service.http.patch(f"/institutions/{bank(9)}", json={"exited_on": "2022-12-28"})
    service.fit("hazard")
    reply = ranking(service)
    assert ([row["change"] for row in reply["data"]], reply["meta"]["risers"]) == ([1, 1, 1], [])
    service.load(quotes.query("institution == 'BANK00'").tail(1).assign(spread_bp=100))
    service.fit("hazard")
    assert [row["institution"] for row in ranking(service)["meta"]["risers"]] == [bank(0)]


def test_a_bank_without_news_is_no_riser_when_another_improves(service):
    service.load(accounts().query("date <= '2022-06-30'"))
    better = accounts().query("date <= '2022-09-30' and institution == 'BANK11'").tail(1)
    service.load(better.assign(equity_to_assets_pct=20, nonperforming_loans_pct=0.5))
    reply = ranking(service, date="2022-11-30")
    assert ([row["change"] for row in reply["data"]], reply["meta"]["risers"]) == (
        [1] * 10 + [-10],
        [],
    )


def test_news_of_another_kind_makes_no_riser_on_accounts(service):
    test_a_bank_without_news_is_no_riser_when_another_improves(service)
    service.load(spreads().query("date >= '2022-11-01'"))
    service.fit("hazard")
    assert ranking(service, date="2022-11-30", by="accounts")["meta"]["risers"] == []


def test_the_command_writes_the_rows_that_rest_gives(mixed, tmp_path):
    commands = Installation(tmp_path, mixed.engine.url)
    served = mixed.http.get("/ranking", params={"date": "2022-09-01", "format": "csv"}).text
    assert commands.run("ranking", "--date", "2022-09-01").stdout == served
    assert "nobody" in commands.run("ranking", "--group", "nobody", expect=1).stderr
    assert ".csv" in commands.run("ranking", "-o", tmp_path / "rank.XLSX", expect=1).stderr
    assert not list(tmp_path.iterdir())
    assert "use --date" in commands.run("ranking", "--as-of", "2022-09-01").stderr


def test_corrected_accounts_count_before_and_after_the_next_fit(service):
    service.load(accounts())
    service.fit("ranking")
    worst = accounts().query("institution == 'BANK01'").tail(1).assign(equity_to_assets_pct=5)
    correction = service.load(worst)
    assert order(service, by="equity_to_assets")[0] == bank(1)
    service.fit("ranking")
    assert order(service, by="equity_to_assets")[0] == bank(1)
    assert service.http.post(f"/imports/{correction['id']}/withdrawal").is_success
    service.fit("ranking")
    assert order(service, by="equity_to_assets")[-1] == bank(1)

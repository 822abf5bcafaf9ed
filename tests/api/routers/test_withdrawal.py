import numpy as np
import pandas as pd
import pytest

from tests.support.made_up import cds_history, curve, flat_rates

DAY = "2024-01-31"


def withdraw(service, report):
    response = service.http.post(f"/imports/{report['id']}/withdrawal")
    assert response.status_code == 201, response.text
    return response.json()["data"]


def spreads(service, **filters):
    service.fit("hazard")
    return service.estimates("cds_spread", **filters).set_index("horizon")["value"].to_dict()


def test_a_withdrawal_restores_what_was_corrected_refits_and_keeps_the_past(service):
    service.load(curve(DAY, "A", {"1Y": 50, "5Y": 100}))
    wrong = service.load(curve(DAY, "A", {"5Y": 120, "7Y": 130}))
    assert spreads(service) == {1: 0.005, 5: 0.012, 7: 0.013}
    before = service.now()
    result = withdraw(service, wrong)
    assert (result["removed"], result["restored"]) == (1, 1)
    assert spreads(service) == {1: 0.005, 5: 0.01}
    assert spreads(service, as_of=before) == {1: 0.005, 5: 0.012, 7: 0.013}
    then = service.get("/cds/quotes", institution="A", date=DAY, as_of=before)
    assert [quote["spread"] for quote in then] == [0.005, 0.012, 0.013]
    assert service.scalar("SELECT count(*) FROM cds_quotes") == 5
    assert service.get(f"/imports/{wrong['id']}")["withdrawn_by"] == result["id"]


def test_imports_can_be_withdrawn_in_any_order_and_brought_back(service):
    files = [curve(DAY, "A", {"5Y": bp}) for bp in (100, 110, 120)]
    first, second, third = map(service.load, files)
    assert withdraw(service, second)["restored"] == 0
    assert spreads(service) == {5: 0.012}
    withdraw(service, third)
    assert spreads(service) == {5: 0.01}
    withdraw(service, first)
    assert spreads(service) == {}
    assert service.load(files[1])["status"] == "stored"
    assert spreads(service) == {5: 0.011}


def test_a_withdrawal_follows_rows_through_a_merge(service):
    keeper = service.load(curve(DAY, "KEEPER", {"5Y": 100}))
    twin = service.load(curve(DAY, "TWIN", {"1Y": 60, "5Y": 105}))
    extra = service.load(curve(DAY, "TWIN", {"7Y": 140}))
    service.http.post("/institutions/TWIN/merge", json={"into": "KEEPER"})
    withdraw(service, extra)
    assert spreads(service) == {1: 0.006, 5: 0.01}
    withdraw(service, keeper)
    assert spreads(service, institution="KEEPER") == {1: 0.006, 5: 0.0105}
    withdraw(service, twin)
    assert spreads(service) == {}


def test_withdrawn_rates_leave_the_curves_as_if_they_had_never_come(service):
    service.load(cds_history(banks=["A"], days=3))
    service.fit("hazard")
    alone = service.estimates("cds_pd").drop(columns="fit_id")
    rates = service.load(flat_rates(["2020-01-01"], 5))
    service.fit("hazard")
    assert not service.estimates("cds_pd")["value"].equals(alone["value"])
    withdraw(service, rates)
    service.fit("hazard")
    pd.testing.assert_frame_equal(service.estimates("cds_pd").drop(columns="fit_id"), alone)


def test_the_right_file_stays_whole_when_the_wrong_one_is_withdrawn_after_it(service):
    wrong = service.load(curve(DAY, "A", {"1Y": 50, "5Y": 130, "7Y": 140}))
    service.load(curve(DAY, "A", {"1Y": 50, "5Y": 100}))
    assert withdraw(service, wrong)["warnings"] == []
    assert spreads(service) == {1: 0.005, 5: 0.01}


def test_a_value_stays_while_any_file_that_gave_it_stands(service):
    first, _, third = (
        service.load(curve(DAY, "A", {"5Y": 100, other: 100})) for other in ("1Y", "3Y", "7Y")
    )
    withdraw(service, first)
    withdraw(service, third)
    assert spreads(service) == {3: 0.01, 5: 0.01}


def test_a_value_repeated_under_the_keepers_name_stays_with_it_after_an_unmerge(service):
    service.load(curve(DAY, "KEEPER", {"1Y": 60}))
    service.load(curve(DAY, "TWIN", {"5Y": 100}))
    service.http.post("/institutions/TWIN/merge", json={"into": "KEEPER"})
    service.load(curve(DAY, "KEEPER", {"5Y": 100}))
    assert service.http.post("/institutions/TWIN/unmerge").is_success
    assert spreads(service, institution="KEEPER") == {1: 0.006, 5: 0.01}
    assert spreads(service, institution="TWIN") == {5: 0.01}


@pytest.mark.parametrize("seed", range(3))
def test_overlapping_files_withdrawn_in_any_order_leave_the_values_of_those_that_stand(
    service, seed
):
    random, standing, answers = np.random.default_rng(seed), {}, {}
    days = pd.bdate_range("2024-01-08", periods=5).strftime("%Y-%m-%d")
    keys = [(bank, day) for bank in "AB" for day in days]

    def stored(**query):
        rows = service.get("/estimates", measure="share_price", **query)
        return {(row["institution"], row["date"]): row["value"] for row in rows}

    for _ in range(20):
        if len(standing) > 2 and random.random() < 0.6:
            del standing[withdraw(service, {"id": random.choice(list(standing))})["withdraws"]]
        else:
            prices = {key: random.choice([20, 20, 21]) for key in keys if random.random() < 0.7}
            rows = [(*key, price) for key, price in prices.items()]
            frame = pd.DataFrame(rows, columns=["institution", "date", "share_price"])
            standing[service.load(frame)["id"]] = prices
        expected = {key: price for prices in standing.values() for key, price in prices.items()}
        assert stored() == expected
        answers[service.now()] = expected
    assert {moment: stored(as_of=moment) for moment in answers} == answers


def test_a_later_file_from_before_repeats_were_recorded_is_named(service):
    first = service.load(curve(DAY, "A", {"5Y": 100}))
    service.load(curve(DAY, "A", {"5Y": 100, "7Y": 110}), name="longer.csv")
    with service.engine.begin() as connection:
        connection.exec_driver_sql("DELETE FROM repeats")
    assert "longer.csv" in withdraw(service, first)["warnings"][0]


def test_what_cannot_be_withdrawn_says_why(service):
    report = service.load(curve(DAY, "A", {"5Y": 100}))
    names = service.load("institution,name\nA,Alpha\n")
    entry = withdraw(service, report)
    for target, cause in (
        (report, "already"),
        (entry, "import the file again"),
        (names, "no data"),
    ):
        response = service.http.post(f"/imports/{target['id']}/withdrawal")
        assert (response.status_code, cause in response.json()["detail"]) == (409, True)
    assert service.http.post("/imports/99/withdrawal").status_code == 404

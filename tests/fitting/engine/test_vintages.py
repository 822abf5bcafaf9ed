"""Nothing is overwritten, and only what a change touches is refitted."""

import pandas as pd
import pytest

from tests.support.made_up import cds_history, curve, flat_rates

DAY = "2020-06-17"
CORE = ("distance", "systemic_cds")
MEASURES = "cds_spread,cds_pd,distance_to_default,systemic_index_cds"


@pytest.fixture
def fitted(service):
    service.load(cds_history())
    service.fit(*CORE)
    return service


def test_importing_a_file_twice_changes_nothing(fitted):
    report = fitted.load(cds_history())
    assert (report["status"], report["job_id"]) == ("unchanged", None)
    assert len(fitted.get("/imports")) == 1
    assert fitted.fit(*CORE) == []


def test_the_same_quotes_in_another_file_are_not_stored_again(fitted):
    report = fitted.load(cds_history()[::-1])
    assert (report["status"], report["tables"][0]["unchanged"]) == ("unchanged", 5760)
    assert fitted.scalar("SELECT count(*) FROM cds_quotes") == 5760
    assert fitted.fit(*CORE) == []


def test_a_correction_refits_what_it_touches_and_as_of_keeps_the_earlier_answer(fitted):
    before, then = fitted.estimates(MEASURES), fitted.now()
    report = fitted.load(curve(DAY, "beta", {"5Y": 260}))
    assert report["tables"][0]["corrected"] == 1

    fits = fitted.fit(*CORE)
    assert {fit["institution"] for fit in fits} == {"BETA", "all"}
    assert [(f["first_date"], f["last_date"]) for f in fits if f["model"] == "hazard"] == [
        (DAY, DAY)
    ]
    assert all(fit["calibration_id"] == fit["id"] for fit in fits if fit["model"] != "hazard")
    after = fitted.estimates(MEASURES)
    changed = after[after["value"] != before["value"]]
    assert set(changed["measure"]) == set(MEASURES.split(","))
    assert changed[changed["measure"] == "cds_spread"]["value"].tolist() == [0.026]
    untouched = (after["date"] != DAY) & after["measure"].str.startswith("cds_")
    pd.testing.assert_frame_equal(after[untouched], before[untouched])

    pd.testing.assert_frame_equal(fitted.estimates(MEASURES, as_of=then), before)
    pd.testing.assert_frame_equal(fitted.estimates(MEASURES, as_of=fitted.now()), after)
    query = {"measure": "cds_spread", "institution": "BETA", "horizon": 5, "end": DAY}
    assert fitted.get("/estimates/latest", **query)[0]["value"] == 0.026
    assert fitted.get("/estimates/latest", **query, as_of=then)[0]["value"] != 0.026
    assert fitted.estimates(MEASURES, as_of="2020-01-01").empty


def test_every_quote_traces_to_its_import(fitted):
    then = fitted.now()
    correction = fitted.load(curve(DAY, "BETA", {"5Y": 260}))["id"]
    now, earlier = (
        {q["tenor_months"]: q["import_id"] for q in fitted.get("/cds/quotes", **query)}
        for query in (
            {"institution": "BETA", "date": DAY},
            {"institution": "BETA", "date": DAY, "as_of": then},
        )
    )
    assert (now[60], now[12], earlier[60]) == (correction, 1, 1)


def test_an_old_file_delivered_again_does_not_undo_a_correction_unless_asked(fitted):
    fitted.load(curve(DAY, "BETA", {"5Y": 260}))
    assert fitted.load(cds_history())["status"] == "unchanged"
    assert fitted.load(cds_history(), again=True)["tables"][0]["corrected"] == 1


def test_a_new_day_is_appended_with_the_standing_parameters(fitted):
    calibration = fitted.get("/fits", model="distance", institution="ALPHA")[0]
    new_day = cds_history(days=321).tail(18)
    fitted.load(new_day)
    fits = fitted.fit(*CORE)
    assert {fit["first_date"] for fit in fits} == {str(new_day["date"].max().date())}
    update = next(f for f in fits if (f["model"], f["institution"]) == ("distance", "ALPHA"))
    assert update["calibration_id"] == calibration["id"]
    assert update["parameters"] == calibration["parameters"]
    assert update["calibrated_through"] < update["last_date"]

    full = fitted.fit("distance", full=True, institutions=["alpha"])
    assert [(fit["calibration_id"], fit["calibrated_through"]) for fit in full] == [
        (full[0]["id"], update["last_date"])
    ]


def test_a_much_longer_history_is_calibrated_afresh(fitted):
    fitted.load(cds_history(days=700))
    assert all(f["calibration_id"] == f["id"] for f in fitted.fit(*CORE) if f["calibration_id"])


def test_refitting_unchanged_inputs_in_full_stores_no_row(fitted):
    assert {fit["rows_written"] for fit in fitted.fit("hazard", *CORE, full=True)} == {0}


def test_updates_piece_by_piece_give_what_one_full_fit_gives(service):
    quotes = cds_history(["ALPHA"], days=60)
    frozen = quotes["date"].between("2020-01-20", "2020-02-05")
    quotes.loc[frozen, "spread_bp"] = (
        quotes[frozen].groupby("tenor")["spread_bp"].transform("first")
    )
    late = quotes["date"] == "2020-01-23"
    for piece in (
        quotes[(quotes["date"] < "2020-01-28") & ~late],
        flat_rates(["2020-01-10"], 4),
        quotes[quotes["date"] >= "2020-01-28"],
        quotes[late],
        curve("2020-01-29", "ALPHA", {"1Y": 30}),
        flat_rates(["2020-02-03"], 5, kind="par"),
    ):
        service.load(piece)
        assert service.fit("hazard")
        assert [fit["rows_written"] for fit in service.fit("hazard", full=True)] == [0]

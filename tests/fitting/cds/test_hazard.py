import pandas as pd
import pytest

from bankrisk.fitting.cds import hazard
from tests.support.made_up import cds_history, curve, flat_rates

DAY = "2023-03-15"


def values(service, measure, column="value", **filters):
    service.fit("hazard")
    return service.estimates(measure, **filters).set_index("horizon")[column].to_dict()


def test_stored_rates_discount_the_curve(service):
    # The probabilities are QuantLib 1.44's, whose nodes lie a few days from ours.
    service.load(curve(DAY, "A", {"1Y": 3695.83, "5Y": 1266.59, "10Y": 1081.49}))
    assumed = values(service, "cds_pd")
    assert values(service, "cds_pd", "flags")[5] == ["assumed_rate"]
    service.load(flat_rates([DAY], 3))
    found = values(service, "cds_pd")
    assert (found[1], found[5]) == pytest.approx((0.3917, 0.5724), abs=1e-3)
    assert found[5] != assumed[5]
    assert values(service, "cds_pd", "flags")[5] == []


@pytest.mark.parametrize(
    ("rates", "flags"),
    [
        (flat_rates(["2023-03-10"], 3), []),
        (flat_rates(["2023-02-28"], 3), ["stale_rates"]),
        (flat_rates(["2022-12-30"], 3), ["assumed_rate"]),
        (flat_rates(["2023-03-16"], 3), ["assumed_rate"]),
        (flat_rates([DAY], 3, currency="EUR"), ["assumed_rate"]),
    ],
)
def test_rates_are_never_from_the_future_another_currency_or_long_ago(service, rates, flags):
    service.load(curve(DAY, "A", {"5Y": 100}))
    service.load(rates)
    assert values(service, "cds_pd", "flags")[5] == flags


def test_recovery_is_the_quotes_else_the_tiers_and_can_be_set(service):
    service.load(curve(DAY, "SENIOR", {"5Y": 60}))
    service.load(curve(DAY, "JUNIOR", {"5Y": 80}, tier="sub"))
    service.load(curve(DAY, "STATED", {"5Y": 30}, recovery=0.7))
    service.fit("hazard")
    assert service.estimates("cds_hazard")["value"].tolist() == pytest.approx(
        [0.0101] * 3, rel=0.002
    )
    service.http.patch("/models/hazard/settings", json={"senior_recovery": 0.7})
    assert values(service, "cds_hazard", institution="SENIOR")[5] == pytest.approx(
        0.0202, rel=0.002
    )
    refused = service.http.patch("/models/hazard/settings", json={"senior_recovery": 40})
    assert "hazard.senior_recovery" in refused.json()["detail"]


def test_a_quote_that_cannot_fit_is_flagged_by_tenor_and_so_is_extrapolation(service):
    service.load(curve("2009-07-17", "A", {"1Y": 800, "2Y": 550, "3Y": 400, "5Y": 270, "7Y": 100}))
    service.load(flat_rates(["2009-07-17"], 2))
    spreads = values(service, "cds_spread", "flags")
    assert (spreads[5], spreads[7]) == ([], ["needs_negative_hazard"])
    assert list(values(service, "cds_hazard")) == [1, 2, 3, 5]
    rates = values(service, "default_rate", "flags")
    assert (rates[5], rates[7]) == (["repaired_curve"], ["extrapolated", "repaired_curve"])


def test_a_day_that_nothing_fits_has_a_reason(service):
    service.load(
        pd.DataFrame(
            [{"date": DAY, "institution": "A", "tenor": "5Y", "coupon_bp": 500, "upfront_pct": 90}]
        )
    )
    assert values(service, "cds_pd") == {}
    assert "No hazard rate reprices" in service.get("/day-notes", institution="A")[0]["reason"]


def test_a_curve_is_the_fullest_source_and_currency_and_never_a_blend(service):
    service.load(curve(DAY, "A", {"1Y": 50, "5Y": 100}), source="one")
    service.load(
        curve(DAY, "A", {"5Y": 300, "7Y": 310, "10Y": 320}, currency=["USD", "EUR", "EUR"]),
        source="two",
    )
    service.load(curve(DAY, "A", {"3Y": 70}, doc_clause="XR"), source="one")
    service.load(curve("2023-03-16", "A", {"5Y": 305}), source="two")
    assert values(service, "cds_spread", end=DAY) == {1: 0.005, 3: 0.007, 5: 0.01}
    assert values(service, "cds_spread", "flags", start="2023-03-16") == {
        5: ["source_changed", "spike"]
    }


def test_quoted_spreads_and_upfronts_give_the_same_curve_which_is_not_the_par_one(service):
    quotes = {"1Y": 1500, "5Y": 900}
    upfronts = [
        100
        * service.get("/cds/conversion", date=DAY, tenor=tenor[0], coupon=0.01, spread=bp / 1e4)[
            "upfront"
        ]
        for tenor, bp in quotes.items()
    ]
    service.load(curve(DAY, "QUOTED", quotes, coupon_bp=100))
    service.load(curve(DAY, "UPFRONT", dict.fromkeys(quotes), coupon_bp=100, upfront_pct=upfronts))
    quoted = values(service, "cds_spread", institution="QUOTED")
    assert quoted == pytest.approx(values(service, "cds_spread", institution="UPFRONT"))
    assert quoted[1] == pytest.approx(0.15)
    assert quoted[5] > 0.093


def test_a_frozen_curve_is_flagged_from_its_fifth_day(service):
    days = pd.bdate_range(DAY, periods=7)
    service.load(pd.concat(curve(day, "A", {"5Y": 100 + (day == days[-1])}) for day in days))
    service.fit("hazard")
    stale = ["stale_quote" in flags for flags in service.estimates("cds_spread")["flags"]]
    assert stale == [False] * 4 + [True, True, False]


def test_one_banks_crash_is_recorded_spares_the_rest_and_stays_owed(service, monkeypatch):
    service.load(cds_history(days=3))
    sound = hazard.fit
    monkeypatch.setattr(hazard, "fit", lambda r: 1 / 0 if r.subject == "BETA" else sound(r))
    (failed,) = [f for f in service.fit("hazard", expect="failed") if f["status"] == "failed"]
    assert (failed["institution"], failed["reason"]) == (
        "BETA",
        "ZeroDivisionError: division by zero",
    )
    assert set(service.estimates("cds_pd")["institution"]) == {"ALPHA", "GAMMA"}
    monkeypatch.undo()
    assert [fit["institution"] for fit in service.fit("hazard")] == ["BETA"]

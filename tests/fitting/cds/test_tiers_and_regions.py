"""Senior non-preferred curves, regional recoveries and the calendar of yen contracts."""

import pytest

from tests.support.made_up import curve

DAY = "2023-03-15"
TIERS = {"senior": 100, "senior_non_preferred": 150, "subordinated": 250}


def load(service, bank, tiers=TIERS, day=DAY):
    for tier, spread in tiers.items():
        service.load(curve(day, bank, {"5Y": spread}, tier=tier))


def recoveries(service, bank):
    """By the credit triangle: a flat hazard is the spread, at 365/360, over the loss."""
    service.fit("hazard")
    hazards = service.estimates("cds_hazard", institution=bank)
    return [round(1 - TIERS[r.tier] / 1e4 * 365 / 360 / r.value, 2) for r in hazards.itertuples()]


def test_each_tier_keeps_its_own_curve_and_none_stands_in_for_senior(service):
    load(service, "ALPHA")
    load(service, "BETA", {"senior_non_preferred": 150, "subordinated": 120})
    service.fit("hazard")
    spreads = service.estimates("cds_spread", institution="ALPHA")
    assert dict(zip(spreads["tier"], 1e4 * spreads["value"], strict=True)) == pytest.approx(TIERS)
    middle = service.estimates("cds_spread", tier="senior_non_preferred")
    assert middle["institution"].tolist() == ["ALPHA", "BETA"]
    flags = service.estimates("cds_spread", institution="BETA")["flags"].tolist()
    assert flags == [[], ["subordinated_below_senior"]]
    assert service.estimates("cds_pd", tier="senior", institution="BETA").empty


def test_recovery_follows_the_country_until_a_user_sets_one(service):
    load(service, "ALPHA")
    assert recoveries(service, "ALPHA") == [0.4, 0.4, 0.2]
    for country, expected in {"BR": [0.25] * 3, "TR": [0.25] * 3, "JP": [0.35, 0.35, 0.15]}.items():
        service.http.patch("/institutions/ALPHA", json={"country": country})
        assert recoveries(service, "ALPHA") == expected
    for chosen, expected in {0.4: [0.4, 0.4, 0.15], None: [0.35, 0.35, 0.15]}.items():
        service.http.patch("/models/hazard/settings", json={"senior_recovery": chosen})
        assert recoveries(service, "ALPHA") == expected


def test_a_yen_quote_is_fitted_and_converted_on_the_tokyo_calendar(service):
    query = {"date": "2019-04-26", "coupon": 0.01, "spread": 0.2}
    yen, euro = (service.get("/cds/conversion", currency=c, **query) for c in ("jpy", "EUR"))
    assert (yen["settlement"], euro["settlement"]) == ("2019-05-09", "2019-05-01")
    for currency in ("JPY", "EUR"):
        service.load(curve("2019-04-26", f"IN{currency}", {"5Y": 2000}, currency=currency))
    service.fit("hazard")
    assert service.estimates("cds_hazard")["value"].nunique() == 2

import pandas as pd

from tests.support.made_up import cds_history, curve

QUALITY = {"spike", "implausible_level", "tenors_disagree", "subordinated_below_senior"}
DAYS = pd.bdate_range("2024-01-01", periods=12)


def flagged(service, measure="cds_spread"):
    service.fit("hazard")
    rows = service.estimates(measure)
    return {
        (row.institution, row.date[-2:], row.horizon, flag)
        for row in rows.itertuples()
        for flag in QUALITY.intersection(row.flags)
    }


def test_a_spike_is_flagged_on_its_day_and_tenor_and_on_what_the_curve_implies(service):
    levels = [100, 102, 104, 420, 103, 105]
    quotes = (curve(day, "A", {"1Y": 80 + n, "5Y": levels[n]}) for n, day in enumerate(DAYS[:6]))
    service.load(pd.concat(quotes))
    assert flagged(service) == {("A", "04", 5, "spike")}
    assert flagged(service, "cds_pd") == {("A", "04", h, "spike") for h in (1, 2, 3, 5, 7, 10)}


def test_small_moves_slow_moves_and_real_inversions_are_left_alone(service):
    tiny = [curve(DAYS[0], "TINY", {"6M": 4, "5Y": 45}), curve(DAYS[1], "TINY", {"6M": 16})]
    slow = [curve("2024-01-31", "SLOW", {"5Y": 90}), curve("2024-02-29", "SLOW", {"5Y": 400})]
    inverted = curve(DAYS[0], "INVERTED", {"1Y": 3700, "5Y": 1270, "10Y": 1080})
    safest = curve(DAYS[0], "SAFEST", {"5Y": 1.5})
    service.load(pd.concat([*tiny, *slow, inverted, safest]))
    assert flagged(service) == set()


def test_levels_tenors_and_tiers_that_cannot_be_right(service):
    frames = [
        curve(DAYS[0], "TINY", {"5Y": 0.4}),
        curve(DAYS[0], "HUGE", {"1Y": 99_999}),
        curve(DAYS[0], "KINK", {"1Y": 60, "3Y": 80, "5Y": 1000}),
        curve(DAYS[0], "TIERS", {"1Y": 60, "5Y": 100}),
        curve(DAYS[0], "TIERS", {"1Y": 90, "5Y": 95, "7Y": 99}, tier="sub"),
    ]
    service.load(pd.concat(frames))
    assert flagged(service) == {
        ("TINY", "01", 5, "implausible_level"),
        ("HUGE", "01", 1, "implausible_level"),
        ("KINK", "01", 3, "tenors_disagree"),
        ("KINK", "01", 5, "tenors_disagree"),
        ("TIERS", "01", 5, "subordinated_below_senior"),
    }


def test_days_fitted_one_by_one_and_corrected_equal_a_full_fit(service):
    senior = cds_history(banks=["A"], start="2024-01-01", days=12).assign(tier="senior")
    senior.loc[senior["date"] >= DAYS[6], "spread_bp"] *= 4
    junior = senior[senior["date"].isin(DAYS[::2])].assign(tier="sub", spread_bp=150)
    for _, day in pd.concat([senior, junior]).groupby("date"):
        service.load(day)
        service.fit("hazard")
    service.load(curve(DAYS[3], "A", {"5Y": 900}))
    service.load(curve(DAYS[4], "A", {"5Y": 900}))
    assert {flag for *_, flag in flagged(service)} == QUALITY - {"implausible_level"}
    piecewise = service.estimates("cds_spread,cds_pd")
    service.fit("hazard", full=True)
    pd.testing.assert_frame_equal(service.estimates("cds_spread,cds_pd"), piecewise)

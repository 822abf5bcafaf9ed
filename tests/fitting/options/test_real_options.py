"""The real Yahoo chains, from the upload to the estimates, with no rates stored."""

import pytest

from tests.support.panels import wide

ZEROED = "JPM_2026-07-15T0413.json"
# From an independent implementation, in bp, discounted at 4%.
PODS_OF_14_JULY = {"JPM": 2, "BAC": 4, "C": 23, "HTZ": 620}
LARGE_BANKS = ("JPM", "BAC", "C", "WFC", "GS")


@pytest.fixture(scope="module")
def fitted(module_service, real_data):
    for path in sorted((real_data / "options" / "chains").glob("*.json")):
        module_service.load(path)
    module_service.fit("ipod", "option_pd")
    return module_service


def test_every_trading_day_has_both_estimates(fitted):
    days = fitted.scalar("SELECT count(DISTINCT (institution, date)) FROM option_quotes")
    assert fitted.scalar("SELECT max(extract(isodow FROM date)) FROM option_quotes") == 5
    for measure in ("ipod", "ipod_bound", "ipod_corrected", "option_pd"):
        assert len(fitted.estimates(measure)) == days


def test_pods_of_14_july_survive_the_zeroed_fetch_of_that_night(fitted):
    pods = fitted.estimates("ipod", start="2026-07-14", end="2026-07-14")
    found = 1e4 * pods.set_index("institution")["value"]
    assert found[list(PODS_OF_14_JULY)].to_dict() == pytest.approx(PODS_OF_14_JULY, rel=0.1, abs=1)


@pytest.mark.parametrize("bank", LARGE_BANKS)
def test_the_density_reprices_nine_quotes_in_ten(fitted, bank):
    notes = fitted.get("/day-notes", institution=bank, model="entropy")
    assert min(note["details"]["share_inside_spread"] for note in notes) >= 0.9


def test_the_zeroed_file_alone_gives_a_reason_and_no_estimate(service, real_data):
    report = service.load(real_data / "options" / "chains" / ZEROED)
    assert "have a bid" in " ".join(report["warnings"])
    fits = [fit for fit in service.fit("ipod", "option_pd") if fit["model"] != "hazard"]
    assert len(fits) == 3
    assert all("with no bid" in fit["reason"] for fit in fits)
    assert service.scalar("SELECT count(*) FROM estimates") == 0


def test_the_ranges_of_consecutive_chains_overlap(fitted):
    low, high = (wide(fitted, f"ipod_{end}").stack().dropna() for end in ("low", "high"))
    low_before, high_before = (each.groupby("institution").shift() for each in (low, high))
    overlaps = ((low <= high_before) & (high >= low_before))[low_before.notna()]
    assert len(overlaps) > 30
    assert overlaps.mean() > 0.9

"""The made-up files of tests/ingest/layouts/options/cases, from the upload to the estimates."""

import pytest

from tests.ingest.layouts.options.test_brokers_and_apis import CASES

FILES = ("split-stale", "below-lowest-strike", "below-lowest-strike-control", "bound-short-expiry")
MEASURES = "ipod,ipod_low,ipod_high,ipod_bound,option_pd,option_pd_bound"


@pytest.fixture(scope="module")
def found(module_service):
    """Each estimate in bp, and its flags, by institution and measure."""
    for name in (*FILES, "hod-l2-adjusted"):
        module_service.load(CASES / f"{name}.csv")
    module_service.load((CASES / "control.csv").read_text().replace("ALFA", "CTRL"))
    module_service.fit("entropy", "option_pd")
    rows = module_service.estimates(MEASURES)
    return rows.assign(bp=1e4 * rows["value"]).set_index(["institution", "measure"])


@pytest.mark.parametrize("bank", ["CTRL", "ALFA"])
def test_adjusted_contracts_leave_the_estimates_as_they_are(found, bank):
    bp = found.loc[bank, "bp"]
    assert (bp["ipod"], bp["option_pd"]) == pytest.approx((138, 295), rel=0.02)
    assert bp["ipod_low"] < bp["ipod"] < bp["ipod_high"] <= bp["ipod_bound"]


def test_quotes_from_before_a_split_are_flagged(found):
    for measure in ("ipod", "ipod_bound", "option_pd"):
        assert "forward_mismatch" in found.loc[("RSPL", measure), "flags"]


def test_a_share_below_its_strikes_is_flagged_and_its_range_holds_the_truth(found):
    fallen, control = found.loc["FALL"], found.loc["FALC"]
    assert "no_low_strike" in fallen.loc["ipod", "flags"]
    assert fallen.loc["ipod", "bp"] < 4042 < fallen.loc["ipod_high", "bp"]
    assert fallen.loc["ipod_bound", "bp"] == pytest.approx(1e4 * 7.42 / 15, rel=0.011)
    assert "no_low_strike" not in control.loc["ipod", "flags"]
    assert control.loc[["ipod", "ipod_bound"], "bp"].tolist() == pytest.approx([3243, 4183], abs=1)


def test_a_bound_scaled_from_shorter_puts_says_so(found):
    assert "bound_extrapolated" in found.loc[("RISE", "option_pd_bound"), "flags"]
    assert "bound_extrapolated" not in found.loc[("CTRL", "option_pd_bound"), "flags"]


def test_skipping_a_repeated_contract_says_that_both_copies_went(module_service):
    repeated = (CASES / "yfinance-repeated.csv").read_text().replace("ALFA", "TWICE")
    report = module_service.load(repeated, date="2024-01-12", skip_bad_rows=True)
    assert report["tables"][0]["rows"] == 38
    assert "both" in str(report).lower()

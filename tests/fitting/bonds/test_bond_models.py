"""Bond curves and the slope studies, from files to the API, on made-up data."""

import numpy as np
import pandas as pd
import pytest

from bankrisk.quant.bonds.cash_flows import Purchases, cash_flows
from tests.support.made_up import cds_history, flat_rates

RATE = 0.03
TERMS = pd.DataFrame(
    {"bond": ["B2", "B5", "B8"], "institution": "ALPHA", "issue_date": "2015-03-15"}
    | {"maturity": ["2024-09-15", "2027-03-15", "2030-03-15"], "coupon_pct": 5, "tier": "sub"}
)
RATES = flat_rates(pd.bdate_range("2022-01-03", "2022-09-30"), 100 * RATE)


def trades(first, count=9, spread=0.015):
    """A trade every other business day, priced at one flat spread."""
    dates = np.busday_offset(first, 2 * np.arange(count))
    bonds = TERMS.iloc[np.arange(count) % 3]
    issues, maturities = (bonds[c].to_numpy("datetime64[D]") for c in ("issue_date", "maturity"))
    alike = (np.full(count, value) for value in (0.05, 2, False))
    flows = cash_flows(Purchases(np.busday_offset(dates, 2), issues, maturities, *alike))
    full = np.bincount(flows.owners, flows.amounts * np.exp(-(RATE + spread) * flows.years))
    return pd.DataFrame(
        {"date": dates, "bond": bonds["bond"].to_numpy(), "price": full - flows.accrued}
    )


def last_fit(service, model, subject="all"):
    return service.get("/fits", model=model, institution=subject, latest=True)[0]


def load(service, *frames, model="bond_curves"):
    for frame in frames:
        service.load(frame)
    return service.fit(model)


def test_a_flat_spread_comes_back_dated_at_the_last_trade_and_flagged_outside_the_bonds(service):
    load(service, trades("2022-01-10"), TERMS, RATES)
    curve = service.estimates("bond_spread")
    assert set(zip(curve["date"], curve["tier"], strict=True)) == {("2022-02-01", "subordinated")}
    assert curve["value"].tolist() == pytest.approx([0.015] * 5, abs=2e-4)
    assert curve["horizon"][curve["flags"].map(bool)].tolist() == [2, 10]
    # The shortest bond has over two years to run, so one year is out of reach.
    assert curve["horizon"].tolist() == [2, 3, 5, 7, 10]
    slopes = service.estimates([f"bond_slope_{ends}" for ends in ("3_1", "7_3", "10_3")])
    slopes, spreads = slopes.set_index("measure"), curve.set_index("horizon")["value"]
    assert slopes["flags"].to_dict() == {
        "bond_slope_7_3": [],
        "bond_slope_10_3": ["outside_traded"],
    }
    assert slopes["value"]["bond_slope_10_3"] == pytest.approx(spreads[10] - spreads[3], abs=1e-8)
    (note,) = service.get("/day-notes", institution="ALPHA", model="bond_curves")
    assert [bond["z_spread"] for bond in note["details"]["bonds"]] == pytest.approx([0.015] * 3)
    assert np.mean(note["details"]["forward_spreads"][:20]) == pytest.approx(spreads[5])


def test_a_new_trade_touches_only_its_quarter_and_a_correction_replaces_its_curve(service):
    history = [trades(first) for first in ("2022-01-10", "2022-04-11", "2022-07-11")]
    load(service, TERMS, RATES, pd.concat(history))
    before = service.estimates("bond_spread", horizon=5)
    load(service, trades("2022-09-01", 1))
    assert service.estimates("bond_spread", horizon=5)[:2].equals(before[:2])
    load(service, trades("2022-04-11", spread=0.03))
    after = service.estimates("bond_spread", horizon=5)
    assert after["date"].tolist() == ["2022-02-01", "2022-05-03", "2022-09-01"]
    assert after["value"].tolist() == pytest.approx([0.015, 0.03, 0.015], abs=2e-4)


@pytest.mark.parametrize(("issued", "heirs"), [("2015-03-15", {"BETA"}), ("2022-06-15", set())])
def test_a_curve_goes_with_its_bonds_to_another_issuer_and_back(service, issued, heirs):
    def issuers():
        service.fit("bond_curves")
        return set(service.estimates("bond_spread")["institution"])

    load(service, trades("2022-01-10"), TERMS, RATES)
    moved = service.load(TERMS.assign(institution="BETA", issue_date=issued))
    assert issuers() == heirs
    service.http.post(f"/imports/{moved['id']}/withdrawal")
    assert issuers() == {"ALPHA"}


def test_bonds_far_longer_than_every_horizon_give_a_reason(service):
    load(service, trades("2022-01-10"), TERMS.assign(maturity="2050-03-15"), RATES)
    assert "too short or too long" in last_fit(service, "bond_curves", "ALPHA")["reason"]


def test_each_screen_counts_what_it_removes(service):
    odd = pd.concat([TERMS.head(1)] * 3).assign(
        bond=["EURO", "CALL", "SOON"], currency=["EUR", "", ""], feature=["", "callable", ""]
    )
    odd["maturity"] = ["2030-01-15", "2030-01-15", "2022-01-20"]
    strays = pd.DataFrame({"date": "2022-01-12", "bond": [*odd["bond"], "WHO"], "price": 100})
    good = trades("2022-01-10", 12)
    good.loc[4, "price"] /= 10
    service.load(trades("2022-02-14", 2), source="broker")
    thin, unpriced = trades("2022-04-11", 6), trades("2023-01-09", 8)
    load(service, pd.concat([TERMS, odd]), RATES, pd.concat([good, strays, thin, unpriced]))

    found = last_fit(service, "bond_pool")["diagnostics"]
    assert {s["screen"]: s["removed"] for s in found["screens"] if s["removed"]} == {
        **dict.fromkeys(["no_terms", "currency", "features", "dates", "suspicious_price"], 1),
        **{"no_rates": 8, "other_source": 2, "too_few": 6},
    }
    assert found["trades_kept"] == found["trades_without_ratios"] == 11
    reasons = [note["reason"] for note in service.get("/day-notes", institution="ALPHA")]
    assert "8 on days without stored riskless rates" in reasons[0]
    assert "needs 7 trades" in reasons[1]
    assert reasons[2] is None


def test_a_junk_rating_removes_trades_only_when_asked(service):
    ratings = "date,institution,rating\n2020-01-01,ALPHA,A\n2022-03-01,ALPHA,BB+\n"
    load(service, TERMS, RATES, ratings, pd.concat([trades("2022-01-10"), trades("2022-04-11")]))
    assert len(service.estimates("bond_spread", horizon=5)) == 2
    reply = service.http.patch("/models/bond_curves/settings", json={"investment_grade_only": True})
    assert reply.is_success, reply.text
    service.fit("bond_curves")
    assert service.estimates("bond_spread", horizon=5)["date"].tolist() == ["2022-02-01"]


def test_each_missing_input_is_named_in_turn(service):
    steps = [
        ("institution,name\nALPHA,Alpha\n", "Import bond terms"),
        (TERMS, "no trades in them"),
        (trades("2022-01-10", 5), "5 on days without stored riskless rates"),
        (RATES, "needs 7 trades"),
    ]
    for content, reason in steps:
        load(service, content, model="slopes_bonds")
        assert reason in last_fit(service, "bond_curves", "ALPHA")["reason"]
    assert "needs 52 weeks" in last_fit(service, "riskless")["reason"]
    assert "No member has a subordinated curve" in last_fit(service, "slopes_bonds")["reason"]
    load(service, trades("2022-04-11"), model="slopes_bonds")
    assert "3 firms (there are 0)" in last_fit(service, "slopes_bonds")["reason"]


def test_a_new_day_moves_the_forecasts_and_a_closed_quarter_the_tables(service):
    quotes = cds_history(("A1", "B1", "C1", "D1", "E1"), days=760)
    dates = quotes["date"]
    sparse = quotes[(dates == dates + pd.offsets.BMonthEnd(0)) & (dates < "2022-09-01")]
    load(service, sparse, model="slopes_cds")
    first = last_fit(service, "slopes_cds")
    study = first["calibration_diagnostics"]
    assert (study["firms"], study["quarters"], study["canonical"]) == (5, 9, None)
    assert "call-report ratios" in study["reasons"]["canonical"]
    assert "4 quarters after" in study["reasons"]["out_of_sample"]

    load(service, quotes[dates == "2022-09-14"], model="slopes_cds")
    second = last_fit(service, "slopes_cds")
    assert second["calibration_id"] == first["id"] != second["id"]
    forecast = second["diagnostics"]["forecasts"][0]
    quoted = quotes[dates == "2022-09-14"].query("institution == 'A1' and tenor == '1Y'")
    assert forecast["date"] == "2022-09-14"
    assert forecast["spreads"][0]["now"] * 1e4 == pytest.approx(
        quoted["spread_bp"].item(), rel=1e-3
    )
    assert all(s["low"] < s["forecast"] < s["high"] for s in forecast["spreads"])
    stored = service.estimates("cds_forecast", institution="A1")
    assert set(stored["date"]) == {"2022-09-14"}
    assert stored["value"].tolist() == pytest.approx([s["now"] for s in forecast["spreads"]])
    assert all(flags == ["no_change_forecast"] for flags in stored["flags"])
    slopes = service.estimates("cds_slope_10_3", institution="A1")
    assert (len(slopes), *slopes["date"][-2:]) == (11, "2022-06-30", "2022-09-14")
    assert slopes["value"].iloc[-1] == pytest.approx(forecast["slopes"]["10-3"], abs=1e-7)
    assert second["first_date"] == "2022-08-31"

    load(service, quotes[dates == "2022-09-30"], model="slopes_cds")
    assert last_fit(service, "slopes_cds")["calibration_diagnostics"]["quarters"] == 10

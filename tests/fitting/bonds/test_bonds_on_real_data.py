"""The figures that docs/methods/bond-curves.md and spread-slopes.md give for vendors' files."""

import pandas as pd
import pytest

from bankrisk.store.directory import built_in

BP = 1e-4


@pytest.fixture(scope="module")
def market(module_service, real_data):
    for name in (
        "rates/treasury.csv",
        "bonds/2023-05-19-yields.xlsx",
        "bonds/2023-05-19-terms.xlsx",
    ):
        module_service.load(real_data / name)
    return module_service


def study(service, model):
    return service.get("/fits", model=model, institution="all", latest=True)[0][
        "calibration_diagnostics"
    ]


def test_wells_fargos_eleven_subordinated_bonds_give_a_curve(market):
    followed = {each["id"] for each in market.get("/institutions")}
    assert {"WFC", "AIG"} < followed <= {entry.id for entry in built_in.entries()}
    market.fit("bond_curves", institutions=["WFC"])
    curve = market.estimates("bond_spread", institution="WFC").set_index("horizon")
    assert set(curve["tier"]) == {"subordinated"}
    assert curve["value"][[3, 5, 7, 10]].tolist() == pytest.approx(
        [129 * BP, 145 * BP, 158 * BP, 173 * BP], abs=BP
    )
    assert (curve.index[0], curve["flags"][2]) == (2, ["outside_traded"])
    notes = market.get("/day-notes", institution="WFC", model="bond_curves")
    (details,) = (note["details"] for note in notes if note["tier"] == "subordinated")
    assert len(details["bonds"]) == 11
    assert details["yield_rmse"] == pytest.approx(4.7 * BP, abs=0.2 * BP)


@pytest.mark.parametrize(("longest", "error", "no_change"), [(30, 14.5, 7.1), (10, 9.0, 7.1)])
def test_the_kalman_fit_of_1993_to_2000_beside_the_papers_10_44(market, longest, error, no_change):
    settings = {"riskless_start": "1993-01-01", "riskless_end": "2000-12-31"}
    reply = market.http.patch(
        "/models/riskless/settings", json=settings | {"riskless_longest_years": longest}
    )
    assert reply.is_success, reply.text
    market.fit("riskless")
    found = study(market, "riskless")
    assert (found["weeks"], found["converged"], found["at_bound"]) == (417, True, False)
    assert found["mean_absolute_error"] == pytest.approx(error * BP, abs=0.1 * BP)
    assert found["no_change_error"] == pytest.approx(no_change * BP, abs=0.1 * BP)


def test_the_ten_banks_slopes_fit_well_in_sample_and_lose_to_no_change_out_of_it(market, real_data):
    market.load(real_data / "cds/datastream-banks.xlsx")
    market.fit("slopes_cds")
    found = study(market, "slopes_cds")
    assert (found["firms"], found["quarters"], len(found["per_firm"])) == (10, 31, 10)
    five_years = found["pooled"][19]
    assert (five_years["beta"], five_years["r_squared"]) == pytest.approx((1.05, 0.78), abs=0.01)
    errors = pd.DataFrame(found["out_of_sample"]["spreads"]) / BP
    assert errors["regression"].tolist() == pytest.approx([72.7, 55.9, 47.1, 39.8], abs=0.2)
    assert errors["no_change"].tolist() == pytest.approx([57.1, 49.2, 41.2, 35.2], abs=0.2)

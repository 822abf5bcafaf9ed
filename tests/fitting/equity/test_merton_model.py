"""The Merton model from file to API."""

import numpy as np
import pandas as pd
import pytest

from bankrisk.quant.merton import FirmHistory, merton_history
from tests.support.made_up import flat_rates


def equity(days=500):
    prices = 40 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.02, days))).round(4)
    dates = pd.bdate_range("2020-01-01", periods=days)
    columns = {"share_price": prices, "market_cap_m": prices * 250}
    return pd.DataFrame({"date": dates, "institution": "ALPHA", **columns})


def balance_sheets(*reports):
    return pd.DataFrame(reports, columns=["date", "liabilities_m"]).assign(institution="ALPHA")


def fitted(service, *files):
    for file in files:
        service.load(file)
    service.fit("merton")
    return service.estimates("merton_distance").set_index("date")


def test_the_stored_distance_is_the_model_s_on_the_imported_numbers(service):
    rows = equity()
    rates = pd.DataFrame({"date": rows["date"], "riskless_rate_pct": 3})
    stored = fitted(service, rows, balance_sheets(("2020-03-31", 1e5)), rates)
    caps = rows["market_cap_m"].to_numpy()
    direct = merton_history(FirmHistory(rows["date"].to_numpy(), caps, np.full(500, 1e5), 0.03))
    day = rows.index[rows["date"] == "2020-12-15"][0]
    assert stored.loc["2020-12-15", "value"] == pytest.approx(direct.distance[day], abs=1e-7)
    assert stored.loc["2020-12-15", "flags"] == []
    assert stored.loc["2021-03-01", "flags"] == ["old_balance_sheet"]
    # Published 90 days after its period, and lapsed 550 days after it.
    assert (stored.index[0], stored.index[-1]) == ("2020-06-29", "2021-10-01")
    note = service.get("/day-notes", institution="ALPHA", model="merton", end="2020-06-28")[0]
    assert "published balance sheet" in note["reason"]


def test_updates_piece_by_piece_give_what_one_full_fit_gives(service):
    rows = equity()
    fitted(service, rows[:300], balance_sheets(("2019-09-30", 1e5)))
    for piece in (
        rows[300:499],
        balance_sheets(("2020-06-30", 1.2e5)),
        rows[100:101].assign(share_price=11),
        flat_rates(["2020-09-01"], 4),
        "date,riskless_rate_pct\n2020-09-15,1\n",
        rows[499:],
    ):
        service.load(piece)
        (update,) = service.fit("merton")
        assert update["rows_written"] > 0
        assert [fit["rows_written"] for fit in service.fit("merton", full=True)] == [0]
    assert update["rows_written"] == 3


def test_market_news_long_after_a_firm_s_last_price_leaves_its_history_alone(service):
    before = fitted(service, equity(), balance_sheets(("2020-03-31", 1e5)))
    for day in ("2022-01-03", "2025-01-02"):
        pd.testing.assert_frame_equal(fitted(service, f"date,vix\n{day},20\n"), before)


def test_what_is_assumed_or_doubtful_is_flagged(service):
    in_thousands = balance_sheets(("2020-03-31", 1e8))
    stored = fitted(service, equity().drop(columns="share_price"), in_thousands)
    assert set(stored.loc["2020-12-15", "flags"]) == {
        "assumed_rate",
        "implausible_leverage",
        "returns_from_market_cap",
    }


def test_each_missing_input_is_named_in_turn(service):
    rows = equity(100)
    for file, reason in (
        (rows.drop(columns="market_cap_m"), "No market capitalisation"),
        (rows, "No balance sheet"),
        (balance_sheets(("2019-09-30", 1e5)), "Needs 120 daily equity returns"),
    ):
        service.load(file)
        (fit,) = service.fit("merton")
        assert fit["status"] == "skipped"
        assert reason in fit["reason"]


class TestUsFinancials:
    @pytest.fixture(scope="class")
    @staticmethod
    def report(module_service, real_data):
        report = module_service.load(real_data / "market" / "us-financials.xlsx")
        module_service.fit("merton", institutions=["LEH", "JPM"])
        return report

    def test_it_imports_with_no_options_and_lehman_s_zeros_are_its_exit(
        self, module_service, report
    ):
        assert (len(report["institutions"]), report["rejected"]) == (20, 0)
        assert module_service.get("/institutions/Lehman")["exited_on"] == "2008-09-15"
        assert any("LEH is zero from 2008-09-16" in warning for warning in report["warnings"])
        last_quote = "SELECT max(date)::text FROM cds_quotes WHERE institution = 'LEH'"
        assert module_service.scalar(last_quote) == "2008-09-15"
        zeros = "SELECT count(*) FROM observations WHERE institution <> '' AND value = 0"
        assert module_service.scalar(zeros) == 0

    def test_lehman_s_distance_falls_through_2008(self, module_service, report):
        distance = module_service.estimates("merton_distance", institution="LEH")
        distance = distance.set_index("date")["value"]
        path = distance[["2006-12-29", "2007-12-31", "2008-03-31", "2008-06-30", "2008-09-12"]]
        assert path.is_monotonic_decreasing
        assert path.iloc[0] > 4
        assert path.iloc[-1] < -3
        assert distance.index[-1] == "2008-09-15"

    def test_no_unpublished_balance_sheet_is_used(self, module_service, report):
        """Restating a quarter must change nothing until 90 days after it ended."""
        restated = "date,institution,liabilities_m\n{},{},300000\n"
        module_service.load(restated.format("2008-06-30", "LEH"))
        module_service.load(restated.format("2008-03-31", "JPM"))
        fits = module_service.fit("merton", institutions=["LEH", "JPM"])
        changed = {fit["institution"]: (fit["first_date"], fit["last_date"]) for fit in fits}
        assert changed == {"JPM": ("2008-06-30", "2008-09-26")}

"""The check before storing: what it lets through, warns of and holds back."""

import pandas as pd
import pytest

from bankrisk.operations.importing.inbox import Inbox

DAYS = pd.bdate_range("2024-01-08", periods=5)
NEXT = pd.bdate_range("2024-01-15", periods=1)


def long(column, days, **levels):
    tenor = {"tenor": "5Y"} if column.startswith("spread") else {}
    return pd.DataFrame(
        {"date": day.date(), "institution": bank, **tenor, column: level + n / 100}
        for bank, level in levels.items()
        for n, day in enumerate(days)
    )


def warnings(service, content, **options):
    return " ".join(service.load(content, **options)["warnings"])


def refusal(service, content, **options):
    before = service.scalar("SELECT count(*) FROM imports")
    response = service.upload(content, **options)
    assert response.status_code == 422
    assert service.scalar("SELECT count(*) FROM imports") == before
    return response.json()["detail"]


@pytest.fixture
def stocked(service):
    service.load(long("spread_bp", DAYS, A=60, B=240))
    service.load(long("share_price", DAYS, A=40, B=12))
    service.load(long("market_cap_m", DAYS, A=21000, B=7000))
    return service


def test_a_crisis_and_a_correction_are_stored_and_only_the_extreme_draws_a_warning(stocked):
    crisis = warnings(stocked, long("spread_bp", NEXT, A=200, B=800))
    assert "stored" not in crisis + warnings(stocked, long("share_price", NEXT, A=8, B=2))
    corrected = warnings(stocked, long("spread_bp", DAYS, A=600, B=2400))
    assert "changes 10 of the stored values" in corrected
    assert "from 60 bp to 600 bp" in corrected
    assert "Far from the stored spreads" in corrected
    assert "Far from" in warnings(stocked, long("spread_bp", NEXT + pd.Timedelta(days=1), A=19000))


def test_a_feed_in_another_unit_needs_confirming_but_its_correction_does_not(stocked):
    thousands = long("market_cap_m", NEXT, A=21e6, B=7e6)
    assert "another unit" in refusal(stocked, thousands)
    assert "--confirm" in refusal(stocked, long("spread_bp", NEXT, A=1.1, B=2.4))
    assert "Confirmed" in warnings(stocked, thousands, confirm=True)
    assert "to 21,000 million" in warnings(stocked, long("market_cap_m", NEXT, A=21000, B=7000))


def test_unnamed_prices_do_not_replace_spreads_unless_confirmed(stocked, tmp_path):
    prices, fill = "Date,A,B\n2024-01-08,141,37\n2024-01-09,142,38\n", {"fill": "tenor=5Y"}
    assert "quite other values" in refusal(stocked, prices, **fill)
    assert "speak of shares" in refusal(stocked, prices, name="stocks.csv", kind="cds", **fill)
    assert "Nothing in the file says CDS" in warnings(
        stocked, "Date,A,B\n2024-01-08,120,480\n", **fill
    )

    inbox = Inbox(tmp_path)
    long("market_cap_m", NEXT, A=21e6, B=7e6).to_csv(tmp_path / "caps.csv", index=False)
    for _ in range(2):
        inbox.sweep(stocked.engine)
    assert str(tmp_path / "confirmed") in inbox.refusals()[0].reason
    (tmp_path / "refused" / "caps.csv").rename(tmp_path / "confirmed" / "caps.csv")
    for _ in range(2):
        inbox.sweep(stocked.engine)
    assert stocked.scalar("SELECT max(value) FROM observations") == 21e6


def test_common_sense_needs_nothing_stored(service):
    early = long("share_price", DAYS - pd.Timedelta(days=1), A=40)
    assert "moved each back by a day" in warnings(service, early)
    assert "Unusual spreads: Y 5Y" in warnings(service, long("spread_bp", DAYS, W=60, X=90, Y=2))
    assert "Unusual" in refusal(
        service, "date,bank,tenor,spread\n2024-01-08,Z,5Y,224\n", unit="percent"
    )
    service.load("date,institution,assets_m\n2023-12-31,A,8000\n")
    assert "hardly fit for A" in warnings(service, long("market_cap_m", DAYS, A=800_000))
    contracts = {f"EXB240719P000{strike}000": 50 for strike in (30, 35, 40)}
    assert "look like contracts" in refusal(service, long("spread_bp", NEXT, **contracts))
    strangers = {f"Firm{n}": 50 for n in range(20)}
    assert "names none of the 4" in warnings(service, long("spread_bp", NEXT, **strangers))
    registered = {f"FDIC {n}": 900 for n in range(30)}
    assert "names none" not in warnings(service, long("assets_m", NEXT, **registered))


def test_skipping_rows_is_not_advised_where_the_file_is_misread(service):
    desks = long("spread_bp", DAYS, A=60, B=240).rename(columns={"institution": "desk"})
    advice = refusal(service, desks, institution="A")
    assert "Most rows clash" in advice
    words = long("spread_bp", DAYS, A=60).assign(recovery="usual")
    assert "--skip-bad-rows" not in advice + refusal(service, words)
    returns = long("share_price", DAYS, A=-0.5, B=0.1)
    assert "returns or changes" in refusal(service, returns)


def test_a_study_of_several_kinds_says_how_to_store_the_others(service):
    study = "date,bank,cds_5y,stock_price,vix\n2024-01-08,A,40,190,14\n"
    warnings = " ".join(service.load(study)["warnings"])
    for kind, table in (("cds", "cds_quotes"), ("equity", "observations")):
        assert f"again with --kind {kind}." in warnings
        (stored,) = service.load(study, kind=kind)["tables"]
        assert (stored["table"], stored["added"]) == (table, 1)


def test_a_monthly_series_and_a_failing_bank_draw_no_warning(service):
    months = pd.date_range("2022-01-01", periods=24, freq="MS") + pd.Timedelta(days=13)
    rows = long("market_cap_m", months, JPM=30_000).assign(assets_m=600_000)
    rows.loc[23, "market_cap_m"] = 100
    assert service.load(rows)["warnings"] == []


def test_one_value_of_a_market_series_is_set_beside_the_stored(service):
    service.load("date,market_index\n2024-01-08,4700\n")
    (warning,) = service.load("date,market_index\n2024-01-09,47\n")["warnings"]
    assert "against 4,700 stored for 2024-01-08" in warning

"""Banks' accounts, from made-up files to the ratios that rank them."""

from datetime import date

import numpy as np
import pytest

from bankrisk.account_ratios import WORST_TEXAS_RATIO, derive
from bankrisk.ingest.problems import FileRefusedError
from bankrisk.store.inputs import accounts, observations
from tests.support.files import read_file

# One bank in thousands of dollars, half-way through its year: (FDIC field, MDRM code, amount).
ITEMS = [
    ("ASSET", "RCFD2170", 1_000_000),
    ("EQ", "RCFD3210", 80_000),
    ("DEP", "RCON2200", 800_000),
    ("DEPUNINS", "RCON5597", 300_000),
    ("BRO", "RCON2365", 40_000),
    ("LNLSNET", "RCFD2122", 500_000),
    ("NCLNLS", "RCFD1403", 15_000),
    ("", "RCFD1407", 0),
    ("ORE", "RCFD2150", 5_000),
    ("INTAN", "RCFD2143", 10_000),
    ("LNATRES", "RCFD3123", 30_000),
    ("NETINC", "RIAD4340", 6_000),
    ("SCHA", "RCFD1754", 100_000),
    ("SCHF", "RCFD1771", 85_000),
    ("SCAA", "RCFD1772", 50_000),
    ("SCAF", "RCFD1773", 45_000),
    ("", "RCFA8274", 70_000),
    ("", "RCFAA223", 560_000),
    ("RBC1RWAJ", "", 12.5),
]
RATIOS = {
    "equity_to_assets": 0.08,
    "tier1_ratio": 0.125,
    "texas_ratio": 0.2,
    "nonperforming_loans": 0.03,
    "return_on_assets": 0.012,
    "uninsured_deposits_to_assets": 0.3,
    "brokered_deposits_share": 0.05,
    "unrealised_losses_to_assets": 0.02,
}


def report(keys, columns, bank=700_001):
    filled = {name: amount for name, amount in columns if name}
    return f"{keys},{','.join(filled)}\n{bank},20230630,{','.join(map(str, filled.values()))}\n"


def ratios(service, bank, *span):
    with service.engine.connect() as connection:
        rows = accounts.read_ratios(connection, [bank], *span)
    return dict(zip(rows["ratio"], rows["value"], strict=True))


def read(content, **options):
    _, parsed, problems = read_file(content, **options)
    assert problems == []
    rows = parsed.tables["observations"]
    return dict(zip(rows["series"], rows["value"], strict=True))


def test_the_fdic_and_scattered_call_reports_give_the_same_ratios(service):
    service.load(report("CERT,REPDTE", [(field, amount) for field, _, amount in ITEMS]))
    for part in (ITEMS[1::2], ITEMS[::2]):
        service.load(report("rssd9001,rssd9999", [(code, amount) for _, code, amount in part]))
    assert ratios(service, "FDIC-700001") == pytest.approx(RATIOS)
    assert ratios(service, "RSSD-700001") == pytest.approx(RATIOS)
    assert ratios(service, "RSSD-700001", date(2023, 7, 1)) == {}


def test_the_whole_banks_figure_wins_over_its_domestic_one_in_any_order(service):
    whole, domestic = [("rcfd2170", 2000)], [("rcon2170", 1000), ("rcon5597", 500)]
    for bank, files in enumerate([(whole, domestic), (domestic, whole), (domestic + whole,)], 1):
        for columns in files:
            service.load(report("IDRSSD,date", columns, bank))
        name = f"RSSD-{bank}"
        assert ratios(service, name) == {"uninsured_deposits_to_assets": 0.25}
        assert service.estimates("reported_assets", institution=name)["value"].tolist() == [2]
        with service.engine.connect() as connection:
            assert observations.read_series(connection, "reported_assets", [name]).iloc[0, 0] == 2


def test_unreported_zeros_are_gaps_and_real_ones_are_not():
    zeros = dict.fromkeys(("DEPUNINS", "RBC1RWAJ", "ROA", "BRO", "NCLNLS"), 0)
    found = read(report("CERT,REPDTE", ({"DEP": 9000, "LNLSNET": 5000} | zeros).items()))
    assert found == {"deposits": 9, "brokered_deposits": 0, "nonperforming_loans": 0}


def test_an_insolvent_bank_has_negative_equity_and_the_worst_texas_ratio():
    given = {"assets": 100, "liabilities": 104, "book_equity": -4}
    given |= {"noncurrent_loans": 9, "loan_loss_allowance": 2}
    found = derive(
        {name: np.array([value], float) for name, value in given.items()}, np.array([12])
    )
    assert (found["equity_to_assets"], found["texas_ratio"]) == (-0.04, WORST_TEXAS_RATIO)


def test_a_banks_bad_loans_are_not_set_against_its_holding_companys_equity():
    bank = {"reported_assets": 100, "noncurrent_loans": 5, "loan_loss_allowance": 2}
    given = {name: np.full(2, value, float) for name, value in (bank | {"book_equity": 8}).items()}
    found = derive(given | {"assets": np.array([100.0, 130.0])}, np.full(2, 12))
    np.testing.assert_array_equal(found["texas_ratio"], [0.5, np.nan])


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"Tier 1 ratio (%)": 0.4}, {"tier1_ratio": 0.004}),
        (
            {"equity_to_assets": 0.08, "ROA": 0.025},
            {"equity_to_assets": 0.08, "return_on_assets": 0.025},
        ),
        (
            {"Equity/Assets": -2.5, "NPL ratio": 0.5},
            {"equity_to_assets": -0.025, "nonperforming_loans": 0.005},
        ),
        (
            {"Texas": "45%", "Brokered Deposits": 12},
            {"texas_ratio": 0.45, "brokered_deposits_share": 0.12},
        ),
        ({"Uninsured deposits (% of assets)": 40}, {"uninsured_deposits_to_assets": 0.4}),
        (
            {"Total deposits ($000)": 900_000, "Unrealized losses ($000)": 20_000},
            {"deposits": 900, "unrealised_losses": 20},
        ),
        (
            {"Total assets (bn)": 2, "Total equity (bn)": 0.5, "ROA %": 1},
            {"return_on_assets": 0.01, "reported_assets": 2000}
            | {"assets": 2000, "book_equity": 500, "liabilities": 1500},
        ),
        ({"share_price": 9, "roa_pct": 1}, {"return_on_assets": 0.01, "share_price": 9}),
    ],
)
def test_plain_accounts_under_usual_headers(columns, expected):
    assert read(report("Bank,Report date", columns.items(), "Elm")) == expected


@pytest.mark.parametrize(
    ("columns", "cause", "remedy", "expected"),
    [
        (
            {"ROA": 0.1},
            "--unit percent or decimal",
            {"unit": "percent"},
            {"return_on_assets": 0.001},
        ),
        ({"Deposits": 5e7}, "--money", {"money": "thousands"}, {"deposits": 5e4}),
        (
            {"deposits_m": 900, "NPL": 3},
            "--map 'nonperforming_loans_pct=NPL'",
            {"map": ["nonperforming_loans_pct=NPL"]},
            {"deposits": 900, "nonperforming_loans": 0.03},
        ),
    ],
)
def test_a_doubtful_unit_is_asked_for(columns, cause, remedy, expected):
    content = report("institution,date", columns.items(), "Elm")
    with pytest.raises(FileRefusedError, match=cause):
        read(content)
    assert read(content, **remedy) == expected


def test_the_real_ratios_of_2008_come_without_their_outcomes(more_data):
    _, parsed, problems = read_file((more_data / "warning/ratios-2008.xlsx").read_bytes())
    rows = parsed.tables["observations"]
    assert (problems, rows["institution"].nunique()) == ([], 406)
    assert "Failed during 2010Q2" in parsed.ignored
    assert (str(rows["date"].min().date()), str(rows["date"].max().date())) == (
        "2007-12-31",
        "2010-03-31",
    )
    medians = rows.groupby("series")["value"].median()
    assert 0.1 < medians["tier1_ratio"] < 0.15
    assert 0.1 < medians["texas_ratio"] < 0.15

"""Made-up files in the layouts of real ones, each with the value that it must give."""

from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from bankrisk.ingest.problems import FileRefusedError
from tests.support.files import read_file

CASES = Path(__file__).parent / "cases" / "markets"
FIVE, ALDR, EQUITY = {"fill": ["tenor=5Y"]}, {"institution": "ALDR"}, {"kind": "equity"}
SNP = "senior_non_preferred"


def found(path, options, column, date="2024-03-15", **keys):
    """The values of the rows that have these keys."""
    _, parsed, problems = read_file(path.read_bytes(), name=path.name, **options)
    assert problems == []
    (rows,) = parsed.tables.values()
    for key, value in (keys | {"date": date}).items():
        rows = rows[rows[key] == value]
    return rows[column].drop_duplicates().tolist()


def spread(name, options, whose, value, **keys):
    return name, options, "spread", {"institution": whose, "tenor_months": 60} | keys, value


def rate(name, options, currency, years, value, **keys):
    return name, options, "rate", {"currency": currency, "tenor_years": years} | keys, value


def series(name, options, what, value, whose="ALDR", **keys):
    return name, options, "value", {"institution": whose, "series": what} | keys, value


MAPPED_CAP = ALDR | {"map": ["market_cap_m=Company Market Capitalization"]}
MAPPED_CRSP = ALDR | {"map": ["date=Names Date", "market_cap_m=Market Cap"]}
MAPPED_UTC = {"institution": "BRCH", "map": ["share_price=Birch Bank"]}
MAPPED_ECB = {"map": ["tenor=DATA_TYPE_FM", "rate_pct=OBS_VALUE", "date=TIME_PERIOD"]}
YEAR_END, HORIZON = {"date": "2023-12-31"}, {"map": ["tenor=horizon"]}
EXPECTED = [
    spread("01-folder/cds.csv", FIVE, "Alder Bank", 0.00635),
    spread("01-folder/cds.csv", FIVE, "Birch Bank", None, date="2024-03-13"),
    series("01-folder/stocks.csv", FIVE, "share_price", 140.8, "Alder Bank"),
    spread("02-cds-beside-yield/Alder_CDS_dataset.csv", ALDR | FIVE, "ALDR", 0.02245),
    ("05-recovery/cds_eod.csv", {}, "recovery", {}, 0.25),
    series("06-cap-in-units.xlsx", MAPPED_CAP, "market_cap", 21388.0043108),
    series("06-cap-in-units.xlsx", ALDR, "market_cap", 21388.0043108),
    series("07-crsp-thousands.xlsx", MAPPED_CRSP, "market_cap", 21840, date="2024-03-14"),
    series("07-crsp-thousands.xlsx", ALDR, "market_cap", 21840, date="2024-03-14"),
    series("08-yfinance-utc.csv", MAPPED_UTC, "share_price", 12.1, "BRCH", date="2024-03-11"),
    series("08-yfinance-utc.csv", MAPPED_UTC, "share_price", None, "BRCH", date="2024-03-10"),
    series("08-yfinance-utc.csv", EQUITY, "share_price", 171.3, "Alder Bank", date="2024-03-11"),
    spread("09-investing-french/cds.csv", ALDR | FIVE, "ALDR", 0.006425),
    spread("10-datastream-column-b.xlsx", {}, "ALDER BANK SA", 0.00635, currency="EUR"),
    spread("11-datastream-two-blocks.xlsx", {}, "BIRCH BANK SA", 0.0639, date="2023-03-15"),
    spread("11-datastream-two-blocks.xlsx", {}, "BIRCH BANK SA", None),
    spread("12-capiq-transposed/CDS Prices.csv", FIVE, "IQT90000001", 0.00612),
    spread("12-capiq-transposed/CDS Prices.csv", FIVE, "IQT90000002", None, date="2024-02-14"),
    *(
        spread(
            "13-unsubordinated/cds_spreads.csv",
            HORIZON,
            "Alder Bank",
            value,
            date="2024-03-14",
            tenor_months=months,
            tier=tier,
        )
        for months, tier, value in [(6, "senior", 0.0021), (12, "subordinated", 0.0055)]
    ),
    rate("14-ecb-portal.csv", {}, "EUR", 5, 0.02222222, kind="zero", source="ecb"),
    rate("15-ecb-sdmx.csv", {}, "EUR", 1, 0.03111, kind="zero", source="ecb"),
    rate("15-ecb-sdmx.csv", MAPPED_ECB, "EUR", 10, 0.02333, kind="zero"),
    rate("16-boe-curve.xlsx", {}, "GBP", 5, 0.038, kind="zero", source="bank-of-england"),
    rate("16-boe-curve.xlsx", {"kind": "rates", "fill": ["currency=GBP"]}, "GBP", 0.5, 0.049),
    rate("17-gsw-zero.csv", {}, "USD", 5, 0.0421, kind="zero"),
    series("18-investing-share/Alder Bank Historical Data.csv", ALDR, "share_price", 41.2),
    series("19-ohlc/ALDR.csv", ALDR, "share_price", 41.2),
    series("20-nasdaq.csv", ALDR, "share_price", 41.2),
    series("21-refinitiv-close.xlsx", ALDR | EQUITY, "share_price", 41.2),
    series("22-share-prices-wide.csv", EQUITY, "share_price", 12.5, "BRCH"),
    series("23-market-cap-wide.csv", EQUITY, "market_cap", 21388),
    series("23-market-cap-wide.csv", EQUITY, "market_cap", None, "BRCH"),
    series("24-two-row-prices.csv", EQUITY, "share_price", 12.5, "BRCH"),
    series("25-compustat.csv", {}, "assets", 212000.5, **YEAR_END),
    series("25-compustat.csv", {}, "liabilities", 194700.25, **YEAR_END),
    series("25-compustat.csv", {}, "book_equity", 17300.25, **YEAR_END),
    series("26-yfinance-balance.csv", ALDR | EQUITY, "assets", 212000, **YEAR_END),
    series("26-yfinance-balance.csv", ALDR | EQUITY, "book_equity", 17300, **YEAR_END),
    spread("27-side-table/constituents.csv", {"date": "2024-03-15"}, "Alder Bank", 0.00724),
    rate(
        "28-yield-twice/govt.csv", {"fill": ["currency=EUR"], "unit": "percent"}, "EUR", 10, 0.0245
    ),
    ("30-ice-settlement.csv", {}, "upfront", {"institution": "ALDR", "coupon": 0.01}, -0.0125),
    ("30-ice-settlement.csv", {}, "upfront", {"coupon": 0.05, "doc_clause": "XR14"}, 0.035),
    rate("31-bundesbank.csv", {}, "EUR", 5, 0.0236),
    rate(
        "31-bundesbank.csv",
        {"kind": "rates", "fill": ["currency=EUR", "tenor=5Y"]},
        "EUR",
        5,
        0.0236,
    ),
    spread("32-bloomberg-sla.csv", {}, "BRCH", 0.0103, tier=SNP),
    spread("33-wrds-markit.csv", {}, "ALDR", 0.0072, recovery=0.25),
    spread("eu-cds-5y.csv", {}, "Alder Bank", 0.00635),
    *(
        spread(
            f"35-non-preferred/CDS 5Y {name}.csv",
            {},
            "Alder Bank",
            value,
            date="2026-06-30",
            tier=tier,
        )
        for name, tier, value in [
            ("senior preferred", "senior", 0.0051),
            ("senior non-preferred", SNP, 0.0091),
        ]
    ),
    series("38-units-row.csv", {}, "share_price", 45.25, "Alder Bank", date="2024-01-15"),
]


@pytest.mark.parametrize(("name", "options", "column", "keys", "value"), EXPECTED)
def test_it_gives_the_right_value(name, options, column, keys, value):
    assert found(CASES / name, options, column, **keys) == ([] if value is None else [value])


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("02-cds-beside-yield/Alder_CDS_dataset.csv", ALDR | {"unit": "percent"}, "one for 'CDS'"),
        ("09-investing-french/cds.csv", FIVE | {"skip_bad_rows": True}, "pass --institution"),
        ("39-trade-reports.csv", FIVE | {"unit": "bp"}, "trade reports, not quotes"),
    ],
)
def test_it_is_refused_for_its_cause(name, options, cause):
    with pytest.raises(FileRefusedError, match=cause):
        found(CASES / name, options, "date")


def test_a_side_table_is_ignored_with_a_warning():
    content = (CASES / "27-side-table/constituents.csv").read_bytes()
    assert "8M" in read_file(content, date="2024-03-15")[1].warnings[0]


CS = {"institution": "CS"}


@pytest.mark.parametrize(
    ("name", "options", "keys", "column", "position", "scale"),
    [
        ("market/CS-Close.xlsx", CS | EQUITY, {"series": "share_price"}, "value", 1, 1),
        ("market/CS-TR.TotalAssets.xlsx", CS, {"series": "assets"}, "value", 1, 1e-6),
        (
            "market/CS-TR.CompanyMarketCapitalization.xlsx",
            CS,
            {"series": "market_cap"},
            "value",
            1,
            1e-6,
        ),
        ("feeds/treasury-2026.csv", {}, {"tenor_years": 0.125}, "rate", 2, 0.01),
        ("feeds/ecb-5y.csv", {}, {"tenor_years": 5, "kind": "zero"}, "rate", 9, 0.01),
        (
            "cds/datastream-senior-and-subordinated.xlsx",
            {},
            {"institution": "SOCIETE GENERALE", "tier": "subordinated", "tenor_months": 60},
            *("spread", 17, 1e-4),
        ),
    ],
)
def test_a_real_file_gives_its_own_column(more_data, name, options, keys, column, position, scale):
    path = more_data / name
    _, parsed, problems = read_file(path.read_bytes(), name=path.name, **options)
    (rows,) = parsed.tables.values()
    for key, value in keys.items():
        rows = rows[rows[key] == value]
    reader = pd.read_csv if path.suffix == ".csv" else partial(pd.read_excel, engine="calamine")
    written = pd.to_numeric(reader(path, header=None)[position], errors="coerce").dropna()
    assert problems == []
    assert rows[column].tolist() == pytest.approx((written * scale).tolist(), rel=1e-10)

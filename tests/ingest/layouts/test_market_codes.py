"""Tiers, recoveries, central banks' codes and bonds under the spellings that files use."""

import pytest

from bankrisk.ingest.problems import FileRefusedError
from tests.support.files import read_file

DAY = "2024-03-15"


def rows(content, *columns, table=None, **options):
    _, parsed, problems = read_file(content, **options)
    assert problems == []
    frame = parsed.tables[table] if table else next(iter(parsed.tables.values()))
    return set(map(tuple, frame[list(columns)].to_numpy()))


@pytest.mark.parametrize(
    "words", ["SLA", "SNRLAC", "SNP", "Senior Non-Preferred", "sr non pref", "non-preferred"]
)
def test_senior_non_preferred_in_a_cell_a_header_a_title_or_a_name(words):
    files = [
        (f"date,bank,tenor,spread_bp,tier\n{DAY},A,5Y,90,{words}\n", "a.csv"),
        (f"Date,Ticker,Tier,Spread5y\n{DAY},A,{words},0.009\n", "a.csv"),
        (f"Date,A CDS 5Y {words}\n{DAY},90\n", "a.csv"),
        (f"CDS 5Y ({words})\nDate,A\n{DAY},90\n", "a.csv"),
        (f"Date,A\n{DAY},90\n", f"cds_5y_{words.replace(' ', '_')}.csv"),
        (f"Name,A {words} MM14 5Y E - CDS PREM. MID\n{DAY},90\n", "a.csv"),
    ]
    for content, name in files:
        assert rows(content, "institution", "tier", name=name) == {("A", "senior_non_preferred")}


@pytest.mark.parametrize("header", ["Recovery Rate (%)", "CDS Assumed Recovery", "Recov"])
def test_a_files_own_recovery(header):
    for table in (f"Date,Ticker,Spread5y,{header}", f"Date,Bank,CDS 5Y,{header}"):
        assert rows(f"{table}\n{DAY},A,0.009,25\n", "recovery") == {(0.25,)}


@pytest.mark.parametrize("other", ["US10Y", "Bund 10Y", "10Y Treasury yield", "Stock price"])
def test_a_yield_or_a_price_beside_spreads_is_no_bank(other):
    table = f"Date,A 5Y,B 5Y,{other}\n{DAY},90,120,4.2\n"
    assert rows(table, "institution", name="cds.csv") == {("A",), ("B",)}


def test_datastream_downloads_of_different_lengths():
    a, b = (f"{name} SNR MM 5Y E - CDS PREM. MID" for name in "AB")
    table = f",{a},,{b}\n{DAY},50,2023-03-14,60\n,,2023-03-15,70\n"
    assert len(rows(table, "institution", "date", "spread")) == 3


YC = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            f"KEY,TIME_PERIOD,OBS_VALUE\n{YC}.SR_1Y6M,{DAY},0.2\n{YC}.IF_5Y,{DAY},9\n"
            f"{YC}.BETA0,{DAY},900\n",
            ("EUR", 1.5, "zero", 0.002),
        ),
        (
            f"Notes\n\nDate,BETA0,SVEN1F01,SVENPY02,SVENY02\n{DAY},1,2,3,4\n",
            ("USD", 2, "zero", 0.04),
        ),
        ("DATE,IUDMNPY\n15 Mar 2024,4.1\n", ("GBP", 10, "par", 0.041)),
        (f"Dates,GDBR2 Index,SPX Index\n{DAY},-0.5,5000\n", ("EUR", 2, "par", -0.005)),
        (f"EUR Renditen\nLaufzeit (Jahre);0,5;1\n{DAY};3,5;\n", ("EUR", 0.5, "par", 0.035)),
        (f"Date;Devise;Échéance;Taux\n{DAY};EUR;5 ans;2,5\n", ("EUR", 5, "par", 0.025)),
        (
            '"";BBSIS.D.I.ZAR.ZI.EUR.S1311.B.A604.R10XX.R.A.A._Z._Z.A\n"";Aus der Zinsstruktur\n'
            f"Dezimalstellen;2\nEinheit;Prozent\nStand vom;18.03.2024 10:00:00 Uhr\n{DAY};2,43\n",
            ("EUR", 10, "par", 0.0243),
        ),
    ],
)
def test_curves_by_their_codes_and_in_other_languages(content, expected):
    assert rows(content, "currency", "tenor_years", "kind", "rate") == {expected}


def test_two_curves_in_one_currency_are_refused_by_their_columns():
    with pytest.raises(FileRefusedError, match="'Bund 10Y' and 'BTP 10Y'"):
        read_file(f"EUR yields\nDate,Bund 10Y,BTP 10Y\n{DAY},2.4,3.7\n")


def test_of_ices_contracts_the_current_five_years_on_100_bp_is_kept():
    contracts = {"100.2028-12-20": 99, "500.2028-12-20": 115, "100.2028-06-20": 98}
    table = "".join(f"{DAY},A,A.SNRLAC.EUR.MM14.{c},{price}\n" for c, price in contracts.items())
    found = rows(f"clearingDate,name,instrumentName,eodPrice\n{table}", "tier", "coupon", "upfront")
    assert found == {("senior_non_preferred", 0.01, 0.01)}


TERMS = "ISIN,Issuer Name,Coupon Rate,Issue Date,Maturity Date,Seniority,Callable,Coupon Frequency"


def test_bond_terms_and_yields_under_usual_headers():
    table = (
        f"{TERMS},As of,YTM\nXS0000000001,A,5.25,2013-06-15,2033-06-15,Tier 2,N,Annual,{DAY},6.1\n"
        f"XS0000000002,A,4,2020-06-15,2030-06-15,Sr Non Preferred,Y,Semi-Annual,{DAY},4.5\n"
    )
    assert rows(table, "coupon", "tier", "feature", "frequency", table="bond_terms") == {
        (0.0525, "subordinated", "", 1),
        (0.04, "senior", "callable", 2),
    }
    assert rows(table, "yield_to_maturity", table="bond_trades") == {(0.061,), (0.045,)}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"Trade Date,CUSIP,Yield (%)\n{DAY},XS0000000001,6.1\n", {}),
        (f"Date,ISIN,YTM\n{DAY},XS0000000001,0.061\n", {"unit": "decimal"}),
        (f"Date,XS0000000001 Corp\n{DAY},6.1\n", {"name": "yields.csv"}),
    ],
)
def test_bond_yields_long_and_wide(content, options):
    assert rows(content, "bond", "yield_to_maturity", **options) == {("XS0000000001", 0.061)}


def test_yields_that_could_be_decimals_are_refused():
    with pytest.raises(FileRefusedError, match="--unit decimal or percent"):
        read_file(f"Date,ISIN,YTM\n{DAY},XS0000000001,0.061\n")

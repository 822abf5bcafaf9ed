from datetime import date

import pandas as pd
import pytest

from bankrisk.ingest.problems import FileRefusedError
from bankrisk.operations.directory import kinds
from tests.support.files import read_file, workbook

MONDAY, TUESDAY = date(2014, 3, 3), date(2014, 3, 4)
MID = " - CDS PREM. MID"
MARKIT = "Date,Ticker,ShortName,Tier,Ccy,DocClause,Spread6m,Spread5y,Recovery,Sector\n"


def listed(parsed, *columns, table="cds_quotes"):
    return sorted(map(tuple, parsed.tables[table][list(columns)].to_numpy().tolist()))


def test_datastream_joins_two_spellings_by_code_and_passes_over_what_is_not_a_quote():
    header = [f"FICTIVE BANK AG SNR MM 1Y E{MID}", f"FICTIVE BK SNR MM14 5Y EUR{MID}", "#ERROR"]
    sheet = [
        ["Start", MONDAY],
        ["Name", *header, f"WIDGET CORP SUB XR14 6M${MID}"],
        ["Code", "FIB1EAM(SM)", "FIB5EAM(SM)", "", "WID0$SX(SM)"],
        ["", 1, 5, "", 0.5],
        [MONDAY, 40.5, 90, "$$ER: 2308,NO DATA TO RETURN", "NA"],
        [TUESDAY, 0, 91, "", 300],
    ]
    layout, parsed, problems = read_file(workbook({"About": [["notes"]], "Series": sheet}))
    assert (layout, problems) == ("datastream", [])
    assert listed(parsed, "institution", "tenor_months", "tier", "currency", "spread") == [
        ("FICTIVE BANK AG", 12, "senior", "EUR", 0.00405),
        ("FICTIVE BANK AG", 60, "senior", "EUR", 0.009),
        ("FICTIVE BANK AG", 60, "senior", "EUR", 0.0091),
        ("WIDGET CORP", 6, "subordinated", "USD", 0.03),
    ]
    presumed = [kinds.decide(name, facts, None) for name, facts in parsed.institutions.items()]
    assert presumed == [("bank", False), ("nonbank", False)]
    assert "zero" in parsed.warnings[0]
    assert "#ERROR" in parsed.warnings[1]


def test_datastream_downloads_side_by_side_keep_their_own_dates():
    one, two = (f"{name} BANK SNR XR 5Y ${MID}" for name in ("ONE", "TWO"))
    _, parsed, _ = read_file(
        workbook({"S": [["Name", one, "Name", two], [MONDAY, 10, TUESDAY, 20]]})
    )
    assert listed(parsed, "institution", "date") == [
        ("ONE BANK", pd.Timestamp(MONDAY)),
        ("TWO BANK", pd.Timestamp(TUESDAY)),
    ]


def test_two_datastream_series_of_one_contract_are_both_kept():
    name = f"ONE BANK SNR XR 5Y ${MID}"
    _, parsed, _ = read_file(workbook({"S": [["Name", name, name], [MONDAY, 10, 20]]}))
    assert listed(parsed, "source", "spread") == [("datastream", 0.001), ("datastream-2", 0.002)]


@pytest.mark.parametrize("cells", ["1.10%,14.05%,25%", "0.011,0.1405,0.25"])
def test_markit_in_percent_or_decimals(cells):
    layout, parsed, problems = read_file(
        f"{MARKIT}2-Jan-01,FIC,Fictive Air,SNRFOR,USD,XR14,{cells},Industrials\n"
        "3-Jan-01,FIC,Fictive Air,SUBLT2,USD,XR14,,2%,,Industrials\n"
        "3-Jan-01,FIC,Fictive Air,SECDOM,USD,XR14,,1%,,Industrials\n"
    )
    assert (layout, problems) == ("markit", [])
    assert listed(parsed, "date", "tier", "tenor_months", "spread") == [
        (pd.Timestamp("2001-01-02"), "senior", 6, 0.011),
        (pd.Timestamp("2001-01-02"), "senior", 60, 0.1405),
        (pd.Timestamp("2001-01-03"), "subordinated", 60, 0.02),
    ]
    assert parsed.tables["cds_quotes"]["recovery"].dropna().unique().tolist() == [0.25]
    assert (
        vars(parsed.institutions["FIC"]).items()
        >= {"name": "Fictive Air", "sector": "nonbank"}.items()
    )
    assert "SECDOM" in parsed.warnings[0]


def test_markit_spreads_stripped_of_their_unit_need_it_stated():
    content = f"{MARKIT}2-Jan-01,FIC,Fictive,SNRFOR,USD,XR14,110,150,40%,Financials\n"
    with pytest.raises(FileRefusedError, match="--unit"):
        read_file(content)
    assert listed(read_file(content, unit="bp")[1], "spread") == [(0.011,), (0.015,)]


def test_treasury_dates_are_month_first_and_two_digit_years_lie_in_the_past():
    layout, parsed, _ = read_file(
        "Date,3 Mo,6 Mo,1 Yr,2 Yr,3 Yr,5 Yr,7 Yr,10 Yr,30 Yr\n"
        "1/2/24,5.4,,4.8,,,,,,\n1/3/90,7.89,,,,,,,,8\n"
    )
    assert layout == "us_treasury"
    assert listed(parsed, "date", "tenor_years", "rate", table="rates") == [
        (pd.Timestamp("1990-01-03"), 0.25, 0.0789),
        (pd.Timestamp("1990-01-03"), 30, 0.08),
        (pd.Timestamp("2024-01-02"), 0.25, 0.054),
        (pd.Timestamp("2024-01-02"), 1, 0.048),
    ]

"""CDS spreads and rates in every shape, and the refusals that stand in for a guess."""

import io
from datetime import date

import pytest
import xlsxwriter

from bankrisk.ingest.problems import FileRefusedError
from tests.support.files import read_file, workbook

ONE, TWO = "2024-01-31", "2024-02-01"
CURVES = {
    ("A", ONE, 12, 0.005),
    ("A", ONE, 60, 0.01),
    ("B", ONE, 12, 0.007),
    ("B", ONE, 60, 0.0125),
}


def rows(content, *columns, **options):
    _, parsed, problems = read_file(content, **options)
    assert problems == []
    (table,) = parsed.tables.values()
    return set(map(tuple, table.assign(date=table["date"].astype(str))[list(columns)].to_numpy()))


def curves(content, **options):
    return rows(content, "institution", "date", "tenor_months", "spread", **options)


SHAPES = {
    "tenors in columns": f"Date,Bank,1Y,5Y\n{ONE},A,50,100\n{ONE},B,70,125\n",
    "treasury-like tenors": f"Date,Name,12 Mo,5 Yr\n{ONE},A,50,100\n{ONE},B,70,125\n",
    "units in headers": f"date,name,cds_1y_pct,cds_5y_pct\n{ONE},A,0.5,1\n{ONE},B,0.7,1.25\n",
    "units in cells": f"Date,Bank,CDS 1Y,CDS 5Y\n{ONE},A,50 bp,1%\n{ONE},B,70bp,1.25%\n",
    "units in the title": f"CDS spreads (%)\nDate,Bank,1Y,5Y\n{ONE},A,0.5,1\n{ONE},B,0.7,1.25\n",
    "name and tenor in headers": f",A 1Y,A 5Y,B 1Y,B 5Y\n{ONE},50,100,70,125\n",
    "names over tenors": f",A,,B,\nDate,1Y,5Y,1Y,5Y\n{ONE},50,100,70,125\n",
    "dates across": f"Bank,Tenor,{ONE}\nA,1Y,50\nA,5Y,100\nB,1Y,70\nB,5Y,125\n",
    "dates across labels": f",{ONE},{TWO}\nA 1Y,50,\nA 5Y,100,\nB 1Y,70,\nB 5Y,125,\n",
    "tenors in sheets": workbook(
        {
            "1Y": [["Date", "A", "B"], [date(2024, 1, 31), 50, 70]],
            "5Y": [["Date", "A", "B"], [date(2024, 1, 31), 100, 125]],
        }
    ),
    "banks in sheets": workbook(
        {
            "A": [["Date", "1Y", "5Y"], [date(2024, 1, 31), 50, 100]],
            "B": [["Date", "1Y", "5Y"], [date(2024, 1, 31), 70, 125]],
        }
    ),
    "decimals and years": f"asof,entity,tenor_years,spread\n{ONE},A,1,0.005\n{ONE},A,5,0.01\n"
    f"{ONE},B,1.0,0.007\n{ONE},B,5,0.0125\n",
    "bid and ask": f"date,bank,tenor,bid,ask\n{ONE},A,1Y,48,52\n{ONE},A,5Y,95,105\n"
    f"{ONE},B,1Y,65,75\n{ONE},B,5Y,120,130\n",
    "downloads side by side": "A CDS USD SR 1Y Corp,,,A CDS USD SR 5Y Corp,,,"
    "B CDS USD SR 1Y Corp,,,B CDS USD SR 5Y Corp,\n" + "Date,PX_LAST,," * 3 + "Date,PX_LAST\n"
    f"{ONE},50,,{ONE},100,,{ONE},70,,{TWO},\n,,,,,,,,,{ONE},125\n",
    "bloomberg history": "Security,A CDS USD SR 1Y D14 Corp,A CDS USD SR 5Y D14 Corp,SPX Index,"
    "B CDS USD SR 1Y Corp,B CDS USD SR 5Y Corp\nDates,PX_LAST,PX_LAST,PX_LAST,PX_LAST,PX_LAST\n"
    f"{ONE},50,100,4800,70,125\n",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_curves(shape):
    assert curves(SHAPES[shape]) == CURVES


def test_a_name_or_an_option_supplies_what_the_table_lacks():
    table = f"Date,A,3M,B\n{ONE},100,40,125\n"
    expected = {("A", ONE, 60, 0.01), ("3M", ONE, 60, 0.004), ("B", ONE, 60, 0.0125)}
    assert curves(table, name="cds_5y.csv") == expected
    assert curves(table, name="cds.csv", fill=["tenor=5Y"]) == expected
    assert rows(table, "tier", "currency", name="CDS 5Y sub EUR.csv") == {("subordinated", "EUR")}
    assert curves("Bank,1Y,5Y\nA,50,100\nB,70,125\n", date=ONE) == CURVES


def test_a_refinitiv_code_in_the_file_name_gives_the_contract():
    table = '"Date","Price","Open","Change %"\n"03/15/2023","1,266.59","1.00","9.5%"\n'
    columns = ("institution", "date", "tenor_months", "currency", "tier", "spread")
    assert rows(table, *columns, name="FICT10YEUAM=R Overview.csv") == {
        ("FICT", "2023-03-15", 120, "EUR", "senior", 0.126659)
    }


def test_weekends_that_repeat_friday_are_left_out_and_zeros_are_not_quotes():
    days = zip(("05", "06", "07", "08", "09"), (90, 90, 90, 90, 0), strict=True)
    table = ",A CDS EUR SUB 5Y D14 Corp\n" + "".join(f"2024-01-{d},{bp}\n" for d, bp in days)
    assert rows(table, "date", "tier") == {(f"2024-01-0{d}", "subordinated") for d in (5, 8)}


@pytest.mark.parametrize("cells", ["12.5,500", "12.5%,5%", "12.5,5", "12.5,0.05"])
def test_an_upfront_on_a_coupon_in_any_unit(cells):
    table = f"date,bank,tenor,Upfront,Running Coupon\n{ONE},A,5Y,{cells}\n"
    assert rows(table, "upfront", "coupon") == {(0.125, 0.05)}


def test_a_column_of_tiers_is_known_by_its_cells():
    table = f"date,bank,tenor,spread_bp,type\n{ONE},A,5Y,100,SNR\n{ONE},A,5Y,180,SUB\n"
    assert rows(table, "tier", "spread") == {("senior", 0.01), ("subordinated", 0.018)}


def test_a_par_spread_is_not_taken_for_a_quoted_one():
    table = f"date,ticker,tenor,parspread,upfront,runningcoupon\n{ONE},A,5Y,0.012,0.009,0.01\n"
    quotes = read_file(table)[1].tables["cds_quotes"]
    assert (quotes["spread"][0], quotes["coupon"].isna()[0]) == (0.012, True)


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (f"Date,Currency,3M,10Y\n{ONE},EUR,3.9,2.5\n", {}),
        (f"EUR swap rates\nDate,3M,10Y\n{ONE},3.9,2.5\n", {}),
        (f"Date;EUR swap 3M;EUR swap 10Y\n{ONE};3,900;2,50\n", {}),
        (f"Date,3 Mo,10 Yr\n{ONE},3.9,2.5\n", {"kind": "rates", "fill": ["currency=EUR"]}),
        (f"Tenor,{ONE}\n3M,3.9\n10Y,2.5\n", {"name": "eur_yields.csv"}),
        (f"date,ccy,term,rate\n{ONE},EUR,3M,0.039\n{ONE},EUR,10Y,0.025\n", {"unit": "decimal"}),
    ],
)
def test_rates_in_every_shape(content, options):
    found = rows(content, "currency", "tenor_years", "rate", **options)
    assert found == {("EUR", 0.25, 0.039), ("EUR", 10, 0.025)}


def test_fed_codes_are_yields_and_a_bills_discount_is_converted():
    h15 = f'"Unit:","Percent"\n"Time Period","RIFLGFCM06_N.B"\n{ONE},5.2\n{TWO},ND\n'
    assert rows(h15, "tenor_years", "rate") == {(0.5, 0.052)}
    # Bought at 100 − 5 × 91/360 = 98.7361, it earns 1.2801% in 91 days, or 5.134% in 365.
    ((tenor, rate),) = rows(f"DATE,DTB3\n{ONE},5.00\n{TWO},.\n", "tenor_years", "rate")
    assert (tenor, rate) == (0.25, pytest.approx(0.05134, abs=5e-6))


def test_a_cds_curve_in_the_treasurys_spelling_is_not_taken_for_yields():
    table = f"Date,3 Mo,6 Mo,1 Yr,2 Yr,3 Yr,5 Yr,7 Yr,10 Yr,30 Yr\n{ONE},5,6,7,8,9,10,11,12,13\n"
    assert read_file(table)[0] == "us_treasury"
    assert ("A", ONE, 60, 0.001) in curves(table, institution="A", unit="bp")


def test_a_cell_shown_in_percent_is_read_as_shown():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["date", "currency", "tenor", "rate_pct"])
        for row, (rate, shown) in enumerate(
            [(0.0425, "0.00%"), (4.25, '0.00"%"'), (0.0425, "0.0%")], 1
        ):
            sheet.write_row(row, 0, [ONE, "EUR", f"{row}Y"])
            sheet.write(row, 3, rate, book.add_format({"num_format": shown}))
    assert rows(buffer.getvalue(), "rate") == {(0.0425,)}


@pytest.mark.parametrize(
    ("content", "options", "advice"),
    [
        (f"date,bank,tenor,spread\n{ONE},A,5Y,1.25\n", {}, "--unit"),
        (f"date,bank,tenor,spread\n{ONE},A,5Y,12.5\n", {}, "--unit"),
        (f"date,bank,tenor,spread_pct\n{ONE},A,5Y,450\n", {}, "--unit"),
        (f"date,bank,tenor,spread_bp\n{ONE},A,5Y,45\n", {"unit": "percent"}, "contradicts"),
        (f"date,currency,tenor,rate\n{ONE},EUR,5Y,0.04\n", {}, "--unit"),
        (f"date,bank,tenor,upfront,coupon\n{ONE},A,5Y,0.05,100\n", {}, "--map upfront_pct"),
        (f"Date,3 Mo,1 Yr\n{ONE},12,15\n", {}, "--kind cds or rates"),
        (f"Date,Issuer,1Y,5Y\n{ONE},A,4.1,4.6\n", {}, "--kind cds or rates"),
        (f"Date,1Y,5Y\n{ONE},50,100\n", {}, "--institution"),
        (f"Date,1Y,5Y\n{ONE},3.9,2.5\n", {"kind": "rates"}, "--fill currency"),
        (f"Date,A,B\n{ONE},50,100\n", {"name": "cds.csv"}, "--fill tenor"),
        (f"Date,A,B\n{ONE},150,100\n", {"name": "prices_5y.csv"}, "layout is not one of"),
        (f"CDS upfront\nDate,Bank,CDS 1Y,CDS 5Y\n{ONE},A,35,45\n", {}, "--kind cds"),
        ("Bank,1Y,5Y\nA,50,100\n", {}, "--date"),
        (f"Date\tBank\t5Y\n{ONE}\tA\t1.266\n{TWO}\tA\t980\n", {"kind": "cds"}, "--decimal"),
        (f"Date,1Y,5Y\n{ONE},3,2.8\n", {"name": "eur_forward_rates.csv"}, "layout is not one of"),
        ("Bank,Tenor,01/02/2024,01/03/2024\nA,5Y,50,100\n", {}, "--date-order dmy or mdy"),
        ("date,bank,5Y\n24/01/15,A,50\n24/01/16,A,51\n", {}, "--date-order dmy or ymd"),
        ("date,bank,5Y\n2024-12-01,A,50\n15/01/2024,A,51\n", {}, "swapped their day and month"),
    ],
)
def test_what_cannot_be_known_is_refused_with_the_way_to_say_it(content, options, advice):
    with pytest.raises(FileRefusedError, match=advice):
        read_file(content, **options)

from datetime import date

import pandas as pd
import pytest

from bankrisk.ingest.problems import FileRefusedError
from tests.support.files import read_file, workbook

HEADER = "date,institution,tenor,spread_bp"
CLEAN = f"{HEADER}\n2024-01-31,Crédit Fictif,5Y,1266.5\n2024-02-01,NA,6M,48\n"


def quotes(content, **options):
    layout, parsed, problems = read_file(content, **options)
    assert (layout, problems) == ("plain_cds", [])
    return parsed.tables["cds_quotes"].drop(columns=["sheet", "row"])


def test_a_clean_file_takes_the_defaults():
    first, second = quotes(CLEAN).to_dict("records")
    assert (first["date"], first["tenor_months"]) == (pd.Timestamp("2024-01-31"), 60)
    assert (first["spread"], first["tier"], first["currency"]) == (0.12665, "senior", "USD")
    assert (second["institution"], second["tenor_months"], second["spread"]) == ("NA", 6, 0.0048)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace("1266.5", "1.266,5"),
        CLEAN.replace("1266.5", '"1,266.50"'),
        CLEAN.replace(HEADER, "Date,INSTITUTION,Tenor,Spread (bp)").replace("5Y", "5 yr"),
        CLEAN.replace("2024-01-31", "31/01/2024").replace("2024-02-01", "01/02/2024"),
        CLEAN.replace("2024-01-31", "1/31/24").replace("2024-02-01", "2/1/24"),
        CLEAN.replace("2024-01-31", "31-Jan-24").replace("2024-02-01", "2024-02-01 17:30:00"),
        "Morning quotes\n\n" + CLEAN.replace("\n2024-02", f"\n,,,\n{HEADER}\n2024-02"),
        workbook(
            {
                "Notes": [["Made up"]],
                "Quotes": [
                    HEADER.split(","),
                    [date(2024, 1, 31), "Crédit Fictif", "5Y", 1266.5],
                    [date(2024, 2, 1), "NA", "6M", 48],
                ],
            }
        ),
    ],
    ids=range(15),
)
def test_an_untidy_file_reads_as_the_clean_one(content):
    pd.testing.assert_frame_equal(quotes(content), quotes(CLEAN))


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("2024-02-30,A,5Y,10", "line 4, column 'date': '2024-02-30' is not a date"),
        ("2124-02-01,A,5Y,10", "line 4, column 'date': '2124-02-01' is in the future"),
        ("2024-02-01,,5Y,10", "line 4, column 'institution': the blank cell is empty"),
        ("2024-02-01,A,5,10", "line 4, column 'tenor': '5' is not a tenor such as 6M or 5Y"),
        ("2024-02-01,A,5Y,ten", "line 4, column 'spread_bp': 'ten' is not a number"),
        ("2024-02-01,A,5Y,1e999", "line 4, column 'spread_bp': '1e999' is not a number"),
        ("2024-02-01,A,5Y,-3", "line 4, column 'spread_bp': '-3' is a negative spread"),
        ("2024-02-01,A,5Y,0", "line 4, column 'spread_bp': '0' is not a quote"),
        ("2024-02-01,A,5Y,1.2%", "line 4, column 'spread_bp': '1.2%' is in percent"),
        ("2024-02-01,A,5Y,1,266", "line 4: the row has more cells than the header"),
        ("2024-02-01,A,5", "line 4: the row is cut short"),
    ],
)
def test_a_bad_row_is_named_with_its_place_and_cause_and_left_out(row, problem):
    _, parsed, problems = read_file(CLEAN + row)
    assert len(problems) == 1
    assert problems[0].startswith(problem)
    assert len(parsed.tables["cds_quotes"]) == 2


@pytest.mark.parametrize(
    ("row", "option", "value", "column", "expected"),
    [
        ("01/02/2024,A,5Y,10", "date_order", "dmy", "date", pd.Timestamp("2024-02-01")),
        ("01/02/2024,A,5Y,10", "date_order", "mdy", "date", pd.Timestamp("2024-01-02")),
        ('2024-01-02,A,5Y,"1,250"', "decimal", "point", "spread", 0.125),
        ('2024-01-02,A,5Y,"1,250"', "decimal", "comma", "spread", 0.000125),
    ],
)
def test_an_ambiguous_file_is_refused_naming_the_option_that_settles_it(
    row, option, value, column, expected
):
    content = f"{HEADER}\n{row}\n"
    with pytest.raises(FileRefusedError, match=f"upload.csv: line 2.*--{option.replace('_', '-')}"):
        read_file(content)
    assert quotes(content, **{option: value})[column][0] == expected


def test_optional_columns():
    rows = quotes(
        f"{HEADER},tier,currency,doc_clause,recovery\n"
        "2024-01-31,A,5Y,200,SUB,eur,mm14,25%\n2024-01-31,A,5Y,100,,,,0.35\n2024-01-31,A,7Y,99,,,,35\n"
    )
    assert rows.loc[0, ["tier", "currency", "doc_clause"]].tolist() == [
        "subordinated",
        "EUR",
        "MM14",
    ]
    assert rows["recovery"].tolist() == [0.25, 0.35, 0.35]


def test_the_institution_can_come_from_an_option_but_cannot_join_two():
    content = "date,tenor,spread_bp\n2024-01-31,5Y,100\n"
    assert quotes(content, institution="Alpha")["institution"].tolist() == ["Alpha"]
    with pytest.raises(FileRefusedError, match="pass --institution"):
        read_file(content)
    with pytest.raises(FileRefusedError, match="this names Crédit Fictif, NA"):
        read_file(CLEAN, institution="Alpha")


def test_basis_points_that_look_like_decimals_are_refused_and_like_percent_draw_a_warning():
    with pytest.raises(FileRefusedError, match=r"can hardly be in basis points.*--unit"):
        read_file(f"{HEADER}\n2024-01-31,A,5Y,0.0123\n")
    assert quotes(f"{HEADER}\n2024-01-31,A,5Y,0.0123\n", unit="decimal")["spread"][0] == 0.0123
    _, parsed, _ = read_file(f"{HEADER}\n2024-01-31,A,5Y,1.23\n")
    assert "under 3 bp" in parsed.warnings[0]


def test_plain_rates_are_percent_and_may_be_negative():
    layout, parsed, problems = read_file(
        "date,currency,tenor,rate_pct,kind\n2020-03-02,eur,3M,-0.55,\n2020-03-02,EUR,10Y,0,zero\n"
        "2020-03-02,EUR,5Y,450,zero\n"
    )
    rows = parsed.tables["rates"][["currency", "tenor_years", "kind", "rate"]]
    assert layout == "plain_rates"
    assert rows.to_numpy().tolist() == [["EUR", 0.25, "par", -0.0055], ["EUR", 10, "zero", 0]]
    assert problems == [
        "line 4, column 'rate_pct': '450' is not a rate between -10 and 100 percent"
    ]

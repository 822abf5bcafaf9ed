"""A file that is not recognised: the guess at its columns, and a command that does read it."""

import shlex

import pytest

from bankrisk.ingest.document import Document
from bankrisk.ingest.guessing.suggestions import guess
from bankrisk.ingest.options import ImportOptions
from tests.support.files import read_file

BROKER = "Tag;Gegenpartei;Frist;Satz\n31.01.2024;Alpha;5Y;1,25\n31.01.2024;Beta;5Y;2,5\n"


def guessed(content, name="my file.csv", **options):
    return guess(Document(name, content.encode(), ImportOptions(**options)), name)


def test_columns_come_with_samples_and_the_command_is_complete():
    found = guessed(BROKER)
    assert [c.holds for c in found.columns] == ["date", "institution", "tenor", "spread"]
    assert found.columns[1].samples == ["Alpha", "Beta"]
    (only,) = found.suggestions
    assert (only.example, only.assumed) == ("Alpha 5Y on 2024-01-31: 125 bp", ["--unit percent"])
    words = shlex.split(only.command)
    assert words[:3] == ["bankrisk", "import", "my file.csv"]
    assert {"spread=Satz", "institution=Gegenpartei", "percent"} <= set(words)


@pytest.mark.parametrize(
    ("content", "table", "column", "value"),
    [
        (BROKER, "cds_quotes", "spread", 0.0125),
        ("When,Coin,Point,Fixing\n2024-01-31,EUR,5Y,2.61\n", "rates", "rate", 0.0261),
        ("Date,A,B\n2024-01-31,41.2,12.5\n", "observations", "value", 41.2),
        ("Dt,Paper,Mark\n2024-01-31,XS0000000001,98.4\n", "bond_trades", "price", 98.4),
        ("Dt,Who,Grade\n2024-01-31,Alpha,Baa1\n", "observations", "value", 9),
    ],
)
def test_following_the_first_suggestion_reads_the_file(content, table, column, value):
    _, parsed, problems = read_file(content, **guessed(content).suggestions[0].options)
    assert (parsed.tables[table][column][0], problems) == (value, [])


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("a,b\n1,2\n", "a.csv"),
        ("Date,1Y,5Y\n2024-01-31,3,2.8\n", "eur_forward_rates.csv"),
        ("Dt,Who,Desk,Mark\n2024-01-31,Ace,X1,50\n2024-01-31,Ace,Y1,90\n", "a.csv"),
    ],
)
def test_no_command_is_offered_that_would_misread(content, name):
    assert guessed(content, name).suggestions == []

"""One made-up sample of each kind, saved as people and programs save files, reads as itself."""

import csv
import gzip
import io
import json
import re
import unicodedata
import zipfile
from datetime import date

import pandas as pd
import pytest

from bankrisk.ingest.problems import FileRefusedError
from bankrisk.names import name_key
from tests.support.files import read_file, workbook

ONE, TWO, BANK = date(2024, 1, 31), date(2024, 2, 1), "Crédit Fictif"
SAMPLES = {
    "cds": [
        ["date", "institution", "tenor", "spread_bp", "tier"],
        [ONE, BANK, "5Y", 1266.5, "senior"],
        [TWO, "NA", "6M", 48.25, "subordinated"],
        [TWO, BANK, "5Y", None, "senior"],
    ],
    "wide": [
        ["date", "institution", "1Y", "5Y"],
        [ONE, BANK, 1266.5, 801.25],
        [TWO, BANK, None, 101.75],
    ],
    "options": [
        ["date", "institution", "expiry", "strike", "right", "bid", "ask"],
        [ONE, BANK, date(2024, 7, 5), 1030.5, "put", None, 0.14],
        [TWO, BANK, date(2024, 7, 5), 1030.5, "call", 221.15, 224.5],
    ],
    "rates": [
        ["date", "currency", "tenor", "rate_pct"],
        [ONE, "EUR", "3M", 3.912],
        [TWO, "EUR", "10Y", -0.25],
        [TWO, "USD", "1Y", None],
    ],
}
SYNONYMS = {
    "date": "Trade Date",
    "institution": "Issuer",
    "tenor": "Term",
    "spread_bp": "Par Spread (bps)",
    "tier": "Seniority",
    "currency": "CCY",
    "rate_pct": "Yield %",
    "expiry": "Expiration Date",
    "right": "Call/Put",
    "ask": "Offer",
}


def text(rows, separator=",", day=date.isoformat, number=str, word=str, missing="", **writing):
    spell = {date: day, float: number, str: word, type(None): lambda _: missing}
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=separator, **{"lineterminator": "\n"} | writing)
    writer.writerows([spell[type(cell)](cell) for cell in row] for row in rows)
    return buffer.getvalue()


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def indexed(rows):
    return frame(rows).astype({"date": "datetime64[ns]"}).set_index("date")


def as_json(rows, **options):
    return frame(rows).map(lambda c: str(c) if type(c) is date else c).to_json(**options)


def zipped(rows):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/quotes.csv", text(rows))
        archive.writestr("__MACOSX/export/._quotes.csv", b"\0\5")
    return buffer.getvalue()


def dated(pattern):
    return lambda rows: text(rows, day=lambda day: pattern.format(day))


def continental(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


def with_units(rows):
    units = ["bp" if re.search(r"_bp|\dY", h) else "%" if "_pct" in h else "" for h in rows[0]]
    return text([rows[0], units if any(units) else ["", *["-"] * (len(units) - 1)], *rows[1:]])


WAYS = {
    **{
        encoding: lambda rows, encoding=encoding: text(rows).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "stray byte": lambda rows: text(rows).encode().replace("é".encode(), b"\xe9", 1),
    "separate accents": lambda rows: unicodedata.normalize("NFD", text(rows)),
    "no-break spaces": lambda rows: text(rows).replace(" ", "\u00a0"),
    "crlf": lambda rows: text(rows, lineterminator="\r\n"),
    "cr": lambda rows: text(rows, lineterminator="\r"),
    "mixed line ends": lambda rows: text(rows).replace("\n", "\r\n", 2),
    "no final line end": lambda rows: text(rows).rstrip("\n"),
    **{f"separator {s!r}": lambda rows, s=s: text(rows, s) for s in ";\t|"},
    "sep line": lambda rows: "sep=;\n" + text(rows, ";"),
    "unicode text": lambda rows: text(rows, "\t", lineterminator="\r\n").encode("utf-16"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "padded": lambda rows: text(rows).replace(",", " , "),
    "trailing separator": lambda rows: text([[*row, ""] for row in rows]),
    "decimal comma": lambda rows: text(rows, ";", number=lambda n: str(n).replace(".", ",")),
    "quoted decimal comma": lambda rows: text(rows, number=continental),
    "thousands points": lambda rows: text(rows, ";", number=continental),
    "thousands commas": lambda rows: text(rows, number="{:,}".format),
    "thousands spaces": lambda rows: text(rows, number=lambda n: f"{n:,}".replace(",", "\u00a0")),
    "exponents": lambda rows: text(rows, number="{:.6E}".format),
    "upper case": lambda rows: text(rows, word=str.upper),
    "lower case": lambda rows: text(rows, word=str.lower),
    "synonyms": lambda rows: text([[SYNONYMS.get(h, h) for h in rows[0]], *rows[1:]]),
    "reversed columns": lambda rows: text([row[::-1] for row in rows]),
    "extra column": lambda rows: text([[*rows[0], "comment"], *([*r, "ok"] for r in rows[1:])]),
    **{
        f"dates {pattern}": dated(pattern)
        for pattern in (
            *("{:%d/%m/%Y}", "{0.month}/{0.day}/{0:%y}", "{:%d.%m.%Y}", "{:%Y/%m/%d}", "{:%Y%m%d}"),
            *("{:%d %b %Y}", "{:%d-%b-%y}", "{:%A, %B %d, %Y}", "{:%Y-%m-%dT17:30:00+01:00}"),
        )
    },
    "serial dates": lambda rows: text(rows, day=lambda d: str((d - date(1899, 12, 30)).days)),
    **{
        f"missing {mark}": lambda rows, mark=mark: text(rows, missing=mark)
        for mark in ("NA", "n/a", "NaN", "NULL", "#N/A N/A", "#DIV/0!", ".", "-", "ND")
    },
    "titles": lambda rows: "Morning run\n\nExported:,2024-02-02\nBy,Desk 4\n\n" + text(rows),
    "group names": lambda rows: text([["Details", "", "Values"], *rows]),
    "row of units": with_units,
    "blank rows": lambda rows: text(rows).replace("\n", "\n\n  \n,,,\n"),
    "repeated header": lambda rows: text([*rows[:2], rows[0], *rows[2:]]),
    "total and note": lambda rows: text([*rows, ["Total", "", 9.5], ["Source: made up"]]),
    "xlsx": lambda rows: workbook({"Notes": [["Made up"]], "Data": [["Title"], [], *rows]}),
    "xlsx of text": lambda rows: workbook({"Data": csv.reader(io.StringIO(text(rows)))}),
    "gzip": lambda rows: gzip.compress(text(rows).encode()),
    "zip": zipped,
    "parquet": lambda rows: frame(rows).to_parquet(),
    "parquet with index": lambda rows: indexed(rows).to_parquet(),
    **{
        f"json {orient}": lambda rows, orient=orient: as_json(rows, orient=orient)
        for orient in ("records", "split", "columns")
    },
    "json lines": lambda rows: as_json(rows, orient="records", lines=True),
    "json wrapped": lambda rows: json.dumps({"data": json.loads(as_json(rows, orient="records"))}),
}  # fmt: skip


def stored(content, **options):
    _, parsed, problems = read_file(content, **options)
    assert problems == []
    (rows,) = parsed.tables.values()
    rows = rows.drop(columns=["sheet", "row"]).astype(object).fillna("")
    if "institution" in rows:
        rows["institution"] = rows["institution"].map(name_key)
    return rows.sort_values(["date", *rows.filter(like="tenor")]).to_dict("records")


@pytest.fixture(scope="module")
def clean():
    return {kind: stored(text(rows)) for kind, rows in SAMPLES.items()}


def test_the_clean_samples(clean):
    assert [row["spread"] for row in clean["cds"]] == [0.12665, 0.004825]
    assert [row["spread"] for row in clean["wide"]] == [0.12665, 0.080125, 0.010175]
    assert [row["ask"] for row in clean["options"]] == [0.14, 224.5]
    assert [row["rate"] for row in clean["rates"]] == [0.03912, -0.0025]
    assert all(rows[-1]["date"] == pd.Timestamp(TWO) for rows in clean.values())


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", SAMPLES)
def test_it_reads_as_the_clean_file(kind, way, clean):
    assert stored(WAYS[way](SAMPLES[kind])) == clean[kind]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1251", "Пример Банк"), ("gbk", "示例银行"), ("cp932", "見本銀行"), ("mac-roman", BANK)],
)
def test_another_code_page_has_to_be_named(encoding, name):
    content = text(SAMPLES["cds"]).replace(BANK, name).encode(encoding)
    with pytest.raises(FileRefusedError, match="--encoding"):
        read_file(content)
    assert stored(content, encoding=encoding)[0]["institution"] == name_key(name)

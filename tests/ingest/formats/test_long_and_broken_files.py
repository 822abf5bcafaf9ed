import contextlib
import gzip
import io
import re
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from bankrisk.ingest import document, limits
from bankrisk.ingest.formats import parquet
from bankrisk.ingest.problems import FileRefusedError
from tests.support.files import read_file, workbook
from tests.support.made_up import cds_history

QUOTES = cds_history(days=2)
CSV = QUOTES.to_csv(index=False).encode()


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


FORMATS = {
    "gzip": gzip.compress(CSV, mtime=0),
    "zip": zipped(quotes=CSV),
    "xlsx": workbook({"S": [line.split(",") for line in CSV.decode().split()]}),
    "parquet": QUOTES.to_parquet(),
    "json": QUOTES.to_json(orient="records", date_format="iso").encode(),
}


def refusal(content, **options):
    with pytest.raises(FileRefusedError) as caught:
        read_file(content, **options)
    assert "\n" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_cut_short_is_called_damaged(name):
    assert len(read_file(FORMATS[name])[1].tables["cds_quotes"]) == len(QUOTES)
    assert "damaged" in refusal(FORMATS[name][: len(FORMATS[name]) * 2 // 3])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xef\xbb\xbf\r\n", "is empty"),
        (b",,,\n,,,\n", "is empty"),
        (gzip.compress(b""), "is empty"),
        (zipped(README="x"), "no data file"),
        (zipped(inner=zipped(quotes=CSV)), "archive inside an archive"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text"),
        (b"%PDF-1.7\n1 0 obj", "a PDF file"),
        (b"<!DOCTYPE html><title>Sign in</title>", "a web page"),
        (b"Dear all,\nthe quotes are late today.\n", "layout is not one of"),
        (b"[]", "holds no table"),
        (CSV.decode().encode("utf-16")[:-1], "cut short"),
        (CSV + b'2020-01-03,ALPHA,5Y,"1,26', "quotation mark"),
    ],
    ids=range(12),
)
def test_a_file_of_the_wrong_kind_gets_one_line(content, cause):
    assert cause in refusal(content)


@given(
    st.sampled_from([CSV, *FORMATS.values()]), st.floats(0, 1), st.binary(min_size=1, max_size=4)
)
def test_damage_anywhere_is_a_refusal_or_a_reading_and_never_a_crash(content, where, damage):
    at = int(where * len(content))
    with contextlib.suppress(FileRefusedError):
        _, parsed, _ = read_file(content[:at] + damage + content[at + len(damage) :])
        assert len(parsed.tables.get("cds_quotes", [])) <= len(QUOTES)


@pytest.mark.parametrize("kind", ["zip", "xlsx"])
@pytest.mark.parametrize(
    ("offset", "value"),
    [(6, 64), (8, 1), (8, 32), (10, 12), (10, 14), (10, 99), (46, 0)],
    ids=["later version", "encrypted", "patched", "bzip2", "lzma", "no compression", "no name"],
)
def test_an_archive_whose_list_of_files_is_damaged_is_refused(kind, offset, value):
    content = bytearray(FORMATS[kind])
    for entry in re.finditer(b"PK\1\2", FORMATS[kind]):
        content[entry.start() + offset] = value
    assert refusal(bytes(content))


def test_a_parquet_file_that_gives_fewer_rows_than_it_declares_is_refused(monkeypatch):
    monkeypatch.setattr(
        "pyarrow.parquet.ParquetFile.iter_batches", lambda file, _: [file.read().slice(1)]
    )
    assert f"{len(QUOTES) - 1} of its {len(QUOTES)} rows" in refusal(FORMATS["parquet"])


def test_a_parquet_file_whose_column_name_is_no_text_is_refused():
    assert "damaged" in refusal(FORMATS["parquet"].replace(b"tenor", b"\xffenor"))


def test_the_limits(monkeypatch):
    assert "more than 16,384 columns" in refusal(",".join(["x"] * 16_385))
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        sheet = book.add_worksheet()
        for cell in ("A1", "XFD1048576"):
            sheet.write(cell, "x")
    assert "stray cell" in refusal(buffer.getvalue())
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    long = CSV * 2_000
    assert "the file is larger than 1 MB" in refusal(long)
    assert "unpacked" in refusal(gzip.compress(long))
    assert "unpacked" in refusal(zipped(quotes=long))
    monkeypatch.setattr(limits, "MAX_ROWS", 30)
    assert "more than 30 rows" in refusal(CSV)


def table(content, **options):
    _, parsed, problems = read_file(content, **options)
    rows = parsed.tables["cds_quotes"].astype(object).sort_values("row", ignore_index=True)
    return rows, problems, parsed.warnings


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_long_file_reads_the_same_in_parts_and_keeps_its_line_numbers(monkeypatch, line_end):
    lines = ["Title", "", *cds_history(days=300).to_csv(index=False).split()]
    lines[1000] = lines[5000] = "2020-01-01,OMEGA,5Y,"
    lines[2000], lines[4000] = "", '2020-01-01,"OMEGA, INC.",5Y,x'
    content = line_end.join(lines)
    whole, problems, warnings = table(content)
    assert problems == ["line 4001, column 'spread_bp': 'x' is not a number"]
    assert (len(whole), whole["row"].iloc[-1]) == (5396, len(lines))
    monkeypatch.setattr(document, "PART_CHARACTERS", 60_000)
    in_parts, *notes = table(content)
    pd.testing.assert_frame_equal(in_parts, whole)
    assert notes == [problems, warnings]


def test_a_later_part_settles_the_dates_of_an_earlier_one(monkeypatch):
    quotes = cds_history(days=12)
    monkeypatch.setattr(document, "PART_CHARACTERS", 1_500)
    rows, *_ = table(quotes.to_csv(index=False, date_format="%d/%m/%Y"))
    assert rows["date"].tolist() == quotes["date"].tolist()
    assert "--date-order" in refusal(quotes.head(140).to_csv(index=False, date_format="%d/%m/%Y"))


def test_parquet_in_parts(monkeypatch):
    whole, *_ = table(FORMATS["parquet"])
    monkeypatch.setattr(parquet, "_CELLS_A_PART", 40)
    pd.testing.assert_frame_equal(table(FORMATS["parquet"])[0], whole)

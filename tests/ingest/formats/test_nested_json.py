import json

import pytest

from bankrisk.ingest.formats.json_records import records
from tests.support.files import read_file

CURVE = [{"tenor": "1Y", "spread_bp": 50}, {"tenor": "5Y", "spread_bp": 80}]
WHOSE = {"date": "2024-01-12", "institution": "ALFA"}
SHAPES = {
    "wrapped twice": {"reply": {"errors": [{"code": 0}], "rows": [WHOSE | c for c in CURVE]}},
    "a list in each record": [WHOSE | {"curve": CURVE}],
    "an object in each record": {"data": [{"id": WHOSE, "quote": c} for c in CURVE]},
    "columns": WHOSE | {"tenor": ["1Y", "5Y"], "spread_bp": [50, 80]},
    "beside a symbol": WHOSE | {"symbol": "ALFA", "quotes": CURVE},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_any_kind_of_data_may_be_nested(shape):
    _, parsed, problems = read_file(json.dumps(SHAPES[shape]))
    rows = parsed.tables["cds_quotes"]
    assert problems == []
    assert rows[["institution", "tenor_months", "spread"]].to_numpy().tolist() == [
        ["ALFA", 12, 0.005],
        ["ALFA", 60, 0.008],
    ]


def test_the_keys_of_like_lists_and_of_days_become_columns():
    assert records({"A": [{"x": 1}], "B": [{"x": 2}]}) == [
        {"key": "A", "x": 1},
        {"key": "B", "x": 2},
    ]
    daily = {"meta": {"date": "today"}, "series": {"2024-01-12": {"close": 5}}}
    assert records(daily) == [{"meta.date": "today", "date": "2024-01-12", "close": 5}]


def test_clashing_objects_are_told_apart_and_a_short_list_is_a_detail():
    record = {"a": {"id": 1, "x": 2}, "b": {"id": 3}, "c": {"y": 4}, "legs": [{"id": 5}]}
    assert records([record]) == [{"a.id": 1, "a.x": 2, "b.id": 3, "y": 4}]

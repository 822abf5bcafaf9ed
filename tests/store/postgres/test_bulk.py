from datetime import date

import pyarrow as pa
import pytest
import sqlalchemy as sa

from bankrisk.store.postgres import bulk

TYPES = {"n": sa.Integer, "day": sa.Date, "x": sa.Double, "text": sa.Text, "yes": sa.Boolean}
ROWS = [
    (1, date(1990, 1, 2), 0.1 + 0.2, 'a, "b" \\ é', True),
    (2, None, None, "", False),
    (3, date(2024, 2, 29), -4.19e-300, None, True),
    (4, date(2024, 3, 1), 1e22, "NULL", False),
]


@pytest.mark.parametrize("short_text", [0, 2_000], ids=["split by Arrow", "split in Python"])
def test_rows_come_back_exactly_and_in_the_order_asked_for(engine, monkeypatch, short_text):
    monkeypatch.setattr(bulk, "_SHORT_TEXT", short_text)
    table = sa.Table("sample", sa.MetaData(), *(sa.Column(n, kind) for n, kind in TYPES.items()))
    written = pa.Table.from_pylist([dict(zip(TYPES, row, strict=True)) for row in ROWS])
    with engine.begin() as connection:
        table.create(connection)
        bulk.copy_rows(connection, "sample", written)
        frame = bulk.read_frame(connection, sa.select(table).order_by(table.c.n.desc()))
        empty = bulk.read_frame(connection, sa.select(table).where(table.c.n > 9))
    assert pa.Table.from_pandas(frame).cast(written.schema).to_pylist() == written.to_pylist()[::-1]
    assert empty.empty
    assert empty.dtypes.equals(frame.dtypes)

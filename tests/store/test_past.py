from datetime import UTC, date, datetime

import pytest
import sqlalchemy as sa

from bankrisk.store import past, properties
from bankrisk.store.directory import groups, registering
from bankrisk.store.directory.groups import Group
from bankrisk.store.inputs import imports
from bankrisk.store.results import fits
from bankrisk.store.tables import every_table
from bankrisk.store.tables.history import history
from bankrisk.store.warning import alerts
from bankrisk.store.warning.alerts import AlertFilter, Episode

DAY = date(2020, 1, 2)


def now(engine):
    with engine.connect() as connection:
        return connection.scalar(sa.select(sa.func.clock_timestamp()))


def entries(engine):
    with engine.connect() as connection:
        return connection.scalar(sa.select(sa.func.count()).select_from(history))


def test_each_time_reads_the_rows_of_that_time(engine):
    moments = [now(engine)]
    for statement in (
        "INSERT INTO properties VALUES ('a', '1')",
        "UPDATE properties SET value = '2'; UPDATE properties SET value = '3'",
        "UPDATE properties SET name = 'b'",
        "DELETE FROM properties",
        "INSERT INTO properties VALUES ('a', '4')",
    ):
        with engine.begin() as connection:
            connection.execute(sa.text(statement))
        moments.append(now(engine))

    def read(moment):
        with past.reading(engine, moment) as connection:
            return properties.get(connection, "a"), properties.get(connection, "b")

    expected = [(None, None), (1, None), (3, None), (None, 3), (None, None), (4, None)]
    assert [read(moment) for moment in moments] == expected
    assert read(None) == read(datetime.max.replace(tzinfo=UTC)) == (4, None)


def test_an_edit_becomes_known_with_its_import_or_else_when_it_commits(engine):
    with engine.begin() as connection:
        import_id = imports.begin(connection, file_name="a.csv", layout="plain", options={})
        registering.create(connection, [registering.Newcomer(["ALPHA"], "ALPHA", "bank")])
        before_the_import = now(engine)
        imports.finish(connection, import_id, {})
        stamp = imports.get(connection, import_id)["known_at"]
    with engine.begin() as connection:
        groups.save(connection, Group("one", "One", ["ALPHA"]))
        before_the_commit = now(engine)

    def members(moment):
        with past.reading(engine, moment) as connection:
            return [group.members for group in groups.listing(connection)]

    assert members(before_the_import) == [[]]
    assert members(stamp) == members(before_the_commit) == [["ALPHA"]]
    assert members(now(engine)) == [["ALPHA"], ["ALPHA"]]


def test_alerts_become_known_with_their_fit_and_an_unchanged_one_leaves_no_history(engine):
    episodes = [Episode("rule", bank, DAY, None, 0.1 + 0.2, "up", "bank") for bank in "AB"]
    record = {"model": "alerts", "subject": "all", "status": "fitted", "settings": {}}
    with engine.begin() as connection:
        alerts.restate(connection, "all", episodes)
        (fit,) = fits.begin(connection, [record | {"code_version": "1", "model_version": 1}])
        fits.finish(connection, [fits.Ending(fit)])
        stamp = fits.get(connection, fit)["known_at"]
        first = alerts.page(connection, AlertFilter("all"), None, 10)
    kept = entries(engine)
    with engine.begin() as connection:
        alerts.restate(connection, "all", episodes)
    assert entries(engine) == kept
    with engine.begin() as connection:
        alerts.restate(
            connection, "all", [episodes[0], Episode("rule", "B", DAY, DAY, 1, "down", "bank")]
        )
    assert entries(engine) == kept + 1
    with past.reading(engine, stamp) as connection:
        assert alerts.page(connection, AlertFilter("all"), None, 10) == first


def test_a_savepoint_that_is_rolled_back_takes_its_edit_with_it(engine):
    start = now(engine)
    with engine.begin() as connection:
        with connection.begin_nested() as trial:
            properties.put(connection, "lost", 1)
            trial.rollback()
        properties.put(connection, "kept", 1)
    for moment, expected in ((start, None), (now(engine), 1)):
        with past.reading(engine, moment) as connection:
            assert properties.get(connection, "kept") == expected


def test_the_past_of_every_table_can_be_read_and_none_written(engine):
    with past.reading(engine, now(engine)) as connection:
        for table in every_table():
            assert list(connection.execute(sa.select(table)).keys()) == table.c.keys()
        with pytest.raises(sa.exc.InternalError, match="read-only"):
            properties.put(connection, "a", 1)

"""What a group's fits keep from day to day spares work, and never changes a result."""

import numpy as np
import pandas as pd
import pytest
import sqlalchemy as sa
from numpy.testing import assert_array_equal

from bankrisk.fitting.engine.contract import WHOLE_HISTORY, Window
from bankrisk.fitting.inputs import cached_histories as cached_panels
from bankrisk.fitting.inputs.cached_histories import Series, history
from bankrisk.fitting.inputs.estimate_grids import members_panel
from bankrisk.quant.systemic import as_known
from bankrisk.quant.systemic.panel import months
from bankrisk.store.directory import institutions
from bankrisk.store.results.fit_caches import GroupCache
from tests.support.panels import DATES, as_quotes, day, spreads_bp

FIVE_YEARS = Series("cds_spread", "senior", 5.0)
MODELS = ("systemic_cds", "systemic_cds_as_known", "alerts")


def assert_cache_reads_as_the_store_does(service, banks=None):
    with service.engine.begin() as connection:
        members = institutions.listing(connection, banks)
        cached = history(GroupCache(connection, "all", saves=True), FIVE_YEARS, members)
        stored = members_panel(connection, "cds_spread", members, "senior", 5.0)
    assert cached.columns == stored.columns
    assert_array_equal(cached.dates, stored.dates)
    assert_array_equal(cached.values, stored.values)
    for flag in ("stale_quote", "spike"):
        assert_array_equal(cached.flagged(flag), stored.flagged(flag))
    return cached


def load(service, grid):
    report = service.load(as_quotes(grid))
    service.fit("hazard")
    return report


def watch(monkeypatch, module, name):
    calls, function = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(given) or function(*given))
    return calls


def test_a_cached_panel_follows_every_kind_of_change(service):
    grid = spreads_bp()[240:290]
    frozen = pd.DataFrame({"BETA": 80.0}, grid.index[10:18])
    saturday = pd.DataFrame({"GAMMA": 900.0}, pd.to_datetime(["2018-12-08"]))
    newcomer = pd.DataFrame({"CHI": 70.0 + np.arange(30)}, DATES[230:260])
    reports = []
    for piece in (grid[:40], grid[40:], frozen, saturday, newcomer):
        reports.append(load(service, piece))
        panel = assert_cache_reads_as_the_store_does(service)
    assert panel.flagged("stale_quote").any()
    assert panel.flagged("spike").any()

    for path, request in (
        (f"/imports/{reports[2]['id']}/withdrawal", None),
        (f"/imports/{reports[3]['id']}/withdrawal", None),
        ("/institutions/CHI/merge", {"into": "ALPHA"}),
    ):
        assert service.http.post(path, json=request).is_success
        service.fit("hazard")
        panel = assert_cache_reads_as_the_store_does(service)
    assert not panel.flagged("spike").any()
    assert_array_equal(panel.dates, DATES[230:290].to_numpy("datetime64[D]"))

    for exit_date, quotes in ((day(270), 30), (None, 50)):
        service.http.patch("/institutions/OMEGA", json={"exited_on": exit_date})
        panel = assert_cache_reads_as_the_store_does(service)
        assert np.isfinite(panel.values[:, -1]).sum() == quotes
    assert_cache_reads_as_the_store_does(service, ["BETA", "OMEGA"])
    load(service, 2 * grid[20:21])
    assert_cache_reads_as_the_store_does(service)


def test_a_fit_that_ends_during_a_read_is_taken_whole(service, monkeypatch):
    grid = spreads_bp()[:30]
    load(service, grid[:-1])
    assert_cache_reads_as_the_store_does(service)
    load(service, grid[-1:])
    read = cached_panels.subjects_panel

    def restated_meanwhile(*which):
        monkeypatch.undo()
        load(service, 2 * grid[["BETA"]])
        return read(*which)

    monkeypatch.setattr(cached_panels, "subjects_panel", restated_meanwhile)
    panel = assert_cache_reads_as_the_store_does(service)
    assert panel.values[:, 1] == pytest.approx(2 * grid["BETA"].to_numpy() / 1e4)


def test_a_new_day_reads_that_day_and_estimates_no_past_month(service, monkeypatch):
    grid = spreads_bp()[:300]
    service.load(as_quotes(grid[:-1]))
    service.fit(*MODELS)
    reads = watch(monkeypatch, cached_panels, "subjects_panel")
    estimates = watch(monkeypatch, as_known, "component_weights")
    service.load(as_quotes(grid[-1:]))
    service.fit(*MODELS)
    today, starts = DATES[299].date(), [month.start for month in months(DATES[:300].to_numpy())]
    assert {read[-1] for read in reads} == {Window(today, today)}
    assert {len(levels) for (levels,) in estimates} == {starts[-1]}

    del reads[:], estimates[:]
    service.load(as_quotes(1.1 * grid[250:251]))
    service.fit(*MODELS)
    later = {start for start in starts if start > 250}
    assert {len(levels) for (levels,) in estimates} == later

    del reads[:], estimates[:]
    (refit,) = service.fit("systemic_cds_as_known", full=True)
    assert [read[-1] for read in reads] == [WHOLE_HISTORY]
    assert [len(levels) for (levels,) in estimates] == starts
    assert refit["rows_written"] == 0


def test_new_bands_are_not_answered_from_months_settled_under_the_old(service):
    def thresholds():
        query = "SELECT array_agg(details -> 'thresholds' ORDER BY date) FROM day_notes"
        return service.scalar(f"{query} WHERE superseded_by IS NULL")

    grid = spreads_bp()[160:]
    service.load(as_quotes(grid[:-1]))
    service.fit("systemic_cds_as_known")
    before = thresholds()
    event = {"date": day(260), "name": "Squeeze", "kind": "market", "band_after": 4}
    assert service.http.post("/events", json=event).is_success
    with service.engine.begin() as connection:
        connection.execute(sa.text("UPDATE pending_fits SET recalibrate = false"))
    service.fit("systemic_cds_as_known")
    from_the_cache = thresholds()
    service.fit("systemic_cds_as_known", full=True)
    assert from_the_cache == thresholds() != before


@pytest.mark.parametrize(
    "damage", ["content = substring(content for 300)", "content = 'x'", "code_version = '0.0'"]
)
def test_an_unreadable_cache_is_made_again(service, damage):
    load(service, spreads_bp()[:5])
    assert_cache_reads_as_the_store_does(service)
    row = "SELECT code_version || length(content) FROM fit_caches"
    sound = service.scalar(row)
    with service.engine.begin() as connection:
        connection.execute(sa.text(f"UPDATE fit_caches SET {damage}"))
    assert_cache_reads_as_the_store_does(service)
    assert service.scalar(row) == sound


def test_no_fit_waits_for_a_cache_and_readers_write_none(service):
    load(service, spreads_bp()[:70])
    service.get("/backtest")
    assert service.scalar("SELECT count(*) FROM fit_caches") == 0
    with service.engine.begin() as first, service.engine.begin() as second:
        second.execute(sa.text("SET LOCAL lock_timeout = '2s'"))
        for number, connection in enumerate((first, second)):
            GroupCache(connection, "all", saves=True).save("entry", {"by": np.array(number)})
    with service.engine.connect() as connection:
        assert GroupCache(connection, "all").load("entry") == {"by": 0}


def test_the_space_of_yesterdays_caches_is_used_again(service):
    grid, sizes = spreads_bp(), []
    service.load(as_quotes(grid[:300]))
    for row in range(300, 310):
        service.load(as_quotes(grid[row : row + 1]))
        service.fit("systemic_cds")
        sizes.append(service.scalar("SELECT pg_table_size('fit_caches')"))
    one_day = service.scalar("SELECT sum(length(content)) FROM fit_caches")
    assert sizes[-1] - sizes[2] < 3 * one_day


def test_a_removed_group_leaves_no_cache(service):
    service.load(as_quotes(spreads_bp()[:70]))
    service.http.put("/groups/two", json={"name": "Two", "members": ["BETA", "GAMMA"]})
    groups = "SELECT array_agg(DISTINCT peer_group) FROM fit_caches"
    service.fit(*MODELS)
    assert service.scalar(groups) == ["all", "two"]
    service.http.delete("/groups/two")
    service.fit(*MODELS)
    assert service.scalar(groups) == ["all"]

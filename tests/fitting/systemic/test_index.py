"""The index, bands and relative risk, from an upload to the REST API."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from bankrisk.fitting.inputs.estimate_grids import IMPLAUSIBLE
from bankrisk.fitting.systemic.catalogue import CDS
from bankrisk.fitting.systemic.levels import read_levels, reference_episodes
from bankrisk.quant.systemic.bands import PAPER_EPISODES
from bankrisk.quant.systemic.views import as_known_view, hindsight_view
from bankrisk.store.directory import groups
from bankrisk.store.results.fit_caches import GroupCache
from tests.support.option_files import plain_chain
from tests.support.panels import DATES, TROUBLE, as_quotes, day, flagged_days, spreads_bp, wide

VIEWS = ("systemic_cds", "systemic_cds_as_known")


@pytest.fixture(scope="module")
def fitted(module_service):
    module_service.load(as_quotes(spreads_bp()))
    module_service.http.put("/groups/two", json={"name": "Two", "members": ["BETA", "GAMMA"]})
    module_service.fit(*VIEWS)
    return module_service


def calibration(service, group="all"):
    fits = service.get("/fits", model="systemic_cds", latest=True)
    return next(fit for fit in fits if fit["institution"] == group)


@pytest.mark.parametrize(("group", "banks"), [("all", slice(None)), ("two", slice(1, 3))])
def test_the_stored_measures_are_the_formulas_worked_by_hand(fitted, group, banks):
    levels = spreads_bp().iloc[:, banks] / 1e4
    # OMEGA's leap is its own, so for three days it is doubted and steers nothing.
    doubted = spreads_bp().assign(OMEGA=lambda g: g["OMEGA"].drop(DATES[TROUBLE:][:3])).isna()
    trusted = levels.mask(doubted[levels.columns])
    vector = np.linalg.eigh(trusted.ffill().cov())[1][:, -1]
    index, sample = (each @ (vector / vector.sum()) for each in (levels, trusted.ffill()))
    expected = {
        "vs_system_cds": levels.sub(index, axis=0),
        "vs_resilient_cds": levels.sub(levels.iloc[:, 0], axis=0),
        "vs_history_cds": (levels - trusted.expanding().mean().shift())["2019-01-01":],
    }
    for measure, values in expected.items():
        stored = wide(fitted, measure, group=group)
        np.testing.assert_allclose(stored[values.columns], values, atol=1e-10)
    np.testing.assert_allclose(wide(fitted, "systemic_index_cds")[group], index, rtol=1e-9)
    least = np.maximum(
        sample.quantile(0.25) * np.array([1.5, 2, 2.5, 3]), [0.01, 0.015, 0.02, 0.025]
    )
    thresholds = np.maximum(np.percentile(sample, [70, 85, 95, 99]), least)
    reached = (index.to_numpy()[:, None] >= thresholds).sum(axis=1)
    assert wide(fitted, "crisis_level_cds")[group].tolist() == reached.tolist()


def test_as_known_a_months_weights_come_from_the_days_before_it(fitted):
    levels = spreads_bp() / 1e4
    vector = np.linalg.eigh(levels[:"2019-05-31"].cov())[1][:, -1]
    weights = dict(zip(levels.columns, vector / vector.sum(), strict=True))
    query = {"institution": "all", "model": VIEWS[1], "end": "2019-06-20", "limit": 1}
    assert fitted.get("/day-notes", **query)[0]["details"]["weights"] == pytest.approx(
        weights, 1e-4
    )
    stored = wide(fitted, "systemic_index_cds_as_known").loc["2019-06", "all"]
    np.testing.assert_allclose(stored, levels.loc["2019-06"] @ pd.Series(weights), rtol=1e-9)


def test_an_event_table_averages_the_weekdays_before_the_date(fitted):
    _, resilient, history = fitted.get("/event-tables", date=day(450))
    spread = (spreads_bp()["OMEGA"] - spreads_bp()["ALPHA"]).to_numpy() / 1e4
    top = resilient["rows"][0]
    assert (top["institution"], top["days"]) == ("OMEGA", [10, 11, 21, 31])
    assert top["means"][0] == pytest.approx(spread[440:450].mean())
    assert top["means"][3] == pytest.approx(spread[390:421].mean())
    assert history["rows"][0]["days"][3] == 9  # its first year has no value
    assert [table["rows"] for table in fitted.get("/event-tables", date="1990-01-01")] == [[]] * 3


def test_a_bank_that_joins_pauses_or_fails_causes_no_unflagged_jump(service):
    calm = np.exp(0.1 * np.sin(np.arange(len(DATES)) / 40))
    grid = pd.DataFrame(np.outer(calm, [60, 80, 400, 300, 900]), DATES, spreads_bp().columns)
    grid.iloc[:100, 2] = grid.iloc[205:225, 3] = grid.iloc[400:, 4] = np.nan
    service.load(as_quotes(grid.round(3)))
    service.http.patch("/institutions/OMEGA", json={"exited_on": day(400)})
    service.fit(*VIEWS)
    for measure in ("systemic_index_cds", "systemic_index_cds_as_known"):
        index = service.estimates(measure)
        assert index["date"].tolist() == [day(row) for row in range(560 - len(index), 560)]
        jumps = set(index["date"][index["value"].pct_change().abs() > 0.01])
        breaks = flagged_days(index, "membership_changed") + flagged_days(index, "reweighted")
        assert {day(225), day(400)} <= jumps <= set(breaks)
        # Only the pause, once the last quote is a week old: not before a listing or after an exit.
        assert flagged_days(index, "renormalised") == [day(row) for row in range(210, 225)]
        assert flagged_days(index, "carried_quote") == [day(row) for row in range(205, 210)]
    assert day(400) in flagged_days(
        service.estimates("vs_system_cds", institution="ALPHA"), "membership_changed"
    )


def test_the_calendar_sets_the_bands_and_a_setting_the_resilient_bank(service):
    service.load(as_quotes(spreads_bp()))
    service.fit(*VIEWS)
    event = {"date": day(450), "name": "Squeeze", "kind": "market", "band_after": 4}
    added = service.http.post("/events", json=event).json()["data"]
    assert [e["id"] for e in service.get("/events") if e["band_after"] == 4] == [added["id"]]
    service.http.patch("/models/systemic_cds/settings", json={"resilient_banks": {"all": "beta"}})
    service.fit(*VIEWS)
    index = wide(service, "systemic_index_cds")["all"]
    assert calibration(service)["parameters"]["thresholds"][3] == pytest.approx(
        index.iloc[450:500].mean()
    )
    for measure in ("vs_resilient_cds", "vs_resilient_cds_as_known"):
        assert set(wide(service, measure)["BETA"]) == {0}

    service.http.put(f"/events/{added['id']}", json=event | {"band_after": None})
    service.fit(*VIEWS)
    assert calibration(service)["calibration_diagnostics"]["episodes"] == 0
    assert service.http.delete(f"/events/{added['id']}").status_code == 204
    assert service.fit(*VIEWS) == []


def test_a_calm_system_is_never_in_crisis_and_banks_without_quotes_get_no_column(service):
    calm = 1 + 0.1 * np.sin(np.arange(400) / 30)
    service.load(
        as_quotes(
            spreads_bp()[:400] * 0 + np.outer(calm, 50.0 * np.arange(1, spreads_bp().shape[1] + 1))
        )
    )
    service.load(plain_chain(day(0), 0.02, "ZETA"))
    service.http.patch("/models/systemic_cds/settings", json={"resilient_banks": {"all": "ZETA"}})
    service.fit(*VIEWS)
    for measure in ("crisis_level_cds", "crisis_level_cds_as_known"):
        assert set(wide(service, measure)["all"]) == {0}
    with service.engine.connect() as connection:
        assert "ZETA" in groups.get(connection, "all").members
        assert "ZETA" not in read_levels(GroupCache(connection, "all"), CDS).banks
    ignored = calibration(service)["calibration_diagnostics"]["resilient_ignored"]
    assert ignored.startswith("ZETA has no five-year CDS spread")


def test_an_implausible_quote_flags_its_days_index_and_steers_nothing(service):
    grid = spreads_bp()[:330]
    slip, gap = grid.copy(), grid.copy()
    slip.iloc[100, 1] *= 1000
    service.load(as_quotes(slip))
    service.fit(*VIEWS)
    doubted = [
        r.date for r in service.estimates("cds_spread").itertuples() if IMPLAUSIBLE & {*r.flags}
    ]
    assert day(100) in doubted
    gap.loc[doubted, "BETA"] = np.nan
    dates, levels = gap.index.to_numpy("datetime64[D]"), gap.to_numpy() / 1e4
    for suffix, view_of in (("", hindsight_view), ("_as_known", as_known_view)):
        index = service.estimates(f"systemic_index_cds{suffix}")
        assert [r.date for r in index.itertuples() if IMPLAUSIBLE & {*r.flags}] == doubted
        assert index["value"].max() > 0.5
        assert index["value"].iloc[-1] == pytest.approx(view_of(dates, levels).index.values[-1])
    own_mean = np.nanmean(levels[:-1, 1])
    assert wide(service, "vs_history_cds")["BETA"].iloc[-1] == pytest.approx(
        levels[-1, 1] - own_mean
    )


def test_a_spike_in_a_week_when_all_rose_is_news_and_counts(service):
    grid = spreads_bp()[:330]
    grid.iloc[100:102] *= [1.4, 3.5, 1.4, 1.4, 1.4]
    service.load(as_quotes(grid))
    service.fit("systemic_cds")
    assert flagged_days(service.estimates("systemic_index_cds"), "spike") == [day(100), day(101)]
    vector = np.linalg.eigh(grid.cov())[1][:, -1]
    assert calibration(service)["parameters"]["weights"]["BETA"] == pytest.approx(
        vector[1] / vector.sum()
    )


def test_a_quote_that_is_repeated_for_months_leaves_the_index(service):
    grid = spreads_bp()
    grid.iloc[440:, -1] = grid.iloc[440, -1]
    service.load(as_quotes(grid))
    service.fit(*VIEWS)
    for measure in ("systemic_index_cds", "systemic_index_cds_as_known"):
        index, others = 1e4 * wide(service, measure)["all"], grid.iloc[:, :-1].max(axis=1)
        assert index[DATES[460]] > others.iloc[460]
        assert (index[DATES[480] :] < others.iloc[480:]).all()


def test_bands_arrive_with_the_first_year_and_then_stand(service):
    for days in (250, 270, 271):
        service.load(as_quotes(spreads_bp()[:days]))
        service.fit("systemic_cds")
        fit = calibration(service)
        assert (fit["parameters"]["thresholds"] is None) == (days == 250)
    assert (fit["first_date"], fit["calibrated_through"]) == (day(270), day(269))


def test_the_seeded_calendar_gives_the_papers_episodes(fitted):
    with fitted.engine.connect() as connection:
        seeded = reference_episodes(connection)
    assert [(e.start, e.end) for e in seeded] == [(e.start, e.end) for e in PAPER_EPISODES]
    years = {date.fromisoformat(e["date"]).year for e in fitted.get("/events") if e["institution"]}
    assert (min(years), max(years)) == (2007, 2024)


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"kind": "failure"}, "needs an institution"),
        ({"name": " "}, "empty"),
        ({"band_before": 2, "band_after": 2}, "one band"),
        ({"date": "9999-12-31"}, "2199"),
    ],
)
def test_a_bad_event_is_refused(fitted, fields, complaint):
    event = {"date": "2020-01-01", "name": "X", "kind": "market"} | fields
    response = fitted.http.post("/events", json=event)
    assert response.status_code == 422
    assert complaint in response.json()["detail"]

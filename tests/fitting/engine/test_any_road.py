"""A result depends on the data that stand, not on the road to them. It holds for every model.

A new model is covered as soon as the demo has its data, and fails here until it has.
"""

import re
import threading
from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
import sqlalchemy as sa

from bankrisk.fitting.engine import registry, runner
from bankrisk.series import SERIES
from bankrisk.store.inputs.imports import input_tables
from bankrisk.store.results import fits
from tests.support import small_market
from tests.support.service import Service

SEED = 14
# Each round ends in a comparison, since a later recalibration would hide one that was missed.
ROUNDS = (("observations", "option_quotes", "bond_trades"), ("cds_quotes", "rates"))
KEYS = ["date", "institution", "tenor", "tier", "currency", "bond", "expiry", "strike", "right"]
UNCHANGED = [*KEYS, "open_interest"]
RANKED_ON = ("2022-09-30", "2023-06-30", "2024-06-28")
RESCUE = {"date": "2024-03-15", "name": "A rescue", "kind": "rescue", "institution": "KEST"}
RESULTS = {
    "estimates": "SELECT measure, subject, tier, peer_group, date, horizons, points, flags "
    "FROM estimates WHERE superseded_by IS NULL ORDER BY 1, 2, 3, 4, 5",
    "notes": "SELECT model, subject, tier, date, reason, details - 'import_id' "
    "FROM day_notes WHERE superseded_by IS NULL ORDER BY 1, 2, 3, 4",
    "alerts": "SELECT rule, subject, peer_group, fired, cleared, score, message "
    "FROM alerts WHERE withdrawn_at IS NULL ORDER BY 1, 2, 3, 4",
}


class Road:
    """Imports, corrections, back-fills and withdrawals at random, and the data that they leave."""

    def __init__(self, service, random):
        self.service, self.random = service, random
        self.standing, self.tables, self.withheld = defaultdict(dict), {}, {}
        assert service.http.post("/events", json=RESCUE).is_success
        for name, frame in small_market.files().items():
            self.withheld[name] = self._some_of(frame) if "date" in frame else frame[:0]
            report = self._load(name, frame.drop(self.withheld[name].index))
            self.tables[name] = {written["table"] for written in report["tables"]}
            self._correct(name)

    def wander(self, tables):
        names = [name for name, own in self.tables.items() if own & set(tables)]
        steps = (self._correct, self._back_fill, self._withdraw)
        moves = [(step, name) for name in names for step in steps]
        for place in self.random.permutation(len(moves)):
            step, name = moves[place]
            step(name)

    def install_cleanly(self, service):
        assert service.http.post("/events", json=RESCUE).is_success
        for name, frames in self.standing.items():
            rows = pd.concat(frames.values())
            rows = rows[~rows.index.duplicated(keep="last")].sort_index()
            service.load(rows, name=f"{name}.csv", confirm=True)

    def _some_of(self, frame):
        """Weeks from the middle of the sample; of one institution or bond, if the file has them."""
        days = np.unique(frame["date"])
        first = self.random.integers(len(days) // 10, len(days) * 2 // 3)
        owner = next((column for column in ("institution", "bond") if column in frame), None)
        last = first + max(len(days) // (10 if owner else 40), 1)
        rows = frame[frame["date"].between(days[first], days[last])]
        if owner:
            rows = rows[rows[owner] == self.random.choice(rows[owner])]
        return rows

    def _correct(self, name):
        frame = small_market.files()[name]
        numbers = frame.select_dtypes("number").columns.difference(UNCHANGED)
        if "date" not in frame or numbers.empty:
            return
        rows = self._some_of(frame)
        rows = rows.drop(self.withheld[name].index, errors="ignore")
        factor = self.random.uniform(1.01, 1.03) if "bond" in rows else self.random.uniform(1.2, 2)
        if len(rows):
            self._load(name, rows.assign(**{column: rows[column] * factor for column in numbers}))

    def _back_fill(self, name):
        if len(rows := self.withheld[name]):
            self._load(name, rows)

    def _withdraw(self, name):
        """A correction from before the last fit, so that the sample held it."""
        if import_id := next(iter(list(self.standing[name])[1:]), None):
            assert self.service.http.post(f"/imports/{import_id}/withdrawal").is_success
            del self.standing[name][import_id]

    def _load(self, name, rows):
        report = self.service.load(rows, name=f"{name}.csv", confirm=True)
        self.standing[name][report["id"]] = rows
        return report


def results(service):
    with service.engine.connect() as connection:
        found = {name: connection.execute(sa.text(sql)).all() for name, sql in RESULTS.items()}
        latest = fits.listing(connection, fits.FitFilter(latest=True))
    kept = ("model", "subject", "status", "parameters", "calibrated_through")
    found["fits"] = sorted([fit[name] for name in kept] for fit in latest)
    # These models store no estimates. What they keep shows in the routes' answers.
    found["ranking"] = [[day, service.get("/ranking", date=day)] for day in RANKED_ON]
    found["accounts"] = [
        [bank, service.get("/ranking/accounts", institution=bank)] for bank in small_market.SMALL
    ]
    return found


def same(one, other):
    if isinstance(one, float) and isinstance(other, float):
        return abs(one - other) <= 1e-9 * max(abs(one), abs(other))
    if isinstance(one, dict) and isinstance(other, dict):
        return one.keys() == other.keys() and all(same(one[key], other[key]) for key in one)
    if isinstance(one, list | sa.Row) and isinstance(other, list | sa.Row):
        return len(one) == len(other) and all(map(same, one, other))
    return one == other


def differences(found, expected):
    """The first row that differs, for each table and each measure or model in it."""
    wrong = {}
    for table in expected:
        by_name = defaultdict(lambda: ([], []))
        for side, rows in enumerate((found[table], expected[table])):
            for row in rows:
                by_name[row[0]][side].append(row)
        for name, (ours, theirs) in by_name.items():
            if ours != theirs and not same(ours, theirs):
                pairs = (pair for pair in zip(ours, theirs, strict=False) if not same(*pair))
                wrong[table, name] = next(pairs, (len(ours), len(theirs)))
    return wrong


@pytest.fixture
def reads(service, monkeypatch):
    """The input tables and series that each model's fits have asked the database for."""
    found, fitting, fit = defaultdict(set), threading.local(), runner._fit

    def watched_fit(model, *arguments):
        fitting.model = model.id
        try:
            return fit(model, *arguments)
        finally:
            fitting.model = None

    def note(connection, cursor, statement, parameters, *_):
        if model := getattr(fitting, "model", None):
            found[model] |= set(re.findall(r"(?:FROM|JOIN) (\w+)", statement)) & {*input_tables()}
            if re.search(r"(?:FROM|JOIN) observations", statement):
                found[model] |= set(re.findall(r"'(\w+)'", f"{statement} {parameters}")) & {*SERIES}

    monkeypatch.setattr(runner, "_fit", watched_fit)
    sa.event.listen(service.engine, "before_cursor_execute", note)
    return found


def test_every_model_ends_as_in_a_clean_installation(service, databases, reads):
    road = Road(service, np.random.default_rng(SEED))
    service.fit()
    before, moved = results(service), set()
    answered = {model for model, _, status, *_ in before["fits"] if status == "fitted"}
    idle = {f["model"]: f["reason"] for f in service.get("/fits") if f["model"] not in answered}
    assert answered == set(registry.models()), f"The small market has too little for {idle}"
    assert "market_cap" in reads["merton"]
    undeclared = {
        (model.id, name)
        for model in registry.models().values()
        for name in reads[model.id] - {*model.inputs, *model.watches, *(model.series or SERIES)}
    }
    assert undeclared == set()

    for tables in ROUNDS:
        road.wander(tables)
        service.fit()
        with databases.fresh_engine() as engine:
            clean = Service(engine)
            road.install_cleanly(clean)
            clean.fit()
            expected = results(clean)
        assert differences(results(service), expected) == {}, tables
        for table, name in differences(before, expected):
            moved.add(registry.estimator(name).id if table == "estimates" else name)
            moved.add(table)
        before = expected
    assert moved >= set(registry.models()), "The road never changes some model's results."

"""What the migration that begins the history makes of a database's earlier times."""

import runpy

import sqlalchemy as sa
from alembic.migration import MigrationContext
from alembic.operations import Operations

from bankrisk.bundled import bundled_folder
from tests.support.made_up import cds_history


def begin_the_history_again(service):
    """As if the database had come this far under a release without one."""
    migration = runpy.run_path(str(bundled_folder("migrations") / "versions/0009_history.py"))
    with service.engine.begin() as connection:
        drop = "DROP TABLE history, edits; DROP FUNCTION bankrisk_close_edit CASCADE"
        connection.execute(sa.text(drop))
        with Operations.context(MigrationContext.configure(connection)):
            migration["upgrade"]()


def test_arrivals_merges_and_alerts_are_dated_from_the_logs(service):
    def answers(**when):
        latest = {"measure": "cds_spread", "horizon": 5} | when
        return [
            *(service.get(path, **when) for path in ("/institutions", "/groups", "/alerts")),
            *(service.get("/estimates/latest", institution=name, **latest) for name in names),
        ]

    names = ("Credit Suisse", "CS", "Beta Bank", "UBS")
    quotes = cds_history((*names[::2], "UBS", "GAMMA", "DELTA"), days=150)
    service.load(quotes[quotes["tenor"].isin(["1Y", "5Y"])])
    members = {"name": "Three", "members": ["CS", "GAMMA", "DELTA"]}
    assert service.http.put("/groups/three", json=members).is_success
    recorded = {}
    for duplicate, keeper in (("CS", "Beta Bank"), ("Beta Bank", "UBS")):
        service.fit("systemic_cds", "alerts")
        recorded[service.now()] = answers()
        assert service.http.post(
            f"/institutions/{duplicate}/merge", json={"into": keeper}
        ).is_success
    service.load(cds_history(["NEWCOMER"], days=1))
    service.fit("alerts")

    begin_the_history_again(service)
    for moment, expected in recorded.items():
        assert expected[2], "there are alerts to compare"
        assert answers(as_of=moment) == expected
    for name in ("Beta Bank", "CS"):
        assert service.http.post(f"/institutions/{name}/unmerge").is_success
    first = next(iter(recorded.values()))
    assert [each for each in service.get("/institutions") if each["id"] != "NEWCOMER"] == first[0]
    assert service.get("/groups")[1] == first[1][1]

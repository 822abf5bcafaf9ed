"""Pruning the record of fits."""

from bankrisk.store.postgres import pruning
from tests.support.made_up import cds_history, curve

UNTRACED = "SELECT count(*) FROM estimates WHERE fit_id NOT IN (SELECT id FROM fits)"


def test_only_the_fits_that_nothing_needs_are_pruned(service):
    def answers(**query):
        latest = service.get("/fits", latest=True, **query)
        return latest, service.get("/estimates", measure="systemic_index_cds", **query)

    def add_day(days):
        report = service.load(cds_history(days=days))
        return report, {fit["id"] for fit in service.fit("systemic_cds")}

    _, first = add_day(60)
    early = service.now()
    _, appended = add_day(61)
    report, withdrawn = add_day(62)
    service.http.post(f"/imports/{report['id']}/withdrawal")
    withdrawing = {fit["id"] for fit in service.fit("systemic_cds")}
    service.load(curve("2020-03-26", "ALPHA", {"5Y": 70}))
    standing = {fit["id"] for fit in service.fit("systemic_cds")}
    cut = service.scalar("SELECT clock_timestamp()")
    _, later = add_day(63)
    before, every = (answers(), answers(as_of=cut.isoformat())), service.get("/fits")

    with service.engine.begin() as connection:
        counted = pruning.prune(connection, cut, dry_run=True)
        assert pruning.prune(connection, cut) == counted
    # The last fits of the two banks that had no new quote still stood at the cut.
    stood = {f["id"] for f in every if f["institution"] in ("BETA", "GAMMA")} & withdrawing
    kept = {fit["id"] for fit in service.get("/fits")}
    assert kept == first | appended | stood | standing | later
    assert counted["fits"] == len(withdrawn | withdrawing) - len(stood) == 6
    assert (answers(), answers(as_of=cut.isoformat())) == before
    assert service.scalar(UNTRACED) == 0
    assert "pruned" in service.http.get("/fits", params={"as_of": early}).text

"""Every reading route answers with `as_of` as it did then, whatever has been changed since.

The routes come from the OpenAPI document. A new one fails here until `change_everything` changes
its answer, or it is listed as holding no data, or it refuses `as_of` (see api/query_parameters.py).
"""

import re
import zipfile
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import sqlalchemy as sa

from bankrisk.api import PREFIX
from bankrisk.store.postgres import backups
from bankrisk.store.tables import every_table
from tests.support.made_up import cds_history, curve, flat_rates
from tests.support.option_files import plain_chain
from tests.support.service import Service

BANKS = ("ALPHA", "BETA", "GAMMA", "DELTA", "OMEGA")
QUOTES = cds_history(BANKS, days=300)
DATES = QUOTES["date"].unique()
DAY = f"{DATES[280]:%Y-%m-%d}"
ONE_SERIES = "measure=cds_spread&group=pack"

# Other requests than the bare path. BETA is merged away, and the group `gone` removed.
REQUESTS = {
    "/alerts": ["/alerts", "/alerts?group=pack&institution=BETA", "/alerts?acknowledged=true"],
    "/alerts/by-bank": ["/alerts/by-bank", "/alerts/by-bank?group=pack"],
    "/backtest": ["/backtest", "/backtest?group=gone"],
    "/cds/conversion": [f"/cds/conversion?date={DAY}&spread=0.03"],
    "/cds/quotes": [f"/cds/quotes?institution=BETA&date={DAY}"],
    "/curve-models/curves": ["/curve-models/curves?institution=ALPHA&state=3"],
    "/curve-models/history": ["/curve-models/history?institution=ALPHA&model=df&format=csv"],
    "/day-notes": ["/day-notes?institution=BETA"],
    "/estimates": [
        "/estimates?institution=pack&limit=500",
        f"/estimates?format=csv&start={DAY}&end={DAY}",
        "/estimates?measure=share_price,rates&institution=all&format=csv",
    ],
    "/estimates/by-kind": [f"/estimates/by-kind?{ONE_SERIES}"],
    "/estimates/comparison": [f"/estimates/comparison?{ONE_SERIES}&institution=BETA"],
    "/estimates/cross-section": [f"/estimates/cross-section?{ONE_SERIES}"],
    "/estimates/latest": ["/estimates/latest", "/estimates/latest?measure=market_cap"],
    "/estimates/means": [f"/estimates/means?{ONE_SERIES}&institution=pack"],
    "/estimates/peer-curve": [f"/estimates/peer-curve?{ONE_SERIES}"],
    "/estimates/series": ["/estimates/series?institution=Second&horizon=5"],
    "/estimates/sources": ["/estimates/sources?model=hazard&institution=all"],
    "/event-tables": [f"/event-tables?date={DAY}&group=pack"],
    "/fits": ["/fits", "/fits?latest=true&institution=pack"],
    "/fits/{fit_id}": ["/fits/1", "/fits/{next_fit}"],
    "/imports/{import_id}": ["/imports/{mistake}"],
    "/institutions/{name}": ["/institutions/Second", "/institutions/GAMMA"],
    "/methods/{method_id}": ["/methods/merton"],
    "/options/quotes": [f"/options/quotes?institution=BETA&date={DAY}"],
    "/packs/{name}": ["/packs/weekly", "/packs/Dropped"],
    "/ranking": [
        "/ranking",
        f"/ranking?group=pack&date={DAY}&format=csv",
        "/ranking?group=gone&by=accounts",
        "/ranking?institution=OMEGA&last_ranked=true",
    ],
    "/ranking/accounts": ["/ranking/accounts?institution=Second&group=pack"],
    "/templates/{template_id}": ["/templates/cds"],
}
# These describe the release.
WITHOUT_DATA = {"/alert-signals", "/flags", "/methods", "/methods/{method_id}", "/templates"}
WITHOUT_DATA |= {"/templates/{template_id}", "/ranking/signals"}
# They only decide whether a cache is current, and a rewound connection loads none.
NO_PART_OF_AN_ANSWER = {"pending_fits"}


def send(service, method, path, **body):
    response = service.http.request(method, path, json=body or None)
    assert response.is_success, response.text
    return response


def capital(percent):
    rows = [(day, bank) for day in ("2020-06-30", "2020-09-30") for bank in BANKS]
    ratios = percent + np.arange(len(rows)) / 4
    return pd.DataFrame(rows, columns=["date", "institution"]).assign(equity_to_assets_pct=ratios)


def fill(service):
    """Returns the ids that the requests name."""
    noise = np.random.default_rng(3).normal(0, 0.01, (len(DATES), 1 + len(BANKS)))
    prices = pd.DataFrame(50 * np.exp((noise[:, 1:] + noise[:, :1]).cumsum(0)), DATES, BANKS)
    prices = prices.rename_axis(index="date", columns="institution").stack()
    service.load(prices.reset_index(name="share_price").assign(market_cap_m=1000))
    service.load(pd.DataFrame({"date": DATES, "market_index": np.exp(noise[:, 0].cumsum())}))
    service.load(pd.DataFrame({"date": "2020-03-31", "institution": BANKS, "liabilities_m": 9000}))
    service.load(QUOTES[(QUOTES["institution"] == "ALPHA") | (QUOTES["tenor"] == "5Y")])
    service.load(plain_chain(DAY, 0.03, "BETA"))
    service.load(capital(6))
    for pack in ("Weekly", "Dropped"):
        send(service, "POST", "/packs", name=pack, charts=[{"page": "/", "chart": "index"}])
    mistake = service.load(flat_rates([DAY], 9))["id"]
    send(service, "PATCH", "/institutions/BETA", add_aliases=["Second"])
    send(service, "PUT", "/groups/pack", name="Pack", members=BANKS[1:])
    send(service, "PUT", "/groups/gone", name="Gone", members=["BETA"])
    send(service, "PUT", "/watchlists/mine", name="Mine", members=["BETA"])
    send(service, "POST", "/events", date=DAY, name="A fall", kind="failure", institution="Second")
    service.fit()
    send(service, "PUT", f"/alerts/{service.get('/alerts')[0]['id']}/acknowledgement", note="Seen")
    return {"mistake": mistake, "next_fit": service.get("/fits", limit=1)[0]["id"] + 1}


def change_everything(service, ids):
    send(service, "POST", "/institutions/BETA/merge", into="DELTA")
    send(service, "PUT", "/groups/pack", name="Another pack", members=["ALPHA", "DELTA", "OMEGA"])
    send(service, "DELETE", "/groups/gone")
    send(service, "PATCH", "/institutions/GAMMA", kind="nonbank", name="Gamma Oil", country="NO")
    send(service, "PATCH", "/institutions/OMEGA", exited_on=f"{DATES[250]:%Y-%m-%d}")
    service.load(curve(DAY, "ALPHA", {"5Y": 95}), name="mended.csv")
    service.load(flat_rates([DAY], 2, "EUR"))
    service.load(capital(7).query("institution == 'DELTA'"))
    send(service, "PUT", "/packs/weekly", name="Monthly")
    send(service, "DELETE", "/packs/dropped")
    mapped = f"date,institution,tenor,bp\n{DAY},NEWCOMER,5Y,120\n"
    service.load(mapped, map="spread_bp=bp", save_mapping="short")
    send(service, "POST", f"/imports/{ids['mistake']}/withdrawal")
    send(service, "PATCH", "/models/hazard/settings", senior_recovery=0.3)
    send(service, "PATCH", "/models/srisk/settings", market_fall=0.2)
    rules = service.get("/alert-rules")
    send(service, "DELETE", f"/alert-rules/{rules[0]['id']}")
    send(service, "PUT", "/alert-rules/jump", name="Any rise", signal="jump", threshold=0.05)
    send(service, "DELETE", f"/events/{service.get('/events')[-1]['id']}")
    send(service, "POST", "/events", date=DAY, name="Saved", kind="rescue", institution="ALPHA")
    (seen, *_) = service.get("/alerts", acknowledged=True)
    send(service, "DELETE", f"/alerts/{seen['id']}/acknowledgement")
    service.fit()


def answer(service, request, **more):
    response = service.http.get(request, params=dict(pairs(request), **more))
    if not response.headers["content-type"].endswith("json"):
        return response.status_code, response.text
    body = response.json()
    body.get("meta", {}).pop("as_of", None)
    return response.status_code, body


def pairs(request):
    return [pair.split("=") for pair in request.partition("?")[2].split("&") if pair]


def reading_routes(service, *, refusing):
    paths = service.api.openapi()["paths"]
    reads = {path.removeprefix(PREFIX): ops["get"] for path, ops in paths.items() if "get" in ops}
    return {path: get for path, get in reads.items() if ("x-refuses-as-of" in get) == refusing}


@pytest.fixture(scope="module")
def past(module_service):
    """The requests of each route, and their answers before everything changed."""
    service, ids = module_service, fill(module_service)
    routes = reading_routes(service, refusing=False)
    assert REQUESTS.keys() | WITHOUT_DATA <= routes.keys()
    assert all("as_of" in [each["name"] for each in get["parameters"]] for get in routes.values())
    asked = {route: [r.format_map(ids) for r in REQUESTS.get(route, [route])] for route in routes}
    # Downloads enter the audit log, so that is read last.
    requests = sorted((each for own in asked.values() for each in own), key="/audit".__eq__)
    recorded = {request: answer(service, request) for request in requests}
    failed = {request: body for request, (status, body) in recorded.items() if status != 200}
    assert list(failed) == [f"/fits/{ids['next_fit']}"], failed
    then = service.now()
    change_everything(service, ids)
    return SimpleNamespace(asked=asked, recorded=recorded, then=then)


def tables_with_a_past(service):
    kept = "SELECT array_agg(tgrelid::regclass::text) FROM pg_trigger WHERE tgname = 'keep_history'"
    vintaged = {table.name for table in every_table() if "writer" in table.info}
    return {*service.scalar(kept), *vintaged, "imports", "fits", "audit_log"}


def test_every_reading_route_answers_as_it_did(module_service, past):
    service, read = module_service, set()
    today = {request: answer(service, request) for request in past.recorded}
    changed = {request for request in today if today[request] != past.recorded[request]}
    assert {route for route, own in past.asked.items() if not changed & set(own)} == WITHOUT_DATA

    @sa.event.listens_for(service.engine, "after_cursor_execute")
    def note(connection, cursor, statement, *_):
        if statement.endswith("as_it_stood"):
            read.update(
                re.findall(r"(?:FROM|JOIN) (\w+)", statement.rpartition("SELECT * FROM (")[2])
            )

    for request, recorded in past.recorded.items():
        assert answer(service, request, as_of=past.then) == recorded, request
        if request != "/audit":
            assert answer(service, request) == today[request], f"{request} gives the past as today"
    read &= {table.name for table in every_table()}
    assert {"packs", "estimates"} <= read
    assert read - tables_with_a_past(service) <= NO_PART_OF_AN_ANSWER


def contents(service):
    with service.engine.connect() as connection:
        rows = {t.name: connection.execute(sa.select(t)) for t in every_table()}
        return {name: sorted(map(str, own)) for name, own in rows.items()}


def test_a_backup_carries_every_table_and_the_past(module_service, past, databases, tmp_path):
    with (tmp_path / "backup.zip").open("wb") as file:
        backups.write(module_service.engine, file)
    original = contents(module_service)
    with databases.fresh_engine() as engine:
        with engine.begin() as connection:
            backups.restore(connection, zipfile.Path(tmp_path / "backup.zip"))
        engine.dispose()
        restored = Service(engine)
        lost = {name for name, rows in contents(restored).items() if rows != original[name]}
        # Jobs that were waiting are cancelled.
        assert lost == {"fit_caches", "jobs"}
        assert restored.scalar("SELECT count(*) FROM jobs") == len(original["jobs"])
        # An edit after the restore joins the history that came with it.
        send(restored, "PATCH", "/institutions/ALPHA", name="Alpha Group")
        for request, recorded in past.recorded.items():
            assert answer(restored, request, as_of=past.then) == recorded, request


def test_the_other_routes_refuse_it_and_tell_only_of_the_service(module_service):
    service = module_service
    for route in reading_routes(service, refusing=True):
        response = service.http.get(route.format_map(AnyId()), params={"as_of": "2024-01-31"})
        assert response.status_code == 422, route
        assert "keeps no past" in response.json()["detail"]


class AnyId(dict):
    def __missing__(self, name):
        return 1

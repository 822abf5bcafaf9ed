"""Record what later releases have to keep working.

python -m tests.compatibility.record openapi     rewrites openapi.json
python -m tests.compatibility.record quant       rewrites quant.json
python -m tests.compatibility.record database    writes databases/SCHEMA, of made-up data
"""

import argparse
import hashlib
import io
import json
import shutil
import tempfile
import zipfile
from pathlib import Path

from bankrisk.config import Config
from bankrisk.fitting.engine import registry
from bankrisk.operations.importing.templates import TEMPLATES
from bankrisk.store.postgres import backups
from bankrisk.store.postgres.database import open_database
from tests.compatibility.quant_names import offered
from tests.support.made_up import cds_history, curve
from tests.support.service import Service

SNAPSHOT = Path(__file__).parent / "openapi.json"
QUANT = Path(__file__).parent / "quant.json"
DATABASES = Path(__file__).parent / "databases"
ACCOUNT = {"name": "keeper", "password": "a made-up password"}


def answer(service, path):
    """A reply's data; for CSV, which is long, its hash."""
    response = service.http.get(path)
    assert response.status_code == 200, response.text
    if "format=csv" in path:
        return hashlib.sha256(response.content).hexdigest()
    return response.json()["data"]


def fill(service):
    """Something in each kind of table, in two vintages. Returns the time between those."""
    assert service.http.post("/accounts", json=ACCOUNT | {"role": "admin"}).is_success
    assert service.http.post("/session", json=ACCOUNT).is_success
    quotes = cds_history(("ALPHA", "BETA"))
    service.load(quotes[quotes["date"].dt.is_month_end | quotes["date"].dt.day.eq(15)])
    for template in TEMPLATES:
        service.load(template.as_csv(), name=f"{template.id}.csv")
    assert service.http.put("/groups/pair", json={"name": "A", "members": ["BETA"]}).is_success
    assert service.http.patch("/models/hazard/settings", json={"senior_recovery": 0.35}).is_success
    service.fit()
    between = service.now().replace("+00:00", "Z")
    service.load(curve("2020-01-31", "ALPHA", {"5Y": 77}))
    service.fit()
    return between


def record_database(service):
    between, measures = fill(service), ",".join(registry.measures())
    paths = [
        f"/estimates?format=csv&measure={measures}",
        f"/estimates?format=csv&measure={measures}&as_of={between}",
        "/estimates/latest?measure=cds_pd,distance_to_default&institution=ALPHA",
        "/cds/quotes?institution=ALPHA&date=2020-01-31",
        "/fits?model=distance&institution=ALPHA",
        "/imports/1",
        "/institutions",
        "/groups",
        "/accounts",
    ]
    answers = {path: answer(service, path) for path in paths}
    backup = io.BytesIO()
    folder = DATABASES / backups.write(service.engine, backup).revision
    shutil.rmtree(folder, ignore_errors=True)
    zipfile.ZipFile(backup).extractall(folder)
    (folder / "answers.json").write_text(json.dumps(answers, indent=1) + "\n")


def record_openapi(service):
    SNAPSHOT.write_text(json.dumps(service.api.openapi(), indent=1, sort_keys=True) + "\n")


def record_quant(_service):
    rows = [f" {json.dumps(name)}: {json.dumps(call)}" for name, call in offered().items()]
    QUANT.write_text("{\n" + ",\n".join(rows) + "\n}\n")


def main():
    recorders = {"openapi": record_openapi, "quant": record_quant, "database": record_database}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", nargs="+", choices=recorders)
    wanted = parser.parse_args().what
    with (
        tempfile.TemporaryDirectory() as home,
        open_database(Config(home=Path(home), database_url=None)) as engine,
    ):
        for what in dict.fromkeys(wanted):
            recorders[what](Service(engine))


if __name__ == "__main__":
    main()

"""The service in this process, driven through its REST API."""

from pathlib import Path

import pandas as pd
import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient

from bankrisk.api import PREFIX
from bankrisk.api.app import create_api
from bankrisk.jobs.fit_job import FitJob


class Service:
    def __init__(self, engine):
        self.engine = engine
        self.api = create_api(engine)
        self.http = self.client()

    def client(self, token=None, address="127.0.0.1"):
        headers = {"authorization": f"Bearer {token}"} if token else {}
        url = f"http://localhost{PREFIX}"
        return TestClient(self.api, base_url=url, headers=headers, client=(address, 50000))

    def get(self, path, **parameters):
        """A successful reply's data."""
        response = self.http.get(path, params=parameters)
        assert response.status_code == 200, response.text
        return response.json()["data"]

    def upload(self, content, name="upload.csv", **options):
        """`content` is a path, a frame, text or bytes. Returns the response."""
        if isinstance(content, Path):
            content, name = content.read_bytes(), content.name
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        return self.http.post("/imports", files={"file": (name, content)}, data=options)

    def load(self, content, **options):
        """Upload a file that must be accepted; returns the report."""
        response = self.upload(content, **options)
        assert response.status_code in (200, 201), response.text
        return response.json()["data"]

    def fit(self, *models, expect="succeeded", **request):
        """Run a job here and now; returns the fits that it made."""
        job = self.http.post("/jobs", json={"models": models, **request}).json()["data"]
        FitJob(self.engine, job["id"], threads=2, should_stop=lambda: False).run()
        job = self.get(f"/jobs/{job['id']}")
        assert job["status"] == expect, job["error"]
        return [fit for fit in self.get("/fits", limit=1000) if fit["job_id"] == job["id"]]

    def estimates(self, measure, **parameters):
        """Every matching row, as a frame."""
        rows, parameters = [], parameters | {"measure": measure, "limit": 100_000}
        while True:
            reply = self.http.get("/estimates", params=parameters).json()
            rows += reply["data"]
            if not (cursor := reply["meta"]["next_cursor"]):
                break
            parameters["cursor"] = cursor
        columns = ["date", "institution", "measure", "tier", "horizon", "value", "flags", "fit_id"]
        return pd.DataFrame(rows, columns=columns)

    def now(self):
        """The database's clock, for `as_of`."""
        return self.scalar("SELECT clock_timestamp()").isoformat()

    def scalar(self, query):
        with self.engine.connect() as connection:
            return connection.scalar(sa.text(query))


@pytest.fixture
def service(engine):
    return Service(engine)


@pytest.fixture(scope="module")
def module_service(databases):
    """One database for a whole module, for tests that only read what a costly fit stored."""
    with databases.fresh_engine() as engine:
        yield Service(engine)

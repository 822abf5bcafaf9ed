"""The Python client, against a made-up server on this machine."""

import json
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest

from bankrisk import client as module
from bankrisk.client import Client, ServiceError, ServiceWarning
from tests.conftest import ROOT

ROW = {"date": "2024-01-02", "institution": "C", "horizon": None, "value": 0.01}


def reply(rows, warnings=(), **meta):
    return 200, {}, {"data": rows, "meta": meta, "warnings": list(warnings)}


@pytest.fixture
def server(monkeypatch):
    """Gives its `replies` in turn, and keeps what was `asked` and how long the client `waited`."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            made.asked.append((address.path, parse_qs(address.query), self.headers))
            status, headers, body = made.replies.pop(0)
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as made:
        made.asked, made.waited, made.url = [], [], f"http://127.0.0.1:{made.server_port}"
        monkeypatch.setattr(module.time, "sleep", made.waited.append)
        threading.Thread(target=made.serve_forever, args=[0.01]).start()
        yield made
        made.shutdown()


def test_pages_are_joined_and_each_carries_the_token_and_the_time(server):
    server.replies = [reply([ROW], ["Mind"], next_cursor="next"), reply([ROW], ["Mind"])]
    client = Client(f"{server.url}/risk/api/v1/", "secret\n", as_of="2024-02-01")
    with pytest.warns(ServiceWarning, match="Mind") as warned:
        rows = client.estimates("cds_pd", iter(["C", "JPM"]), start=pd.Timestamp("2024-01-01"))
    assert (len(rows), len(warned), warned[0].filename) == (2, 1, __file__)
    assert (rows["date"][0], rows["horizon"].dtype) == (pd.Timestamp("2024-01-02"), float)
    path, query, headers = server.asked[1]
    assert (path, headers["authorization"]) == ("/risk/api/v1/estimates", "Bearer secret")
    wanted = {"institution": ["C", "JPM"], "start": ["2024-01-01"], "as_of": ["2024-02-01"]}
    assert query.items() >= (wanted | {"cursor": ["next"]}).items()


def test_an_empty_answer_has_its_columns_and_an_empty_list_is_not_everything(server):
    server.replies = [reply([])]
    assert {"institution", "rank", "score", "evidence"} <= set(Client(server.url).ranking())
    with pytest.raises(ValueError, match="institution is an empty list"):
        Client(server.url).latest("cds_pd", [])


def test_passing_trouble_is_retried_and_a_refusal_is_not(server):
    busy = (429, {"Retry-After": "7"}, {"detail": "Later."})
    server.replies = [(503, {}, b"down"), busy, reply([ROW]), (404, {}, {"detail": "No such."})]
    client = Client(server.url)
    assert (len(client.latest()), server.waited) == (1, [0.5, 7])
    with pytest.raises(ServiceError, match=r"^No such\.$") as refusal:
        client.latest()
    assert (refusal.value.status, len(server.asked)) == (404, 4)


def test_another_service_and_a_silent_one_are_named(server):
    server.replies = [(200, {}, b"<html>")]
    with pytest.raises(ServiceError, match="not as bankrisk does"):
        Client(server.url).latest()
    server.shutdown()
    with pytest.raises(ServiceError, match=f"{server.url} is not answering"):
        Client(server.url, timeout=0.01, retries=2).latest()
    assert server.waited == [0.5, 1]


def test_it_imports_nothing_heavier_than_httpx_and_pandas():
    script = """import sys, httpx, pandas
before = set(sys.modules)
import bankrisk.client
print(sorted(set(sys.modules) - before))"""
    found = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT / "backend", text=True)
    assert found == "['bankrisk', 'bankrisk.client']\n"

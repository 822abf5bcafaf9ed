"""The FDIC, the US Treasury and the ECB on loopback, with made-up data and faults on demand."""

import json
import threading
from contextlib import contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd

TREASURY_TENORS = ["1 Mo", "1.5 Month", *(f"{n} Mo" for n in (2, 3, 4, 6))]
TREASURY_TENORS += [f"{n} Yr" for n in (1, 2, 3, 5, 7, 10, 20, 30)]
TREASURY_HEADER = "Date," + ",".join(f'"{tenor}"' for tenor in TREASURY_TENORS) + "\n"
ECB_HEADER = (
    "KEY,FREQ,REF_AREA,CURRENCY,PROVIDER_FM,INSTRUMENT_FM,PROVIDER_FM_ID,DATA_TYPE_FM,"
    "TIME_PERIOD,OBS_VALUE\n"
)
ECB_KEY = "YC.B.U2.EUR.4F.G_N_A.SV_C_YM"
FIRST_CERTIFICATE = 700_000
_FAULTS = {
    "429": (429, b"{}", {"Retry-After": "0"}),
    "429 for an hour": (429, b"{}", {"Retry-After": "3600"}),
    "500": (500, b"", {}),
    "400": (400, json.dumps({"errors": [{"detail": "no such field"}]}).encode(), {}),
    "empty": (200, b"", {}),
    "html": (200, b"<!DOCTYPE html>\n<html>Down for maintenance</html>\n", {}),
}


class Publishers:
    """`faults` are spent on the next requests, one each; None lets one through."""

    def __init__(self, banks=5, quarters=3, largest_page=10_000, closed_for_each_open=0):
        self.today = pd.Timestamp(datetime.now(UTC).date())
        last = (self.today - pd.Timedelta(days=50)).to_period("Q") - 1
        self.quarters = [(last - back).end_time.normalize() for back in range(quarters)]
        self.banks, self.largest_page = banks, largest_page
        self.closed_for_each_open = closed_for_each_open
        self.faults, self.requests = [], []
        self.stalled, self.released = threading.Event(), threading.Event()
        self.amendments, self.failures, self.revisions = {}, [], {}

    def institutions(self, _):
        return [
            {"CERT": FIRST_CERTIFICATE + n, "NAME": f"Simulated Bank {n}", "ASSET": 1e6 + n}
            | {"FED_RSSD": str(9_000_000 + n), "RSSDHCR": str(9_500_000 + n // 2)}
            | {"ACTIVE": 1, "ENDEFYMD": "12/31/9999"}
            | ({"ACTIVE": 0, "ENDEFYMD": "06/30/1995", "RSSDHCR": ""} if n >= self.banks else {})
            for n in range(self.banks * (1 + self.closed_for_each_open))
        ]

    def financials(self, query):
        day = query["filters"].removeprefix("REPDTE:")
        if pd.Timestamp(day) not in self.quarters:
            return []
        spread = np.random.default_rng(int(day)).lognormal(0, 0.25, (self.banks, 6))
        assets = 1e6 + np.arange(self.banks)
        shares = {"EQ": 0.1, "DEPUNINS": 0.25, "BRO": 0.03, "NCLNLS": 0.006, "NTLNLS": 0.001}
        fixed = {"ASSET": 1, "DEP": 0.8, "LNLSNET": 0.6, "LNATRES": 0.008, "ORE": 0.001}
        fixed |= {"SCHA": 0.1, "SCHF": 0.09, "SCAA": 0.1, "SCAF": 0.095}
        frame = pd.DataFrame(
            {name: assets * share * spread[:, n] for n, (name, share) in enumerate(shares.items())}
            | {name: assets * share for name, share in fixed.items()}
        ).round()
        frame = frame.assign(REPDTE=day, ROA=spread[:, 5], RBC1RWAJ=13 * spread[:, 0])
        rows = frame.assign(CERT=FIRST_CERTIFICATE + frame.index).to_dict("records")
        return [row | self.amendments.get((row["CERT"], day), {}) for row in rows]

    def weekdays(self, first, last):
        return pd.bdate_range(first, min(pd.Timestamp(last), self.today - pd.Timedelta(days=1)))

    def reply(self, path, query):
        if path.startswith("/treasury/"):
            month = pd.Period(pd.Timestamp(query["field_tdr_date_value_month"] + "01"), "M")
            days = reversed(self.weekdays(month.start_time, month.end_time))
            rows = "".join(f"{day:%m/%d/%Y}{',4.25' * len(TREASURY_TENORS)}\n" for day in days)
            return rows and TREASURY_HEADER + rows
        if path.startswith("/ecb/"):
            days = self.weekdays(query["startPeriod"], query["endPeriod"]).strftime("%Y-%m-%d")
            days = [day for day in days if day in self.revisions or "updatedAfter" not in query]
            return ECB_HEADER + "".join(
                f"{ECB_KEY}.{tenor},{ECB_KEY[3:].replace('.', ',')},{tenor},{day},"
                f"{self.revisions.get(day, 2.25)}\n"
                for tenor in path.rpartition(".")[2].split("+")
                for day in days
            )
        table = path.removeprefix("/fdic/")
        rows = self.failures if table == "failures" else getattr(self, table)(query)
        start, fields = int(query.get("offset", 0)), query["fields"].split(",")
        page = rows[start : start + min(int(query.get("limit", 10)), self.largest_page)]
        data = [{"data": {f: row[f] for f in fields if f in row}, "score": 0} for row in page]
        return json.dumps({"meta": {"total": len(rows)}, "data": data})


def _is_allowed(query):
    """By the FDIC's description of its parameters."""
    known = {"filters", "fields", "sort_by", "sort_order", "limit", "offset", "format", "api_key"}
    is_sorted_whole = ("sort_by" in query) == ("sort_order" in query)
    return query.keys() <= known and is_sorted_whole and int(query.get("limit", 10)) <= 10_000


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        publishers, url = self.server.publishers, urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        publishers.requests.append((url.path, query, self.headers["User-Agent"]))
        fault = publishers.faults.pop(0) if publishers.faults else None
        if fault == "stall":
            publishers.stalled.set()
            publishers.released.wait(120)
            return
        if url.path.startswith("/fdic/") and not _is_allowed(query):
            fault = "400"
        status, body, headers = _FAULTS.get(fault) or (
            200,
            publishers.reply(url.path, query).encode(),
            {},
        )
        self.send_response(status)
        length = {} if fault == "cut unannounced" else {"Content-Length": len(body)}
        for name, value in (headers | length).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:-2] if fault in ("cut", "cut unannounced") else body)

    def log_message(self, *_):
        pass


@contextmanager
def serving(publishers):
    """Gives the environment variables that point every feed at them."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.publishers = publishers
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        root = f"http://127.0.0.1:{server.server_port}"
        urls = {f"BANKRISK_{f.upper()}_URL": f"{root}/{f}" for f in ("fdic", "treasury", "ecb")}
        try:
            yield urls | {"no_proxy": "127.0.0.1"}
        finally:
            publishers.released.set()
            server.shutdown()

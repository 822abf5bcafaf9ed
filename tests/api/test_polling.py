import pytest

from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.runner import run_fit
from tests.support.made_up import cds_history, curve

SPREADS = {"measure": "cds_spread", "horizon": 5}


@pytest.fixture
def fitted(service):
    service.load(cds_history(days=5))
    service.fit("hazard")
    return service


def poll(service, since, path="/estimates"):
    reply = service.http.get(path, params=SPREADS | {"updated_after": since}).json()
    rows = [(row["institution"], row["date"]) for row in reply["data"]]
    return rows, reply["meta"]["next_updated_after"]


def test_an_unchanged_answer_is_not_sent_again_compressed_or_not(fitted):
    def latest(**headers):
        return fitted.http.get("/estimates/latest", headers=headers)

    first = latest()
    assert first.headers["content-encoding"] == "gzip"
    held = {"if-none-match": first.headers["etag"], "accept-encoding": "identity"}
    again = latest(**held)
    assert (again.status_code, again.content) == (304, b"")
    assert again.headers["vary"] == first.headers["vary"] == "Accept, Accept-Encoding"
    fitted.load(curve("2020-01-08", "ALPHA", {"5Y": 80}))
    fitted.fit("hazard")
    assert latest(**held).status_code == 200


def test_a_poller_gets_new_days_and_corrections_and_nothing_else(fitted):
    rows, since = poll(fitted, "2000-01-01")
    assert len(rows) == 15
    assert poll(fitted, since) == ([], since)
    fitted.load(curve("2020-01-02", "BETA", {"5Y": 77}))
    fitted.load(curve("2020-01-08", "ALPHA", {"5Y": 80}))
    fitted.fit("hazard")
    rows, later = poll(fitted, since)
    assert rows == [("ALPHA", "2020-01-08"), ("BETA", "2020-01-02")]
    assert poll(fitted, since, "/estimates/latest")[0] == [("ALPHA", "2020-01-08")]
    assert len(fitted.get("/fits", updated_after=since)) == 2
    assert poll(fitted, later)[0] == []


def test_a_fit_stamped_earlier_but_committed_later_is_not_missed(fitted):
    _, since = poll(fitted, "2000-01-01")
    for bank in ("ALPHA", "BETA"):
        fitted.load(curve("2020-01-08", bank, {"5Y": 80}))
    with fitted.engine.begin() as slow:
        run_fit(slow, registry.model("hazard"), "ALPHA", None)
        fitted.fit("hazard", institutions=["BETA"])
        rows, since = poll(fitted, since)
        assert rows == [("BETA", "2020-01-08")]
    assert ("ALPHA", "2020-01-08") in poll(fitted, since)[0]


def test_a_body_beyond_the_limit_is_refused_whether_or_not_it_states_its_length(service):
    body, headers = b" " * 2**20 + b"{}", {"content-type": "application/json"}
    assert service.http.post("/jobs", content=body[2:], headers=headers).status_code == 202
    assert service.http.post("/jobs", content=body, headers=headers).status_code == 413
    assert service.http.post("/jobs", content=iter([body]), headers=headers).status_code == 413
    claim = {"content-length": str(3 * 2**30)}
    assert service.http.post("/imports", headers=claim).status_code == 413

from tests.support.made_up import cds_history


def test_a_watchlist_is_saved_by_alias_follows_a_merge_and_queues_no_fit(service):
    service.load(cds_history(days=2))
    jobs = service.get("/jobs")
    wanted = {"name": "Close watch", "members": ["beta", "Alpha", "ALPHA"]}
    saved = service.http.put("/watchlists/close", json=wanted).json()["data"]
    assert saved == {"id": "close", "name": "Close watch", "members": ["ALPHA", "BETA"]}
    assert service.get("/jobs") == jobs

    assert service.http.post("/institutions/BETA/merge", json={"into": "GAMMA"}).is_success
    assert service.get("/watchlists")[0]["members"] == ["ALPHA", "GAMMA"]
    assert [service.http.delete("/watchlists/close").status_code for _ in range(2)] == [204, 404]


def test_a_bad_watchlist_is_refused(service):
    def status(key, name, members):
        body = {"name": name, "members": members}
        return service.http.put(f"/watchlists/{key}", json=body).status_code

    assert status("close", "Close", ["nobody"]) == 404
    assert status("close", "", []) == status("Not an id", "Close", []) == 422
    assert service.get("/watchlists") == []

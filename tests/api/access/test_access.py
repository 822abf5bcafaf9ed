import re

import pytest

from bankrisk.api import PREFIX
from bankrisk.operations import access
from tests.support.made_up import curve

ROLES = ("viewer", "analyst", "admin")
PASSWORD = "a made-up password"
PUBLIC = {("GET", "/health"), ("POST", "/session")} | {
    ("GET", f"/session/{way}") for way in ("methods", "oidc", "oidc/callback")
}
OWN = {("DELETE", "/session"), ("PUT", "/session/password")}
OWN |= {("POST", "/notifications/subscriptions"), ("DELETE", "/notifications/subscriptions/999")}
UNDOING = {("DELETE", "/alerts/999/acknowledgement"), ("DELETE", "/packs/999")}
ADMINS_AREAS = ("accounts", "tokens", "audit")
ADMINS_EDITS = {("PATCH", "/models/999/settings"), ("POST", "/institutions/999/merge")}
ADMINS_EDITS |= {("POST", "/institutions/999/unmerge")}
ADMINS_EDITS |= {(method, "/notifications/channels/999") for method in ("PUT", "PATCH")}
ADMINS_EDITS |= {("POST", "/notifications/channels/999/test"), ("GET", "/notifications/outbox")}
ADMINS_EDITS |= {("PATCH", "/feeds/999"), ("POST", "/feeds/999/fetch")}


@pytest.fixture
def users(service):
    """A client for each role, by token."""
    clients = {}
    with service.engine.begin() as connection:
        for role in reversed(ROLES):
            access.add_account(connection, access.NewAccount(name=role, role=role))
            token = access.issue_token(connection, access.NewToken(account=role))["token"]
            clients[role] = service.client(token)
    return clients


@pytest.fixture
def ann(users):
    account = {"name": "Ann", "role": "analyst", "password": PASSWORD}
    assert users["admin"].post("/accounts", json=account).status_code == 201


def sign_in(client, password=PASSWORD, name="ann", **request):
    return client.post("/session", json={"name": name, "password": password}, **request)


def every_route(api):
    for path, operations in api.openapi()["paths"].items():
        for method in operations:
            yield method.upper(), re.sub(r"{\w+}", "999", path.removeprefix(PREFIX))
    for path in ("/docs", "/openapi.json", "/docs-assets/swagger-ui.css", "/not-yet-written"):
        yield "GET", path
    for method in ("POST", "PUT", "PATCH", "DELETE"):
        yield method, "/not-yet-written"


def least_role(method, path):
    """The table of docs/access.md, written out apart from the code that enforces it."""
    if path.split("/")[1] in ADMINS_AREAS or (method, path) in ADMINS_EDITS:
        return "admin"
    if method == "GET" or (method, path) in OWN:
        return "viewer"
    destroys = method == "DELETE" and (method, path) not in UNDOING
    return "admin" if destroys else "analyst"


def test_every_route_refuses_the_anonymous_and_the_under_privileged(service, users):
    routes = set(every_route(service.api))
    assert len(routes) > 50
    assert routes > PUBLIC | OWN | UNDOING | ADMINS_EDITS
    forger = service.client("bankrisk_made-up")
    for method, path in sorted(routes - PUBLIC):
        assert service.http.request(method, path).status_code == 401, (method, path)
        assert forger.request(method, path).status_code == 401, (method, path)
        enough = ROLES.index(least_role(method, path))
        for role in ROLES[:enough]:
            assert users[role].request(method, path).status_code == 403, (role, method, path)
        allowed = users[ROLES[enough]].request(method, path)
        assert allowed.status_code not in (401, 403), (method, path)


def test_another_spelling_of_a_path_needs_no_less(users):
    for ending in ("/", "%0A", "/%2E", "//"):
        for method, path in (("GET", "/accounts"), ("PATCH", "/models/hazard/settings")):
            reply = users["analyst"].request(method, path + ending, json={})
            assert reply.status_code in (403, 404, 405), (path, ending)
    assert users["analyst"].head("/accounts").status_code == 405


def test_a_name_in_a_path_does_not_change_the_role_that_it_needs(service, users):
    quotes = curve("2024-01-31", "Alpha", {"5Y": 100}).to_csv(index=False)
    users["analyst"].post("/imports", files={"file": ("q.csv", quotes)})
    for name in ("merge-candidates", "settings"):
        saved = users["analyst"].put(f"/groups/{name}", json={"name": name, "members": ["Alpha"]})
        assert saved.status_code == 200, saved.text
    assert service.http.head("/health").status_code == 200


def test_the_first_account_closes_the_service_and_the_last_admin_stays(service):
    assert service.get("/session") == {"name": None, "role": "admin"}
    account = {"name": "ann", "role": "viewer", "password": PASSWORD}
    assert "must have the role admin" in service.http.post("/accounts", json=account).text
    account["role"] = "admin"
    assert service.http.post("/accounts", json=account | {"password": "short"}).status_code == 422
    assert service.http.post("/accounts", json=account).status_code == 201
    assert service.http.get("/institutions").status_code == 401
    assert sign_in(service.http).json()["data"] == {"name": "ann", "role": "admin"}
    assert service.http.patch("/accounts/ann", json={"role": "viewer"}).status_code == 409
    assert service.http.delete("/accounts/ann").status_code == 409
    assert service.get("/session")["role"] == "admin"


def test_a_session_ends_on_signing_out_on_a_new_password_and_with_time(service, ann):
    def session():
        cookie = sign_in(service.client()).headers["set-cookie"]
        assert "HttpOnly" in cookie
        assert "SameSite=lax" in cookie
        headers = {"cookie": cookie.split(";")[0]}
        assert service.http.get("/session", headers=headers).json()["data"]["name"] == "ann"
        return headers

    def has_ended(headers):
        return service.http.get("/session", headers=headers).status_code == 401

    first, second = session(), session()
    service.http.delete("/session", headers=first)
    assert has_ended(first)
    assert not has_ended(second)
    with service.engine.begin() as connection:
        connection.exec_driver_sql(
            "UPDATE tokens SET expires_at = expires_at - interval '12 hours' WHERE is_session"
        )
    assert has_ended(second)
    third, change = session(), {"current_password": "wrong", "new_password": "another made-up one"}
    assert service.http.put("/session/password", json=change, headers=third).status_code == 401
    change["current_password"] = PASSWORD
    assert service.http.put("/session/password", json=change, headers=third).status_code == 204
    assert has_ended(third)
    assert sign_in(service.client(), change["new_password"]).status_code == 200


def test_an_idle_session_ends_but_a_used_one_and_a_token_do_not(service, users, ann):
    def wait(minutes):
        with service.engine.begin() as connection:
            earlier = f"coalesce(last_used_at, now()) - interval '{minutes} minutes'"
            connection.exec_driver_sql(f"UPDATE tokens SET last_used_at = {earlier}")
        return service.http.get("/session").status_code

    service.api.state.config.idle_minutes = 30
    sign_in(service.http)
    assert [wait(29), wait(29), wait(31), wait(0)] == [200, 200, 401, 401]
    assert users["viewer"].get("/session").status_code == 200


def test_exports_are_logged_and_a_pages_reads_are_not(service, users, ann):
    sign_in(service.http)
    service.get("/estimates", measure="cds_pd")
    service.http.get("/estimates?measure=cds_pd&format=csv")
    service.get("/ranking")
    for path in ("/estimates/latest", "/metrics", "/ranking"):
        users["viewer"].get(path)
    entries = users["admin"].get("/audit?limit=4").json()["data"]
    assert [(entry["actor"], entry["action"]) for entry in entries] == [
        ("viewer", f"download {PREFIX}/ranking"),
        ("viewer", f"download {PREFIX}/estimates/latest"),
        ("ann", f"download {PREFIX}/estimates?measure=cds_pd&format=csv"),
        ("ann", "sign in"),
    ]


def test_behind_a_proxy_the_cookie_is_secure_and_other_sites_are_still_refused(service, users, ann):
    proxied = {"host": "risk.example", "x-forwarded-for": "192.0.2.7"}
    own = sign_in(service.http, headers=proxied | {"origin": "https://risk.example"})
    assert "Secure" in own.headers["set-cookie"]
    foreign = proxied | {"origin": "https://elsewhere.example"}
    assert users["admin"].post("/jobs", headers=foreign).status_code == 403


def test_guessing_is_throttled_without_locking_the_user_out_elsewhere(service, ann):
    guesser = service.client(address="192.0.2.7")
    assert sign_in(guesser, name="nobody").text == sign_in(guesser, "wrong").text
    assert [sign_in(guesser, "wrong").status_code for _ in range(5)] == [401] * 4 + [429]
    assert sign_in(guesser).status_code == 429
    assert sign_in(service.client(address="192.0.2.8")).status_code == 200
    with service.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE password_attempts SET at = at - interval '15 minutes'")
    assert sign_in(guesser).status_code == 200


def test_an_account_without_a_password_cannot_sign_in(service, users):
    for password in ("", "no such account"):
        assert sign_in(service.http, password, name="admin").status_code == 401


def test_a_token_follows_its_accounts_role_until_it_is_revoked(service, users):
    admin = users["admin"]
    issued = admin.post("/tokens", json={"account": "viewer", "days": 30}).json()["data"]
    holder = service.client(issued["token"])
    assert holder.post("/jobs").status_code == 403
    admin.patch("/accounts/viewer", json={"role": "analyst"})
    assert holder.post("/jobs").status_code == 202
    assert admin.get("/tokens").json()["data"][-1]["last_used_at"]
    admin.delete(f"/tokens/{issued['id']}")
    assert holder.get("/session").status_code == 401
    admin.delete("/accounts/viewer")
    assert users["viewer"].get("/session").status_code == 401


def test_changes_and_refusals_are_logged_and_no_secret_is_stored(service, users, ann):
    token = users["admin"].post("/tokens", json={"account": "ann"}).json()["data"]["token"]
    quotes = curve("2024-01-31", "Alpha", {"5Y": 100}).to_csv(index=False)
    service.client(token).post("/imports", files={"file": ("q.csv", quotes)})
    users["viewer"].delete("/groups/pair")
    users["viewer"].get("/institutions")
    sign_in(service.http, name=PASSWORD)
    entries = users["admin"].get("/audit").json()["data"]
    account = {"name": "Ann", "role": "analyst", "password": "(hidden)"}
    assert [(e["actor"], e["action"], e["status"], e["details"]) for e in reversed(entries)] == [
        ("admin", f"POST {PREFIX}/accounts", 201, account),
        ("admin", f"POST {PREFIX}/tokens", 201, {"account": "ann"}),
        ("ann", f"POST {PREFIX}/imports", 201, {"id": 1, "file_name": "q.csv", "status": "stored"}),
        ("viewer", f"DELETE {PREFIX}/groups/pair", 403, None),
        ("(unknown)", "sign in", 401, {"address": "127.0.0.1"}),
    ]
    for table in ("accounts", "tokens", "audit_log", "password_attempts"):
        stored = service.scalar(f"SELECT string_agg(t::text, ' ') FROM {table} t")
        assert token not in stored
        assert PASSWORD not in stored
    assert service.scalar("SELECT max(password_hash) FROM accounts").startswith("$argon2id$")

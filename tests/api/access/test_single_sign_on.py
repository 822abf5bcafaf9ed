import base64
import json
import time
from urllib.parse import parse_qsl, urlsplit

import httpx
import pytest
from fastapi.testclient import TestClient

from bankrisk.api import PREFIX
from bankrisk.api.app import create_api
from bankrisk.config import Config
from bankrisk.errors import ConflictError
from bankrisk.operations import access
from bankrisk.store.access import accounts, audit
from tests.support.provider import CLIENT, SECRET, Provider, in_background, new_key

SITE = "https://risk.example:8443"


@pytest.fixture(scope="module")
def site(databases):
    with in_background(Provider()) as provider, databases.fresh_engine() as engine:
        with engine.begin() as connection:
            access.add_account(connection, access.NewAccount(name="ann", role="admin"))
        config = Config(
            public_url=SITE,
            oidc_issuer=provider.issuer,
            oidc_client_id=CLIENT,
            oidc_client_secret=SECRET,
            oidc_role_claim="realm.roles",
            oidc_admins="CN=Risk IT,OU=Groups; owners",
        )
        yield provider, create_api(engine, config)


@pytest.fixture
def provider(site):
    site[0].reset()
    site[0].claims["realm"] = {"roles": ["bankrisk-viewer", "bankrisk-analyst", "other"]}
    return site[0]


@pytest.fixture
def connection(site):
    with site[1].state.engine.connect() as connection:
        yield connection


@pytest.fixture
def browse(site):
    return lambda: TestClient(site[1], base_url=SITE + PREFIX, follow_redirects=False)


def answer_for(client, wanted="/rules"):
    """What the provider sends this client back with."""
    there = client.get("/session/oidc", params={"next": wanted}).headers["location"]
    return dict(parse_qsl(urlsplit(httpx.get(there, trust_env=False).headers["location"]).query))


def finish(client, answer):
    return client.get("/session/oidc/callback", params=answer).headers["location"]


def who(client):
    return client.get("/session").json().get("data")


def signed_in(client):
    assert finish(client, answer_for(client)) == "/rules"
    return client


def test_a_providers_user_never_takes_over_the_account_of_a_namesake(provider, browse, connection):
    assert who(signed_in(browse())) == {"name": "sso:ann", "role": "analyst"}
    assert accounts.get(connection, "ann")["role"] == "admin"
    provider.claims["sub"] = "a newcomer who was given a leaver's name"
    assert who(signed_in(browse()))["name"].startswith("sso:ann-")
    with pytest.raises(ConflictError, match="provider"):
        access.edit_account(connection, "sso:ann", access.AccountEdit(password="x" * 12))
    with pytest.raises(ConflictError, match="provider"):
        access.issue_token(connection, access.NewToken(account="sso:ann"))


def test_the_role_follows_the_claim_and_a_local_admin_remains(provider, browse):
    provider.claims |= {"sub": "18", "preferred_username": "Bo"}
    first = signed_in(browse())
    provider.claims["realm"] = {"roles": "CN=Risk IT,OU=Groups"}
    signed_in(browse())
    assert who(first) == {"name": "sso:bo", "role": "admin"}
    assert first.delete("/accounts/ann").status_code == 409
    provider.claims["realm"] = {"roles": ["admin", "bankrisk-admin", ""]}
    last = browse()
    assert finish(last, answer_for(last)) == "/login?refused=no_role"
    assert who(first) is who(last) is None


def unsigned(claims):
    parts = (json.dumps(part).encode() for part in ({"alg": "none", "kid": "only"}, claims))
    return "".join(base64.urlsafe_b64encode(part).decode().rstrip("=") + "." for part in parts)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"nonce": "of another attempt"}, "nonce"),
        ({"aud": "another client", "azp": CLIENT}, "aud"),
        ({"iss": "https://elsewhere.example"}, "iss"),
        ({"exp": int(time.time()) - 120}, "expired"),
        ("key", "signature"),
        ("sign", "algorithm"),
    ],
)
def test_a_faulty_token_is_refused_and_logged(provider, browse, connection, fault, cause):
    if isinstance(fault, dict):
        provider.claims |= fault
    else:
        setattr(provider, fault, {"key": new_key(), "sign": unsigned}[fault])
    client = browse()
    assert finish(client, answer_for(client)) == "/login?refused=invalid"
    assert who(client) is None
    (entry,) = audit.listing(connection, None, 1)
    assert (entry["action"], entry["status"]) == ("sign in", 401)
    assert cause in entry["details"]["cause"].lower()


def test_an_answer_counts_only_in_the_browser_that_asked_and_only_once(provider, browse):
    client, other = browse(), browse()
    assert finish(client, answer_for(client) | {"state": "wrong"}) == "/login?refused=stale"
    answer = answer_for(client)
    assert finish(other, answer) == "/login?refused=stale"
    answer_for(other)
    assert finish(other, answer) == "/login?refused=stale"
    assert who(client) is who(other) is None
    assert finish(client, answer) == "/rules"
    assert finish(client, answer) == "/login?refused=stale"


def test_signing_in_never_ends_on_another_site(provider, browse):
    for wanted in ("//elsewhere.example", "/\\elsewhere.example", "https://a.example", "/\t/a"):
        client = browse()
        assert finish(client, answer_for(client, wanted)) == "/"

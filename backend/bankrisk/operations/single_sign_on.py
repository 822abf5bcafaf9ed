"""Asking an OpenID Connect provider who someone is: the authorization code flow, with PKCE.

An attempt is one random secret, which the browser keeps in a cookie. Its state, nonce and code
verifier are derived from that, so any server process can finish what another began.
"""

import hmac
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal
from urllib.parse import quote, urlsplit

import httpx

from bankrisk.config import Config
from bankrisk.errors import NotSignedInError, one_line
from bankrisk.hosts import trust_for
from bankrisk.store.access.accounts import ROLES, Role

# Only with a published key: neither "none" nor a secret that the client knows too.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_CLOCK_SKEW_SECONDS = 30
_TIMEOUT_SECONDS = 10

Json = dict[str, Any]
RefusalKind = Literal["stale", "provider", "invalid", "no_role"]


class RefusedError(NotSignedInError):
    """The login page has a sentence for each `kind`. The message is for admins."""

    def __init__(self, kind: RefusalKind, cause: str) -> None:
        super().__init__(cause)
        self.kind = kind


@dataclass(frozen=True)
class Person:
    """`identity` is the issuer and the subject, which a provider never gives to anyone else."""

    identity: str
    name: str
    role: Role | None


class Provider:
    """Nothing is cached, so the provider's change of keys takes effect at once."""

    def __init__(self, config: Config, callback_url: str) -> None:
        self._config = config
        self._issuer = str(config.oidc_issuer)
        self._callback_url = callback_url

    def sign_in_url(self, attempt: str) -> str:
        from authlib.oauth2.rfc6749.parameters import prepare_grant_uri
        from authlib.oauth2.rfc7636 import create_s256_code_challenge

        url: str = prepare_grant_uri(
            self._endpoint("authorization_endpoint"),
            self._config.oidc_client_id,
            "code",
            redirect_uri=self._callback_url,
            scope=self._config.oidc_scopes,
            state=_derived(attempt, "state"),
            nonce=_derived(attempt, "nonce"),
            code_challenge=create_s256_code_challenge(_derived(attempt, "verifier")),
            code_challenge_method="S256",
        )
        return url

    def person(self, attempt: str, *, state: str, code: str, error: str = "") -> Person:
        expected = _derived(attempt, "state").encode()
        if not attempt or not hmac.compare_digest(state.encode(errors="replace"), expected):
            raise RefusedError("stale", "The state is not that of this browser's attempt.")
        if error or not code:
            raise RefusedError("provider", f"The provider answered {error[:100] or 'no code'}.")
        tokens = self._tokens(code, _derived(attempt, "verifier"))
        claims = self._verified(tokens, _derived(attempt, "nonce"))
        name = claims.get(self._config.oidc_name_claim) or claims.get("email") or claims["sub"]
        return Person(f"{claims['iss']} {claims['sub']}", str(name), self._role(claims))

    def _tokens(self, code: str, verifier: str) -> Json:
        client, secret = str(self._config.oidc_client_id), self._config.oidc_client_secret
        form = {"grant_type": "authorization_code", "code": code, "code_verifier": verifier}
        form["redirect_uri"] = self._callback_url
        offered = self._metadata.get("token_endpoint_auth_methods_supported")
        basic = None
        if secret is None:
            form["client_id"] = client
        elif offered and "client_secret_basic" not in offered:
            form |= {"client_id": client, "client_secret": secret.get_secret_value()}
        else:
            basic = (quote(client, safe=""), quote(secret.get_secret_value(), safe=""))
        return _ask("POST", self._endpoint("token_endpoint"), data=form, auth=basic)

    def _verified(self, tokens: Json, nonce: str) -> Json:
        from authlib.oidc.core import CodeIDToken
        from joserfc import errors, jwk, jws, jwt

        published: Any = _ask("GET", self._endpoint("jwks_uri"))
        client = self._config.oidc_client_id
        demands = {
            "iss": {"essential": True, "value": self._metadata["issuer"]},
            "aud": {"essential": True, "value": client},
            "sub": {"essential": True},
        }
        known = {"nonce": nonce, "client_id": client, "access_token": tokens.get("access_token")}
        registry = jws.JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
        try:
            keys = jwk.KeySet.import_key_set(published)
            token = jwt.decode(tokens["id_token"], keys, registry=registry)
            claims = CodeIDToken(token.claims, token.header, demands, known)
            claims.validate(leeway=_CLOCK_SKEW_SECONDS)
        except (errors.JoseError, KeyError, TypeError, ValueError) as error:
            raise RefusedError("invalid", f"The ID token fails: {one_line(error)}") from error
        return dict(claims)

    def _role(self, claims: Json) -> Role | None:
        """The highest that the claim grants. A dotted name reaches into nested claims."""
        name = self._config.oidc_role_claim
        held: Any = claims
        for part in [name] if name in claims else name.split("."):
            held = held.get(part) if isinstance(held, dict) else None
        values = held if isinstance(held, list) else [held]
        for role in reversed(ROLES):
            granting = getattr(self._config, f"oidc_{role}s").split(";")
            if any(each.strip() in values for each in granting if each.strip()):
                return role
        return None

    def _endpoint(self, name: str) -> str:
        url = str(self._metadata.get(name))
        if not url.startswith(("https://", f"{urlsplit(self._issuer).scheme}://")):
            raise RefusedError("provider", f"The provider's {name} is {url}, which is not https.")
        return url

    @cached_property
    def _metadata(self) -> Json:
        found = _ask("GET", f"{self._issuer}/.well-known/openid-configuration")
        if str(named := found.get("issuer")).rstrip("/") != self._issuer:
            raise RefusedError(
                "provider", f"The provider calls itself {named}, not {self._issuer}."
            )
        return found


def _ask(method: str, url: str, **request: Any) -> Json:
    try:
        reply = httpx.request(method, url, timeout=_TIMEOUT_SECONDS, **trust_for(url), **request)
        if not reply.is_success:
            raise ValueError(f"status {reply.status_code}, {reply.text[:200]}")
        return dict(reply.json())
    except (httpx.HTTPError, httpx.InvalidURL, TypeError, ValueError) as error:
        raise RefusedError("provider", f"{url} failed: {one_line(error)}") from error


def _derived(attempt: str, purpose: str) -> str:
    return hmac.new(attempt.encode(errors="replace"), purpose.encode(), "sha256").hexdigest()

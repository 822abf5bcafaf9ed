"""An OpenID provider on loopback. It signs in whoever `claims` describes, without asking."""

import base64
import hashlib
import json
import secrets
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from joserfc import jwt
from joserfc.jwk import ECKey, KeySet

CLIENT, SECRET = "bankrisk", "a-made-up-secret"


def new_key():
    return ECKey.generate_key("P-256", {"kid": "only"})


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        # Another site than 127.0.0.1, so that a browser applies its rules for cookies.
        self.issuer = f"http://localhost:{self.server_port}"
        self.published, self.grants = new_key(), {}
        self.reset()

    def reset(self):
        self.claims = {"sub": "17", "preferred_username": "Ann", "roles": ["bankrisk-analyst"]}
        self.sign = lambda claims: jwt.encode({"alg": "ES256", "kid": "only"}, claims, self.key)
        self.key = self.published


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, url = self.server, urlsplit(self.path)
        if url.path == "/authorize":
            asked, code = dict(parse_qsl(url.query)), secrets.token_hex()
            provider.grants[code] = asked
            back = f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"
            return self._reply(302, {}, Location=back)
        if url.path == "/keys":
            return self._reply(200, KeySet([provider.published]).as_dict(private=False))
        paths = {"authorization_endpoint": "/authorize", "token_endpoint": "/token", "issuer": ""}
        paths["jwks_uri"] = "/keys"
        self._reply(200, {name: provider.issuer + path for name, path in paths.items()})

    def do_POST(self):
        provider = self.server
        form = dict(parse_qsl(self.rfile.read(int(self.headers["content-length"])).decode()))
        asked = provider.grants.pop(form["code"], {})
        digest = hashlib.sha256(form["code_verifier"].encode()).digest()
        basic = base64.b64encode(f"{CLIENT}:{SECRET}".encode()).decode()
        if (
            self.headers["authorization"] != f"Basic {basic}"
            or asked.get("code_challenge") != base64.urlsafe_b64encode(digest).decode().rstrip("=")
            or asked.get("redirect_uri") != form["redirect_uri"]
        ):
            return self._reply(400, {"error": "invalid_grant"})
        now = int(time.time())
        claims = {"iss": provider.issuer, "aud": CLIENT, "iat": now, "exp": now + 300}
        token = provider.sign(claims | {"nonce": asked["nonce"]} | provider.claims)
        self._reply(200, {"id_token": token, "access_token": "unused", "token_type": "Bearer"})

    def _reply(self, status, body, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@contextmanager
def in_background(server):
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    with server:
        try:
            yield server
        finally:
            server.shutdown()

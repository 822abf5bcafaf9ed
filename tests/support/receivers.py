"""A mail server and a webhook receiver on loopback, which keep what they are sent."""

import email
import email.policy
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.support.programs import free_port

SIGNING_SECRET, URL_TOKEN = "a made-up signing secret", "made-up-token"


class Mailbox:
    def __init__(self, unknown=()):
        self.mails, self.port, self._unknown = [], free_port(), unknown
        self.channel = {"kind": "email", "host": "127.0.0.1", "port": self.port}
        self.channel |= {"security": "none", "sender": "bankrisk@example.org"}

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        if address in self._unknown:
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        mail.recipients = envelope.rcpt_tos
        self.mails.append(mail)
        return "250 OK"

    @contextmanager
    def open(self, **options):
        server = Controller(self, "127.0.0.1", self.port, server_hostname="localhost", **options)
        server.start()
        try:
            yield self
        finally:
            server.stop()


class Hook(ThreadingHTTPServer):
    """It answers with `status`, once `answering` is set."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.posts, self.status, self.answering = [], 204, threading.Event()
        self.answering.set()
        url = f"http://127.0.0.1:{self.server_port}/{URL_TOKEN}"
        self.channel = {"kind": "webhook", "url": url, "secret": SIGNING_SECRET}

    @property
    def events(self):
        return [json.loads(body) for _, body in self.posts]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.posts.append(
            (self.headers, self.rfile.read(int(self.headers["content-length"])))
        )
        self.server.answering.wait(60)
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass

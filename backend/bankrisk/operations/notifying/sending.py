"""Handing one message to a mail server or a webhook."""

import base64
import hmac
import json
import smtplib
import ssl
import time
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import format_datetime

import httpx

from bankrisk.errors import one_line
from bankrisk.hosts import trust_for
from bankrisk.operations.notifying.wording import Message
from bankrisk.store.notifying.channels import Channel

_TIMEOUT_SECONDS = 15


class NotDeliveredError(Exception):
    """Its text is stored and shown, so it holds neither a secret nor a webhook's reply."""


class AddressRefusedError(NotDeliveredError):
    """The channel itself works."""


def send(channel: Channel, address: str, message: Message) -> None:
    try:
        if channel.kind == "email":
            _mail(channel, address, message)
        else:
            _post(channel, message)
    except (OSError, httpx.HTTPError, ValueError) as error:
        cause = f"{type(error).__name__}: {one_line(error)}"
        if channel.kind == "email":
            cause = _at_the_mail_server(channel, cause, error)
        for secret in channel.secrets.values():
            cause = cause.replace(secret, "(hidden)")
        is_of_address = isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError)
        raise (AddressRefusedError if is_of_address else NotDeliveredError)(cause[:300]) from None


def _at_the_mail_server(channel: Channel, cause: str, error: Exception) -> str:
    settings = channel.settings
    is_of_security = isinstance(error, smtplib.SMTPNotSupportedError | ssl.SSLError)
    security = f", with the channel's security set to {settings['security']}" * is_of_security
    return f"{settings['host']}:{settings['port']}{security}: {cause}"


def _mail(channel: Channel, address: str, message: Message) -> None:
    settings, mail = channel.settings, EmailMessage()
    mail["From"], mail["To"], mail["Subject"] = settings["sender"], address, message.subject
    mail["Date"] = format_datetime(message.made_at)
    mail["Message-ID"] = f"<{message.id}@{settings['sender'].rpartition('@')[2]}>"
    mail["Auto-Submitted"] = "auto-generated"
    mail.set_content(message.text, cte="quoted-printable")
    host, port, security = settings["host"], settings["port"], settings["security"]
    server: smtplib.SMTP
    if security == "tls":
        trust = ssl.create_default_context()
        server = smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT_SECONDS, context=trust)
    else:
        server = smtplib.SMTP(host, port, timeout=_TIMEOUT_SECONDS)
    with closing(server):
        if security == "starttls":
            server.starttls(context=ssl.create_default_context())
        if settings["username"]:
            server.login(settings["username"], channel.secrets["password"])
        server.send_message(mail)
        # The message has been taken, whatever becomes of the goodbye.
        with suppress(OSError):
            server.quit()


def _post(channel: Channel, message: Message) -> None:
    """Signed as the Standard Webhooks specification lays down."""
    event = {"id": message.id, "type": message.kind, "timestamp": message.made_at.isoformat()}
    event |= {"subject": message.subject, "text": message.text}
    body, now = json.dumps(event | {"data": message.data}), str(int(time.time()))
    secret, url = channel.secrets["secret"], channel.secrets["url"]
    key = base64.b64decode(secret[6:]) if secret.startswith("whsec_") else secret.encode()
    signature = hmac.digest(key, f"{message.id}.{now}.{body}".encode(), "sha256")
    headers = {
        "content-type": "application/json",
        "webhook-id": message.id,
        "webhook-timestamp": now,
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    with (
        httpx.Client(timeout=_TIMEOUT_SECONDS, **trust_for(url)) as client,
        client.stream("POST", url, content=body, headers=headers) as reply,
    ):
        if not reply.is_success:
            raise NotDeliveredError(f"The receiver answered {reply.status_code}.")

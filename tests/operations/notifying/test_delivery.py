import base64
import hmac
import json
import subprocess
import sys

import pytest
from aiosmtpd.smtp import AuthResult

from bankrisk.client import Client, ServiceError
from bankrisk.config import Config
from bankrisk.operations import access
from bankrisk.operations.notifying.notifier import notify
from bankrisk.store.notifying import outbox
from tests.support.certificates import server_context
from tests.support.processes import Installation, wait_until
from tests.support.provider import in_background
from tests.support.receivers import SIGNING_SECRET, URL_TOKEN, Hook, Mailbox

NAME = "Crédit <b>Żubr</b>\r\nBcc: eve@example.org\r\n\r\n.\r\n=?utf-8?q?=0Ax?="
ALERT = {"id": 7, "fired": "2024-01-31", "institution": "ZUBR", "message": f"{NAME} rose."}
ALERT |= {"rule": "zubr", "rule_name": "Zubr watch", "group": "zubr", "score": 1.5, "about": "bank"}
ROW = {"institution": "ZUBR", "name": NAME, "rank": 1, "previous_rank": 3, "change": 2}
RANKING = {"title": "Zubr's peers", "date": "2024-01-31", "risen": 1}
RANKING |= dict.fromkeys(("risers", "worst"), (ROW | {"reason": "Zubr fell."},))
DIGEST = {"day": "2024-02-01", "alerts": [ALERT], "rankings": [RANKING]}
CHANNEL, SUBSCRIPTIONS = "/notifications/channels/out", "/notifications/subscriptions"


@pytest.fixture
def hook():
    with in_background(Hook()) as hook:
        yield hook


def queue(service, channel, kind="alert", content=None):
    address = "ann@example.org" if channel["kind"] == "email" else None
    assert service.http.put(CHANNEL, json=channel).status_code == 200
    service.http.post(SUBSCRIPTIONS, json={"channel": "out", "address": address})
    with service.engine.begin() as connection:
        outbox.add(connection, "out", address or "", kind, content or {"alerts": [ALERT]})


def attempt(service, *, waited=True):
    if waited:
        with service.engine.begin() as connection:
            connection.exec_driver_sql("UPDATE outbox SET due_at = due_at - interval '15 minutes'")
    notify(service.engine, Config(public_url="https://risk.example"))
    return service.get("/notifications/outbox")[0]


def test_a_webhook_is_signed_and_retried_under_one_id_until_it_is_taken(service, hook):
    queue(service, hook.channel)
    hook.status = 503
    assert attempt(service)["error"] == "The receiver answered 503."
    assert attempt(service, waited=False)["attempts"] == 1
    assert "bankrisk_waiting_messages 1.0" in service.http.get("/metrics").text
    hook.status = 204
    sent = attempt(service)
    assert attempt(service) == sent
    assert [event["id"] for event in hook.events] == [sent["message_id"]] * 2
    headers, body = hook.posts[-1]
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    expected = base64.b64encode(hmac.digest(SIGNING_SECRET.encode(), signed, "sha256")).decode()
    assert headers["webhook-signature"] == f"v1,{expected}"


def test_a_message_outlives_a_process_that_is_killed_while_sending_it(service, hook, tmp_path):
    queue(service, hook.channel)
    hook.answering.clear()
    environment = Installation(tmp_path, service.engine.url).environment
    with subprocess.Popen([sys.executable, "-m", "bankrisk", "worker"], env=environment) as worker:
        try:
            wait_until(lambda: hook.posts)
            # Nobody else sends it meanwhile.
            assert attempt(service, waited=False)["attempts"] == 0
        finally:
            worker.kill()
    hook.answering.set()
    wait_until(lambda: attempt(service, waited=False)["sent_at"])
    first, second = hook.events
    assert first["id"] == second["id"]


def test_mail_waits_for_its_server_and_a_name_stays_text(service):
    mailbox = Mailbox()
    queue(service, mailbox.channel)
    assert "refused" in attempt(service)["error"]
    with mailbox.open():
        sent = attempt(service)
    (mail,) = mailbox.mails
    assert mail["message-id"] == f"<{sent['message_id']}@example.org>"
    assert (mail.recipients, mail["bcc"]) == (["ann@example.org"], None)
    assert mail["subject"].startswith("bankrisk: Crédit <b>Żubr</b>  Bcc: eve@example.org")
    assert mail["subject"].endswith("q?=0Ax?= rose.")
    assert mail.get_content_type() == "text/plain"
    assert "rose. (Zubr watch" in mail.get_content().splitlines()[0]


def test_a_dead_server_is_tried_once_a_round_and_a_refused_address_holds_up_no_other(service):
    mailbox = Mailbox(unknown=["ann@example.org"])
    queue(service, mailbox.channel)
    for address in ("bo@example.org", "cy@example.org"):
        service.http.post(SUBSCRIPTIONS, json={"channel": "out", "address": address})
        with service.engine.begin() as connection:
            outbox.add(connection, "out", address, "alert", {"alerts": [ALERT]})
    attempt(service)
    assert service.scalar("SELECT sum(attempts) FROM outbox") == 1
    with service.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE outbox SET attempts = 0")
    with mailbox.open():
        attempt(service)
    assert [mail["to"] for mail in mailbox.mails] == ["bo@example.org", "cy@example.org"]
    assert "550" in service.get("/notifications/outbox")[-1]["error"]


def test_a_password_goes_only_to_a_server_whose_certificate_is_trusted(
    service, tmp_path, monkeypatch
):
    def check(_server, _session, _envelope, _mechanism, login):
        return AuthResult(success=(login.login, login.password) == (b"desk", b"made up"))

    tls = server_context(tmp_path)
    with Mailbox().open(tls_context=tls, authenticator=check, auth_required=True) as mailbox:
        login = {"username": "desk", "password": "made up"}
        assert service.http.put(CHANNEL, json=mailbox.channel | login).status_code == 422
        queue(service, mailbox.channel | login | {"security": "starttls"})
        assert "CERTIFICATE_VERIFY_FAILED" in attempt(service)["error"]
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "certificate.pem"))
        assert attempt(service)["sent_at"]
    assert len(mailbox.mails) == 1


def test_a_webhook_and_the_client_trust_a_private_certificate_once_it_is_named(
    service, tmp_path, monkeypatch
):
    hook = Hook()
    hook.socket = server_context(tmp_path).wrap_socket(hook.socket, server_side=True)
    url = hook.channel["url"].replace("http:", "https:")
    with in_background(hook):
        queue(service, hook.channel | {"url": url})
        assert "CERTIFICATE_VERIFY_FAILED" in attempt(service)["error"]
        with pytest.raises(ServiceError, match="CERTIFICATE_VERIFY_FAILED"):
            Client(url, retries=0).get("/health")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "certificate.pem"))
        assert attempt(service)["sent_at"]
        with pytest.raises(ServiceError, match="answered 501"):
            Client(url, retries=0).get("/health")


def test_a_missing_file_of_certificates_stops_only_what_needs_it(service, hook, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", "/no/such.pem")
    Client(hook.channel["url"]).close()
    queue(service, hook.channel)
    assert attempt(service)["sent_at"]
    queue(service, hook.channel | {"url": hook.channel["url"].replace("http:", "https:")})
    assert "SSL_CERT_FILE" in attempt(service)["error"]


def test_a_failed_test_mail_names_the_server_and_its_security_once(service, tmp_path):
    with Mailbox().open() as mailbox:
        service.http.put(CHANNEL, json=mailbox.channel | {"security": "starttls"})
        commands = Installation(tmp_path, service.engine.url)
        said = commands.run("channels", "test", "out", "ann@example.org", expect=1).stderr
    assert said.count(f"127.0.0.1:{mailbox.port}, with the channel's security set to starttls") == 1


def test_names_stay_out_even_of_what_was_already_waiting(service, hook):
    queue(service, hook.channel)
    queue(service, hook.channel, "digest", DIGEST)
    service.http.patch(CHANNEL, json={"enabled": False})
    assert attempt(service)["attempts"] == 0
    service.http.patch(CHANNEL, json={"enabled": True, "name_banks": False})
    attempt(service)
    assert [event["data"]["alerts"] for event in hook.events] == [
        [{"id": 7, "about": "bank", "fired": "2024-01-31"}]
    ] * 2
    assert "1 bank moved" in hook.events[1]["text"]
    assert "ubr" not in json.dumps(hook.events).lower()


def test_no_secret_comes_back_or_enters_the_audit_log(service, hook, tmp_path):
    queue(service, hook.channel)
    typed = f"{hook.channel['url']}\n{SIGNING_SECRET}\n"
    shown = Installation(tmp_path, service.engine.url).run("channels", "webhook", "b", typed=typed)
    mail = Mailbox().channel | {"security": "tls", "username": "desk", "password": SIGNING_SECRET}
    replies = [
        service.http.put("/notifications/channels/mail", json=mail),
        service.http.put(CHANNEL, json=hook.channel | {"url": URL_TOKEN}),
        service.http.put(f"{CHANNEL}/", json=hook.channel, follow_redirects=False),
        *map(service.http.get, ("/notifications/channels", "/notifications/outbox", "/audit")),
    ]
    assert [reply.status_code for reply in replies] == [200, 422, 307, 200, 200, 200]
    assert "channels webhook b" in replies[-1].text
    for text in (shown.stdout, *(reply.text for reply in replies)):
        assert SIGNING_SECRET not in text
        assert URL_TOKEN not in text


def test_users_keep_their_own_subscriptions_within_the_channels_domains(service):
    service.http.put(CHANNEL, json=Mailbox().channel | {"domains": ["Example.org"]})
    with service.engine.begin() as connection:
        users = []
        for name, role in (("root", "admin"), ("ann", "viewer"), ("bo", "analyst")):
            access.add_account(connection, access.NewAccount(name=name, role=role))
            token = access.issue_token(connection, access.NewToken(account=name))["token"]
            users.append(service.client(token))
    admin, ann, bo = users

    def subscribe(address, **fields):
        return ann.post(SUBSCRIPTIONS, json={"channel": "out", "address": address, **fields})

    for address in (
        "ann@elsewhere.example",
        "a@example.org\nBcc: e@example.org",
        "a,b@example.org",
    ):
        assert subscribe(address).status_code == 422
    assert subscribe("ann@example.org", watchlist="absent").status_code == 404
    own = subscribe("ann@example.org").json()["data"]
    assert subscribe("Ann@example.org").json()["data"] == own
    assert [len(user.get(SUBSCRIPTIONS).json()["data"]) for user in users] == [1, 1, 0]
    assert bo.delete(f"{SUBSCRIPTIONS}/{own['id']}").status_code == 404
    assert "127.0.0.1" not in ann.get("/notifications/channels").text
    with service.engine.begin() as connection:
        outbox.add(connection, "out", own["address"], "alert", {"alerts": [ALERT]})
    admin.delete("/accounts/ann")
    notify(service.engine, Config())
    assert (
        admin.get(SUBSCRIPTIONS).json()["data"]
        == admin.get("/notifications/outbox").json()["data"]
        == []
    )

"""Setting channels up, and subscribing to them."""

import base64
import re
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

import httpx
import sqlalchemy as sa
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, SecretStr, model_validator

from bankrisk.config import Config
from bankrisk.errors import ConflictError, InvalidRequestError, NotFoundError
from bankrisk.operations.notifying import collecting
from bankrisk.operations.notifying.scopes import Scope, accepts
from bankrisk.store import properties
from bankrisk.store.directory import groups
from bankrisk.store.notifying import channels, outbox, subscriptions
from bankrisk.store.notifying.channels import Channel
from bankrisk.store.notifying.subscriptions import Subscription, Timing

_LABEL = r"[A-Za-z0-9][A-Za-z0-9-]{0,62}"
_DOMAIN = rf"{_LABEL}(\.{_LABEL})*"
_SHORTEST_SECRET = 16


def _mail_address(text: str) -> str:
    if len(text) > 254 or not re.fullmatch(rf"[\w+'-]+(\.[\w+'-]+)*@{_DOMAIN}", text, re.ASCII):
        raise ValueError("must be one plain e-mail address, such as ann@example.org")
    return text.lower()


MailAddress = Annotated[str, AfterValidator(_mail_address)]


class _Definition(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name_banks: bool = Field(True, description="If false, messages give only counts and a link.")
    enabled: bool = True


class MailChannel(_Definition):
    kind: Literal["email"]
    host: str = Field(pattern=rf"^({_DOMAIN}|[0-9a-fA-F:]+)$", max_length=253)
    port: int = Field(587, ge=1, le=65535)
    security: Literal["starttls", "tls", "none"] = "starttls"
    sender: MailAddress
    username: str | None = Field(None, pattern="^[ -~]{1,254}$")
    password: SecretStr | None = None
    domains: list[Annotated[str, Field(pattern=f"^{_DOMAIN}$")]] = Field(
        [], description="The only ones that may be written to; any, when empty."
    )

    @model_validator(mode="after")
    def _whole_login(self) -> Self:
        if bool(self.username) != bool(self.password):
            raise ValueError("a username and a password go together")
        if self.password and self.security == "none":
            raise ValueError("a password is sent only with the security starttls or tls")
        if self.password and not self.password.get_secret_value().isascii():
            raise ValueError("the password must be in ASCII")
        return self


class WebhookChannel(_Definition):
    kind: Literal["webhook"]
    url: SecretStr = Field(description="Kept like a secret, since many hold a token.")
    secret: SecretStr = Field(description="Signs each message. At least 16 characters.")

    @model_validator(mode="after")
    def _usable(self) -> Self:
        secret = self.secret.get_secret_value()
        try:
            url = httpx.URL(self.url.get_secret_value())
        except (httpx.InvalidURL, ValueError):
            url = httpx.URL()
        if url.scheme not in ("http", "https") or not url.raw_host or (url.port or 0) > 65535:
            raise ValueError("the url must look like https://host/path")
        if len(secret) < _SHORTEST_SECRET:
            raise ValueError(f"the secret needs at least {_SHORTEST_SECRET} characters")
        if secret.startswith("whsec_"):
            base64.b64decode(secret.removeprefix("whsec_"), validate=True)
        return self


class ChannelSwitches(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name_banks: bool | None = None
    enabled: bool | None = None


class Recipient(BaseModel):
    model_config = ConfigDict(extra="forbid")

    address: MailAddress | None = Field(None, description="For e-mail; a webhook takes none.")


class NewSubscription(Recipient):
    channel: str
    group: str | None = Field(None, description="All banks, if neither this nor a watchlist.")
    watchlist: str | None = None
    timing: Timing = "at_once"


def save_channel(
    connection: sa.Connection, channel_id: str, definition: MailChannel | WebhookChannel
) -> Channel:
    """No stored secret carries over, or a changed host would be a way to read it."""
    if properties.is_simulated(connection):
        raise ConflictError("The demo sends no messages, so it takes no channel.")
    if not re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", channel_id):
        raise InvalidRequestError(
            f"{channel_id[:80]!r} cannot be a channel's id: start with a letter, and use up to 40 "
            "lower-case letters, digits, - or _."
        )
    if any(c.id == channel_id and c.kind != definition.kind for c in channels.listing(connection)):
        raise ConflictError(f"The channel {channel_id} is of another kind. Remove it first.")
    secrets = {n: v.get_secret_value() for n, v in definition if isinstance(v, SecretStr)}
    settings = definition.model_dump(
        exclude={"kind", "password", *secrets, *_Definition.model_fields}
    )
    if isinstance(definition, WebhookChannel):
        settings["host"] = httpx.URL(secrets["url"]).netloc.decode()
    switches = (definition.name_banks, definition.enabled)
    channels.save(
        connection, channel := Channel(channel_id, definition.kind, settings, secrets, *switches)
    )
    outbox.hasten(connection, channel_id)
    return channel


def switch_channel(connection: sa.Connection, channel_id: str, edit: ChannelSwitches) -> Channel:
    channel = replace(channels.get(connection, channel_id), **edit.model_dump(exclude_none=True))
    channels.save(connection, channel)
    outbox.hasten(connection, channel_id)
    return channel


def queue_test(connection: sa.Connection, channel_id: str, to: Recipient) -> Any:
    address = _address(channels.get(connection, channel_id), to)
    return outbox.add(connection, channel_id, address, outbox.TEST, {})


def subscribe(connection: sa.Connection, account: str | None, new: NewSubscription) -> Subscription:
    """It hears of alerts from now on. Subscribing twice gives the first subscription."""
    if new.group and new.watchlist:
        raise InvalidRequestError("Subscribe to a group or to a watchlist, not to both at once.")
    fields: dict[str, Any] = {"account": account, "channel": new.channel, "timing": new.timing}
    fields["address"] = _address(channels.get(connection, new.channel), new)
    group = None if new.watchlist else groups.resolve(connection, new.group or groups.ALL_BANKS)
    fields |= {"group": group, "watchlist": new.watchlist or None}
    if Scope.find(connection, group, new.watchlist) is None:
        raise NotFoundError(f"There is no watchlist {new.watchlist!r}.")
    collecting.collect_alerts(connection, Config())
    for existing in subscriptions.listing(connection):
        if fields.items() <= vars(existing).items():
            return existing
    return subscriptions.add(connection, **fields)


def subscriptions_of(connection: sa.Connection, account: str | None) -> list[Subscription]:
    """Everyone's, when `account` is None."""
    return [each for each in subscriptions.listing(connection) if account in (None, each.account)]


def unsubscribe(connection: sa.Connection, account: str | None, subscription_id: int) -> None:
    if all(each.id != subscription_id for each in subscriptions_of(connection, account)):
        whose = "You have" if account else "There is"
        raise NotFoundError(f"{whose} no subscription {subscription_id}.")
    subscriptions.remove(connection, subscription_id)


def _address(channel: Channel, to: Recipient) -> str:
    if (channel.kind == "email") != bool(to.address):
        wants = "needs an" if channel.kind == "email" else "is a webhook, and takes no"
        raise InvalidRequestError(f"The channel {channel.id} {wants} e-mail address.")
    if not accepts(channel, to.address or ""):
        allowed = ", ".join(channel.settings["domains"])
        raise InvalidRequestError(f"The channel {channel.id} writes only to: {allowed}.")
    return to.address or ""

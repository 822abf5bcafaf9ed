"""Settings of one installation, from BANKRISK_* environment variables."""

import difflib
import os
import re
from pathlib import Path
from typing import Any, Literal, Self, get_args
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, field_validator, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from bankrisk.errors import InvalidRequestError
from bankrisk.hosts import is_loopback

SCHEDULE_OFF = FEED_OFF = "off"
_PLAIN_URL = re.compile(
    r"https?://([\w.-]+|\[[\da-f:]+\])(:\d+)?(/[\w~-][\w.~-]*)*/?", re.ASCII | re.I
)
_DEFAULT_PORTS = {"http": ":80", "https": ":443"}


def _default_home() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "bankrisk"


def _secret_in_file(variable: str) -> str:
    path = os.environ[f"{variable}_FILE"]
    if os.environ.get(variable):
        raise InvalidRequestError(f"Set {variable} or {variable}_FILE, not both.")
    try:
        secret = Path(path).read_text(encoding="utf-8").strip("\r\n")
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "it is not UTF-8 text")
        raise InvalidRequestError(f"{variable}_FILE: cannot read {path}: {cause}.") from None
    if not secret:
        raise InvalidRequestError(f"{variable}_FILE: {path} is empty.")
    return secret


class Config(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="BANKRISK_", env_ignore_empty=True)

    home: Path = Field(default_factory=_default_home)
    database_url: SecretStr | None = None
    database_password: SecretStr | None = None
    # Where users reach the service, with any path prefix.
    public_url: str | None = None
    # The folder that the server watches for files; `inbox` under `home` unless it is set.
    inbox: Path | None = None
    # Postgres refuses to run as root, so a root process starts it as this user.
    postgres_user: str = "nobody"
    fit_threads: int = Field(default_factory=lambda: min(os.cpu_count() or 1, 4), ge=1, le=16)
    # Seconds without a heartbeat after which a worker counts as dead.
    worker_timeout: float = Field(20, ge=2, le=3600)
    update_schedule: str = Field("0 2 * * *", validate_default=False)
    recalibration_schedule: str = Field("0 3 1 1,4,7,10 *", validate_default=False)
    fetch_schedule: str = Field("0 1 * * *", validate_default=False)
    # Where each public feed is fetched from, once an admin asks. `off` bars it.
    fdic_url: str = "https://api.fdic.gov/banks"
    treasury_url: str = "https://home.treasury.gov/resource-center/data-chart-center/interest-rates"
    ecb_url: str = "https://data-api.ecb.europa.eu/service"
    fdic_api_key: SecretStr | None = None
    log_format: Literal["text", "json"] = "text"
    log_level: Literal["info", "warning", "error"] = "warning"
    # A browser's session ends after so many minutes without a request.
    idle_minutes: int | None = Field(None, ge=5, le=720)
    oidc_issuer: str | None = None
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None
    oidc_scopes: str = "openid profile email"
    oidc_name_claim: str = "preferred_username"
    oidc_role_claim: str = "roles"
    # The values of that claim which grant each role, parted by semicolons.
    oidc_viewers: str = "bankrisk-viewer"
    oidc_analysts: str = "bankrisk-analyst"
    oidc_admins: str = "bankrisk-admin"
    digest_schedule: str = Field("0 6 * * *", validate_default=False)
    # An alert on a market day older than this is history, and is sent to nobody.
    notify_within_days: int = Field(7, ge=1, le=36_500)

    @property
    def path_prefix(self) -> str:
        """Such as "/risk", or empty."""
        return urlsplit(self.public_url or "").path

    @property
    def inbox_folder(self) -> Path:
        return (self.inbox or self.home / "inbox").expanduser().resolve()

    @model_validator(mode="before")
    @classmethod
    def _secrets_from_files(cls, values: dict[str, Any]) -> dict[str, Any]:
        for name in _secret_fields():
            variable = f"BANKRISK_{name.upper()}"
            if os.environ.get(f"{variable}_FILE"):
                values = {name: _secret_in_file(variable)} | values
        return values

    @model_validator(mode="after")
    def _whole_provider(self) -> Self:
        if self.oidc_issuer and not (self.oidc_client_id and self.public_url):
            raise InvalidRequestError(
                "BANKRISK_OIDC_ISSUER needs BANKRISK_OIDC_CLIENT_ID and BANKRISK_PUBLIC_URL too."
            )
        return self

    @field_validator("public_url")
    @classmethod
    def _as_browsers_write_it(cls, url: str | None) -> str | None:
        if url is None:
            return None
        if not _PLAIN_URL.fullmatch(url):
            raise ValueError("must look like https://host or https://host:8443/prefix")
        scheme, host, path, *_ = urlsplit(url)
        if path.rstrip("/") in ("/api", "/assets", "/login"):
            raise ValueError(f"cannot end in {path}, which is one of the service's own paths")
        return f"{scheme}://{host.lower().removesuffix(_DEFAULT_PORTS[scheme])}{path.rstrip('/')}"

    @field_validator("fdic_url", "treasury_url", "ecb_url")
    @classmethod
    def _a_base_or_off(cls, url: str) -> str:
        if url != FEED_OFF and not _PLAIN_URL.fullmatch(url):
            raise ValueError("must look like https://host/path, or be off")
        return url

    @field_validator("oidc_issuer")
    @classmethod
    def _over_tls(cls, url: str | None) -> str | None:
        parts = urlsplit(url or "")
        is_local = parts.scheme == "http" and is_loopback(parts.hostname)
        if url and parts.scheme != "https" and not is_local:
            raise ValueError("must start with https://")
        return url and url.rstrip("/")

    @field_validator("home")
    @classmethod
    def _absolute(cls, home: Path) -> Path:
        return home.expanduser().resolve()

    @field_validator(
        "update_schedule", "recalibration_schedule", "digest_schedule", "fetch_schedule"
    )
    @classmethod
    def _cron(cls, schedule: str) -> str:
        from croniter import croniter

        try:
            if schedule != SCHEDULE_OFF:
                croniter(schedule).get_next()
        except ValueError:
            raise ValueError("must be a cron expression, such as '0 2 * * *', or off") from None
        return schedule


def _secret_fields() -> list[str]:
    return [
        n for n, field in Config.model_fields.items() if SecretStr in get_args(field.annotation)
    ]


def unknown_variables() -> list[str]:
    """A warning for each. It is no error, since a platform may set some after a service's name."""
    # The dashboard reads BANKRISK_BROWSER itself.
    names = [*Config.model_fields, *(f"{name}_file" for name in _secret_fields()), "browser"]
    warnings = []
    for variable in sorted(os.environ):
        prefix, _, name = variable.lower().partition("_")
        if prefix == "bankrisk" and name not in names and not name.startswith("test_"):
            close = difflib.get_close_matches(name, names, n=1, cutoff=0.7)
            hint = f" Did you mean BANKRISK_{close[0].upper()}?" if close else ""
            warnings.append(f"The variable {variable} is unknown, and was ignored.{hint}")
    return warnings

"""Settings of one installation, from BANKRISK_* environment variables."""

import os
from pathlib import Path
from typing import Literal

from pydantic import Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

SCHEDULE_OFF = "off"


def _default_home() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "bankrisk"


class Config(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="BANKRISK_", env_ignore_empty=True)

    home: Path = Field(default_factory=_default_home)
    database_url: SecretStr | None = None
    # The folder that the server watches for files; `inbox` under `home` unless it is set.
    inbox: Path | None = None
    # Postgres refuses to run as root, so a root process starts it as this user.
    postgres_user: str = "nobody"
    fit_threads: int = Field(default_factory=lambda: min(os.cpu_count() or 1, 4), ge=1, le=16)
    # Seconds without a heartbeat after which a worker counts as dead.
    worker_timeout: float = Field(20, ge=2, le=3600)
    update_schedule: str = Field("0 2 * * *", validate_default=False)
    recalibration_schedule: str = Field("0 3 1 1,4,7,10 *", validate_default=False)
    log_format: Literal["text", "json"] = "text"
    log_level: Literal["info", "warning", "error"] = "warning"

    @property
    def inbox_folder(self) -> Path:
        return (self.inbox or self.home / "inbox").expanduser().resolve()

    @field_validator("home")
    @classmethod
    def _absolute(cls, home: Path) -> Path:
        return home.expanduser().resolve()

    @field_validator("update_schedule", "recalibration_schedule")
    @classmethod
    def _cron(cls, schedule: str) -> str:
        from croniter import croniter

        try:
            if schedule != SCHEDULE_OFF:
                croniter(schedule).get_next()
        except ValueError:
            raise ValueError("must be a cron expression, such as '0 2 * * *', or off") from None
        return schedule

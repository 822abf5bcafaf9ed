"""The log of a long-running command, on standard error, as text or as one JSON object a line."""

import logging

from pythonjsonlogger.json import JsonFormatter

from bankrisk.config import Config


def configure() -> None:
    config, handler = Config(), logging.StreamHandler()
    if config.log_format == "json":
        fields = {"levelname": "level", "name": "logger", "exc_info": "traceback"}
        handler.setFormatter(
            JsonFormatter(["levelname", "name", "message"], rename_fields=fields, timestamp=True)
        )
    # Libraries stay at warnings, since below that they narrate every query and request.
    logging.basicConfig(
        level=logging.WARNING, format="%(asctime)s %(levelname)s %(message)s", handlers=[handler]
    )
    # The worker says once that the database is away; the pool would at every attempt.
    logging.getLogger("psycopg.pool").setLevel(logging.ERROR)
    logging.getLogger("bankrisk").setLevel(config.log_level.upper())
    logging.captureWarnings(True)

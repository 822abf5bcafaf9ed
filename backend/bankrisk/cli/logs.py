"""The log of a long-running command, on standard error, as text or as one JSON object a line."""

import logging

from bankrisk.errors import lack_of_space


def plainly(record: logging.LogRecord) -> bool:
    """A full disk is no fault of the code, so it gets a sentence in place of a traceback."""
    if record.exc_info and (full := lack_of_space(record.exc_info[1])):
        record.msg, record.args, record.exc_info = full, (), None
    return True


def configure() -> None:
    from pythonjsonlogger.json import JsonFormatter

    from bankrisk.config import Config

    config, handler = Config(), logging.StreamHandler()
    handler.addFilter(plainly)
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

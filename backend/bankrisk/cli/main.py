"""The `bankrisk` command."""

import atexit
import gc
import logging
import os
import signal
import sys
from typing import Annotated

import typer
from pydantic import ValidationError

from bankrisk import __version__
from bankrisk.cli import logs
from bankrisk.cli.terminal import complain
from bankrisk.discovery import modules_of
from bankrisk.errors import BankriskError, lack_of_space


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"bankrisk {__version__}")
        raise typer.Exit


def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """What markets say about each bank's default risk.

    Data lives in an embedded Postgres under BANKRISK_HOME, or in the one that
    BANKRISK_DATABASE_URL names. Commands work with or without a running server.
    """


def main() -> None:
    # Fits run side by side on threads; BLAS threads inside each would only contend.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing, or a reply of thousands of rows, would start several collections for nothing, and
    # the one at exit would take a quarter of a short command's time.
    gc.set_threshold(50_000, 20, 20)
    atexit.register(gc.freeze)
    # Unwinding, rather than dying, is what stops the embedded database.
    for name in ("SIGTERM", "SIGHUP"):
        if (ending := getattr(signal, name, None)) and signal.getsignal(ending) == signal.SIG_DFL:
            signal.signal(ending, lambda number, _: sys.exit(128 + number))
    if logging.lastResort:
        logging.lastResort.addFilter(logs.plainly)
    app = typer.Typer(
        callback=_options,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for module in modules_of("bankrisk.cli.commands"):
        app.add_typer(module.commands)
    try:
        app(prog_name="bankrisk")
    except BankriskError as error:
        complain(str(error))
        sys.exit(1)
    except ValidationError as error:
        for item in error.errors():
            field = "".join(map(str, item["loc"][:1]))
            name = f"BANKRISK_{field.upper()}" if error.title == "Config" else field
            cause = item["msg"].removeprefix("Value error, ")
            complain(f"{name.replace('_', '-') if name.islower() else name}: {cause}".lstrip(": "))
        sys.exit(2)
    except Exception as error:
        if not (full := lack_of_space(error)):
            raise
        complain(full)
        sys.exit(1)

"""Charts as PNG, SVG or PDF without a user's browser: one on this machine draws them."""

import asyncio
import logging
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from bankrisk_dashboard.common.client import ApiError, Json

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "msedge")
# Left alone, the browser calls its maker.
_OFFLINE = (
    "--disable-background-networking",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
# As for kaleido, without the sandbox, which cannot start in a container. The page is our own.
_PRINTING = ("--headless", "--no-sandbox", "--disable-gpu", "--no-pdf-header-footer")
_TIME_LIMIT_SECONDS = 90
_INSTEAD = "Or use the PNG and SVG buttons under a chart, or print a pack's HTML."
# Each image starts a browser, so a burst of requests must queue.
_ONE_AT_A_TIME = threading.Lock()


def as_image(figure: Json, ending: str) -> bytes:
    if find_spec("kaleido") is None:
        how = "run `.venv/bin/pip install '.[images]'` in the checkout"
        raise ApiError(501, f"Images need kaleido: {how}. {_INSTEAD}")
    with _turn() as browser:
        return asyncio.run(asyncio.wait_for(_draw(figure, ending, browser), _TIME_LIMIT_SECONDS))


def as_pdf(page: str) -> bytes:
    """A page of HTML, printed."""
    with _turn() as browser, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        source, printed = Path(name, "page.html"), Path(name, "page.pdf")
        source.write_text(page, encoding="utf-8")
        files = (f"--user-data-dir={name}/profile", f"--print-to-pdf={printed}", source.as_uri())
        subprocess.run(
            [browser, *_PRINTING, *_OFFLINE, *files],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            timeout=_TIME_LIMIT_SECONDS,
            check=False,
        )
        return printed.read_bytes()


@contextmanager
def _turn() -> Iterator[str]:
    """Gives the browser's program."""
    browser = _browser()
    if not _ONE_AT_A_TIME.acquire(timeout=_TIME_LIMIT_SECONDS):
        raise ApiError(503, "Other images are being drawn. Try again in a minute.")
    try:
        yield browser
    except (TimeoutError, subprocess.TimeoutExpired):
        raise ApiError(504, f"{browser} drew nothing in {_TIME_LIMIT_SECONDS} s.") from None
    except (OSError, RuntimeError) as error:
        raise ApiError(503, f"{browser} could not draw the chart. {_INSTEAD}") from error
    finally:
        _ONE_AT_A_TIME.release()


def _browser() -> str:
    """Looked for here, because kaleido can hang without one."""
    chosen = os.environ.get("BANKRISK_BROWSER")
    if found := next(filter(None, map(shutil.which, [chosen] if chosen else _BROWSERS)), None):
        return found
    raise ApiError(
        501, f"Images need Chromium or Chrome: install one, or set BANKRISK_BROWSER. {_INSTEAD}"
    )


async def _draw(figure: Json, ending: str, browser: str) -> bytes:
    # Their logging library parses the command line on import, and exits on our --log.
    arguments, sys.argv = sys.argv, sys.argv[:1]
    try:
        import kaleido
        from choreographer.browsers import Chromium
    finally:
        sys.argv = arguments

    class OfflineChromium(Chromium):
        def get_cli(self) -> Sequence[str]:
            return [*super().get_cli(), *_OFFLINE]

    # It takes its own farewell to the browser for a broken message, and logs a traceback.
    logging.getLogger("choreographer.channels.pipe").setLevel(logging.CRITICAL)
    options = {side: figure["layout"][side] for side in ("width", "height")}
    options |= {"format": ending, "scale": 2 if ending == "png" else 1}
    # MathJax would be fetched from the internet.
    async with kaleido.Kaleido(path=browser, mathjax=False, browser_cls=OfflineChromium) as drawer:
        return bytes(await drawer.calc_fig(figure, opts=options))

"""A chart as PNG, SVG or PDF without a user's browser: kaleido drives one on this machine."""

import asyncio
import logging
import os
import shutil
import threading
from collections.abc import Sequence
from importlib.util import find_spec

from bankrisk_dashboard.common.client import ApiError, Json

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "msedge")
# Left alone, the browser calls its maker.
_OFFLINE = (
    "--disable-background-networking",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
_TIME_LIMIT_SECONDS = 90
_INSTEAD = "Or use the PNG and SVG buttons under the chart in the dashboard."
# Each image starts a browser, so a burst of requests must queue.
_ONE_AT_A_TIME = threading.Lock()


def as_image(figure: Json, ending: str) -> bytes:
    if find_spec("kaleido") is None:
        raise ApiError(501, f"Images need kaleido: pip install it beside bankrisk. {_INSTEAD}")
    browser = _browser()
    if not _ONE_AT_A_TIME.acquire(timeout=_TIME_LIMIT_SECONDS):
        raise ApiError(503, "Other images are being drawn. Try again in a minute.")
    try:
        return asyncio.run(asyncio.wait_for(_draw(figure, ending, browser), _TIME_LIMIT_SECONDS))
    except TimeoutError:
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
    import kaleido
    from choreographer.browsers import Chromium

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

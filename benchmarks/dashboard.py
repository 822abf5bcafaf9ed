"""How long each page takes to appear in a real browser, against the last release in the same run.

    python -m benchmarks.dashboard [--banks 500] [--years 10] [--long-years 30] [--tenors 1 5]
                                   [--home FOLDER]... [--keep FOLDER] [--only PART]...

| part | times |
| banks | Every page on simulated quotes, and three of them in the release on the same quotes |
| long | Those three over `--long-years` of five-year quotes |
| homes | Every page of each `--home`, such as the one that `benchmarks.whole_system` keeps |

The installations are filled side by side before anything is timed, and only once with `--keep`.
A page counts as drawn when its last card and chart are on the screen. Timing starts once the server
has prepared its pages, as it does after any fit. First visits are shown apart: they find the
group's summaries prepared, but not those of the timed bank. The release prepares
nothing, so the later visits are the fairer ratio.
"""

import argparse
import io
import os
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.serving import served
from benchmarks.timing import seconds
from tests.support.pages import MENU, TABS, api, chromium, visit
from tests.support.processes import ROOT, Installation

RELEASE = "0dcb1f6"
TARGET_SECONDS, TARGET_FIRST_PAINT, TARGET_RATIO = 1.0, 0.3, 5
_WEEKDAYS_A_YEAR = 261
_PARTS = ("banks", "long", "homes")
_LEADING_PAGES = ("/", "/system", "/compare")
# All that System and Compare read, and all that the release's three pages do.
_SYSTEM_MODELS = ("hazard", "systemic_cds")
_RELEASE_MODELS = (*_SYSTEM_MODELS, "distance", "systemic_cds_as_known", "alerts")
_VARIANTS = ("/compare?show=ratio", "/compare?show=scatter&against=cds_pd", "/compare?period=1y")
_VARIANTS += ("/system?period=1y",)
_FIRST_PAINT = "() => performance.getEntriesByName('first-contentful-paint')[0]?.startTime"
_HAS_PEERS = "() => !document.querySelector('.awaited')"


@dataclass(frozen=True)
class Timing:
    """Seconds from following a link: the first time, and the median of the later ones."""

    first: float
    again: float
    refused: bool


@dataclass(frozen=True)
class Market:
    banks: int
    years: int
    tenors: Sequence[int] = (5,)

    def __str__(self) -> str:
        tenors = ", ".join(f"{tenor}Y" for tenor in self.tenors)
        return f"{self.banks} simulated banks over {self.years} years, quoted at {tenors}"

    @property
    def folder(self) -> str:
        return f"{self.banks}-banks-{self.years}-years-" + "-".join(map(str, self.tenors))

    def quotes(self) -> pd.DataFrame:
        """Log spreads are a common mean-reverting factor plus one of each bank's own."""
        random, days = np.random.default_rng(0), self.years * _WEEKDAYS_A_YEAR
        factors = np.zeros((days, self.banks + 1))
        for day in range(1, days):
            factors[day] = 0.997 * factors[day - 1] + random.normal(0, 0.025, self.banks + 1)
        stress = factors[:, :1] + 0.5 * factors[:, 1:]
        levels = random.uniform(50, 150, self.banks) * np.exp(stress)
        slopes = np.clip(0.35 - 0.2 * stress, -0.1, 0.5)
        spreads = levels[..., None] * (np.array(self.tenors) / 5) ** slopes[..., None]
        keys = {
            "date": pd.bdate_range(end="2024-12-31", periods=days).strftime("%F"),
            "institution": [f"B{number:03}" for number in range(self.banks)],
            "tenor": [f"{tenor}Y" for tenor in self.tenors],
        }
        index = pd.MultiIndex.from_product(keys.values(), names=list(keys))
        return pd.DataFrame({"spread_bp": spreads.ravel().round(2)}, index).reset_index()


def released(home: Path, scratch: Path) -> Installation:
    """Commands run the release's code, which is taken from git."""
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(scratch / "release", filter="data")
    installation = Installation(home)
    folders = (str(scratch / "release" / part) for part in ("backend", "frontend"))
    installation.environment["PYTHONPATH"] = os.pathsep.join(folders)
    return installation


def fill(installation: Installation, market: Market, models: Sequence[str]) -> None:
    """With no `models`, all are fitted."""
    home = installation.home
    if (done := home.with_suffix(".filled")).exists():
        return
    home.parent.mkdir(parents=True, exist_ok=True)
    market.quotes().to_csv(quotes := home.with_suffix(".csv"), index=False)
    for command in (("import", quotes), ("fit", *models)):
        process = installation.start(*command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        _, messages = process.communicate()
        if process.returncode:
            raise SystemExit(f"bankrisk {command[0]} failed in {home}:\n{messages}")
    quotes.unlink()
    done.touch()


@contextmanager
def opened(
    browser: Browser, installation: Installation, *, prepares: bool
) -> Iterator[tuple[Page, str]]:
    """A browser page that has loaded the scripts, and the address of the server."""
    with served(installation) as server, browser.new_context() as context:
        url = server.url
        # The server would run any fits that are owed, on the cores that are being timed.
        for job in api(url, "/jobs"):
            if job["status"] in ("queued", "running"):
                server.api.post(f"/jobs/{job['id']}/cancel")
        if prepares:
            print(f"Prepared in {server.wait_until_prepared():.0f} s", flush=True)
        page = context.new_page()
        page.set_viewport_size({"width": 1280, "height": 900})
        page.set_default_timeout(180_000)
        # It loads the charts' script, and leaves no summary that a timed page could use.
        visit(page, f"{url}/compare?measure=cds_hazard&period=3m")
        page.wait_for_function(_HAS_PEERS)
        yield page, url


def timing(page: Page, url: str, path: str, repeats: int) -> Timing:
    found = []
    for _ in range(1 + repeats):
        visit(page, f"{url}/methods/merton")
        found.append(seconds(lambda: visit(page, url + path)))
        page.wait_for_function(_HAS_PEERS)
    refused = "cannot be shown" in page.locator("main").inner_text()
    return Timing(found[0], median(found[1:]), refused)


def reloading(page: Page, url: str, repeats: int) -> tuple[float, float]:
    """Median seconds until something is on screen, and until the overview is drawn."""
    painted, drawn = [], []
    for _ in range(repeats):
        visit(page, f"{url}/")
        drawn.append(seconds(lambda: visit(page, page.url)))
        painted.append(page.wait_for_function(_FIRST_PAINT).json_value() / 1000)
    return median(painted), median(drawn)


def every_page(url: str) -> list[str]:
    """The bank is the tenth riskiest by CDS, or else any."""
    quoted = api(url, "/estimates/cross-section", measure="cds_spread", limit=10)
    bank = quoted[-1]["institution"] if quoted else api(url, "/institutions", limit=1)[0]["id"]
    tabs = (f"/institutions/{bank}/{tab}" for tab in TABS)
    return list(dict.fromkeys([*_LEADING_PAGES, *(f"/{p}" for p in MENU), *_VARIANTS, *tabs]))


def run(
    browser: Browser,
    title: str,
    own: Installation,
    repeats: int,
    paths: Sequence[str] = (),
    *,
    prepares: bool = True,
) -> dict[str, Timing]:
    """Without `paths`, every page and a reload."""
    print(f"\n{title}", flush=True)
    found = {}
    with opened(browser, own, prepares=prepares) as (page, url):
        print(f"{'page':48}{'first':>7}{'again':>7}")
        for path in paths or every_page(url):
            took = found[path] = timing(page, url, path, repeats)
            slow = max(took.first, took.again) > TARGET_SECONDS
            verdict = "  refused" if took.refused else f"  over {TARGET_SECONDS} s" * slow
            print(f"{path:48}{took.first:7.2f}{took.again:7.2f}{verdict}", flush=True)
        if not paths:
            painted, drawn = reloading(page, url, repeats + 1)
            target = f"target {TARGET_FIRST_PAINT}"
            print(f"A reload: painted in {painted:.2f} s ({target}), drawn in {drawn:.2f} s")
    return found


def print_ratios(today: dict[str, Timing], before: dict[str, Timing]) -> None:
    print(f"\nTimes as fast as the release (target {TARGET_RATIO} for System and Compare)")
    print(f"{'':39}{'prepared to cold':>16}{'again':>7}")
    for path, then in before.items():
        ratios = f"{then.first / today[path].first:7.1f}{then.again / today[path].again:7.1f}"
        print(f"{path:48}{'  the release refused' if then.refused else ratios}", flush=True)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--banks", type=int, default=500)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--long-years", type=int, default=30)
    parser.add_argument("--tenors", type=int, nargs="+", default=[1, 2, 3, 5, 7, 10])
    parser.add_argument("--home", type=Path, action="append", default=[])
    parser.add_argument("--keep", type=Path, help="Keep the simulated installations here.")
    parser.add_argument("--only", choices=_PARTS, action="append")
    parser.add_argument("--repeats", type=int, default=2, help="With 0, only fill them.")
    return parser.parse_args()


def main() -> None:
    options = arguments()
    parts, banks, repeats = options.only or _PARTS, options.banks, options.repeats
    usual, long = Market(banks, options.years, options.tenors), Market(banks, options.long_years)
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        kept = options.keep or scratch
        current, lengthy = (Installation(kept / each.folder / "today") for each in (usual, long))
        release = released(kept / usual.folder / "release", scratch)
        wanted = [(lengthy, long, _SYSTEM_MODELS)] * ("long" in parts)
        wanted += [(current, usual, ()), (release, usual, _RELEASE_MODELS)] * ("banks" in parts)
        with ThreadPoolExecutor() as pool:
            filling = seconds(lambda: list(pool.map(lambda each: fill(*each), wanted)))
        print(f"Filled in {filling:.0f} s", flush=True)
        if not repeats:
            return
        playwright = stack.enter_context(sync_playwright())
        browser = playwright.chromium.launch(executable_path=chromium())
        if "banks" in parts:
            today = run(browser, str(usual), current, repeats)
            title = f"The same in {RELEASE}"
            before = run(browser, title, release, repeats, _LEADING_PAGES, prepares=False)
            print_ratios(today, before)
        if "long" in parts:
            run(browser, str(long), lengthy, repeats, _LEADING_PAGES)
        for home in options.home * ("homes" in parts):
            run(browser, str(home), Installation(home), repeats)


if __name__ == "__main__":
    main()

"""How long each page takes to appear in a real browser, against the last release in the same run.

    python -m benchmarks.dashboard [--banks 500] [--years 10] [--keep FOLDER]
    python -m benchmarks.dashboard --home FOLDER [--release-home FOLDER]

The first form fills an installation for each version with the same simulated quotes. The second
times one that exists. The release cannot open a later database, so it needs a home of its own.

A page counts as drawn when its last card, chart and grid are on the screen. The first visit is
shown apart, since the service remembers a group's summaries until the next fit.
"""

import argparse
import io
import os
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import httpx
import numpy as np
import pandas as pd
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.timing import seconds
from tests.support.pages import MENU, TABS, api, chromium, visit
from tests.support.processes import ROOT, Installation

RELEASE = "0dcb1f6"
TARGET_SECONDS, TARGET_FIRST_PAINT, TARGET_RATIO = 1.0, 0.3, 5
_TENORS, _WEEKDAYS_A_YEAR = (1, 2, 3, 5, 7, 10), 261
# All that the release's pages below read.
_RELEASE_MODELS = ("hazard", "distance", "systemic_cds", "systemic_cds_as_known", "alerts")
_AGAINST_THE_RELEASE = ("/", "/system", "/compare")
_VARIANTS = ("/compare?show=ratio", "/compare?show=scatter&against=cds_pd", "/compare?period=1y")
_FIRST_PAINT = "performance.getEntriesByName('first-contentful-paint')[0]?.startTime"


@dataclass(frozen=True)
class Timing:
    """Seconds from following a link: the first time, and the median of the later ones."""

    first: float
    again: float
    refused: bool


def simulated_quotes(banks: int, years: int) -> pd.DataFrame:
    """Log spreads are a common mean-reverting factor plus one of each bank's own."""
    random, days = np.random.default_rng(0), years * _WEEKDAYS_A_YEAR
    factors = np.zeros((days, banks + 1))
    for day in range(1, days):
        factors[day] = 0.997 * factors[day - 1] + random.normal(0, 0.025, banks + 1)
    stress = factors[:, :1] + 0.5 * factors[:, 1:]
    levels = random.uniform(50, 150, banks) * np.exp(stress)
    slopes = np.clip(0.35 - 0.2 * stress, -0.1, 0.5)
    spreads = levels[..., None] * (np.array(_TENORS) / 5) ** slopes[..., None]
    keys = {
        "date": pd.bdate_range(end="2024-12-31", periods=days),
        "institution": [f"B{number:03}" for number in range(banks)],
        "tenor": [f"{tenor}Y" for tenor in _TENORS],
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


def fill(installation: Installation, quotes: Path, *models: str) -> None:
    for command in (("import", quotes), ("fit", *models)):
        if installation.start(*command, stdout=subprocess.DEVNULL).wait():
            raise SystemExit(f"bankrisk {command[0]} failed")


@contextmanager
def opened(browser: Browser, installation: Installation) -> Iterator[tuple[Page, str]]:
    """A browser page that has loaded the scripts, and the address of the server."""
    with installation.serving() as url, browser.new_context() as context:
        # The server would run any fits that are owed, on the cores that are being timed.
        for job in api(url, "/jobs"):
            if job["status"] in ("queued", "running"):
                httpx.post(f"{url}/api/v1/jobs/{job['id']}/cancel", timeout=120, trust_env=False)
        page = context.new_page()
        page.set_viewport_size({"width": 1280, "height": 900})
        page.set_default_timeout(180_000)
        for path in ("/", "/compare?period=3m"):
            visit(page, url + path)
        yield page, url


def timing(page: Page, url: str, path: str, repeats: int) -> Timing:
    found = []
    for _ in range(1 + repeats):
        visit(page, f"{url}/methods/merton")
        found.append(seconds(lambda: visit(page, url + path)))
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
    """The bank is the riskiest by CDS, or else any."""
    quoted = api(url, "/estimates/cross-section", measure="cds_spread", limit=1)
    bank = quoted[0]["institution"] if quoted else api(url, "/institutions", limit=1)[0]["id"]
    tabs = (f"/institutions/{bank}/{tab}" for tab in TABS)
    return list(dict.fromkeys([*_AGAINST_THE_RELEASE, *(f"/{p}" for p in MENU), *_VARIANTS, *tabs]))


def report(today: dict[str, Timing], before: dict[str, Timing]) -> None:
    print(f"Targets: {TARGET_SECONDS} s by link; System and Compare {TARGET_RATIO} × the release")
    print(f"{'page':44}{'first':>7}{'again':>7}{'release':>9}  ratio, first and again")
    for path, now in today.items():
        line = f"{path:44}{now.first:7.2f}{now.again:7.2f}"
        if then := before.get(path):
            ratios = (
                f"{then.again:9.2f}  {then.first / now.first:.1f}, {then.again / now.again:.1f}"
            )
            line += f"{'refused':>9}" if then.refused else ratios
        slow = max(now.first, now.again) > TARGET_SECONDS
        print(line + "  REFUSED" * now.refused + "  over the target" * slow)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=int, default=500)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--keep", type=Path, help="Keep the simulated installations here.")
    parser.add_argument("--home", type=Path, help="Time this installation instead.")
    parser.add_argument("--release-home", type=Path, help="The same data, stored by the release.")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder = (options.keep or scratch) / f"{options.banks}-banks-{options.years}-years"
        current = Installation(options.home or folder / "current")
        release_home = options.release_home if options.home else folder / "release"
        release = release_home and released(release_home, scratch)
        if not options.home:
            folder.mkdir(parents=True, exist_ok=True)
            if not (quotes := folder / "simulated.csv").exists():
                simulated_quotes(options.banks, options.years).to_csv(quotes, index=False)
            fill(current, quotes)
            fill(release, quotes, *_RELEASE_MODELS)
        playwright = stack.enter_context(sync_playwright())
        browser, before = playwright.chromium.launch(executable_path=chromium()), {}
        with opened(browser, current) as (page, url):
            today = {path: timing(page, url, path, options.repeats) for path in every_page(url)}
            painted, drawn = reloading(page, url, options.repeats)
        if release:
            with opened(browser, release) as (page, url):
                before = {p: timing(page, url, p, options.repeats) for p in _AGAINST_THE_RELEASE}
    print(options.home or f"{options.banks} simulated banks, {options.years} years")
    report(today, before)
    print(
        f"A reload: painted in {painted:.2f} s (target {TARGET_FIRST_PAINT}), drawn in {drawn:.2f}"
    )


if __name__ == "__main__":
    main()

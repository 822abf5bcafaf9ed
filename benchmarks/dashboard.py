"""How long the overview and an institution's page take to appear in a real browser.

    python -m benchmarks.dashboard [--banks 100] [--years 10] [--home FOLDER]

The quotes are simulated. A page counts as drawn when its last chart and grid are on the screen.
The yardstick in the same run is the Methods page, which has neither and reads no estimate.
"""

import argparse
import tempfile
from pathlib import Path
from statistics import median

import httpx
import numpy as np
import pandas as pd
from playwright.sync_api import Page, sync_playwright

from benchmarks.timing import seconds
from tests.support.pages import IS_DRAWN, api, chromium, visit
from tests.support.processes import Installation

TARGET_SECONDS = 1.5
_TENORS, _WEEKDAYS_A_YEAR, _REPEATS = (1, 2, 3, 5, 7, 10), 261, 5
# All that the two pages read of CDS quotes.
_MODELS = ("hazard", "distance", "systemic_cds", "systemic_cds_as_known", "alerts")
_PAGES = {"Methods": "/methods", "Overview": "/", "Institution": "/institutions/B000"}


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


def fill(installation: Installation, banks: int, years: int) -> None:
    installation.home.mkdir(parents=True, exist_ok=True)
    file = installation.home / f"simulated-{banks}-banks-{years}-years.csv"
    commands = [("fit", *_MODELS)]
    if not file.exists():
        simulated_quotes(banks, years).to_csv(file, index=False)
        commands.insert(0, ("import", str(file)))
    for command in commands:
        if installation.start(*command).wait():
            raise SystemExit(f"bankrisk {command[0]} failed")


def stop_other_fits(url: str) -> None:
    """The server would fit every other model meanwhile, on the cores that are being timed."""
    for job in api(url, "/jobs"):
        if job["status"] in ("queued", "running"):
            httpx.post(f"{url}/api/v1/jobs/{job['id']}/cancel", timeout=120, trust_env=False)


def timings(page: Page, url: str, path: str) -> tuple[float, float]:
    """Median seconds from following a link, and from loading the address with scripts cached."""

    def reload() -> None:
        page.reload(wait_until="commit")
        page.wait_for_function(IS_DRAWN)

    visit(page, url + path)
    by_link = []
    for _ in range(_REPEATS):
        visit(page, f"{url}/watchlists")
        by_link.append(seconds(lambda: visit(page, url + path)))
    return median(by_link), median(seconds(reload) for _ in range(_REPEATS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=int, default=100)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--home", type=Path, help="Keep the database here, for the next run.")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        installation = Installation(options.home or Path(scratch) / "home")
        fill(installation, options.banks, options.years)
        with installation.serving() as url, sync_playwright() as playwright:
            stop_other_fits(url)
            browser = playwright.chromium.launch(executable_path=chromium())
            page = browser.new_page(viewport={"width": 1280, "height": 900})
            found = {name: timings(page, url, path) for name, path in _PAGES.items()}
    print(f"{options.banks} simulated banks, {options.years} years; target {TARGET_SECONDS} s")
    for name, (by_link, reloaded) in found.items():
        ratio = by_link / found["Methods"][0]
        print(
            f"{name:12} {by_link:.2f} s by link ({ratio:.1f} × Methods), {reloaded:.2f} s reloaded"
        )


if __name__ == "__main__":
    main()

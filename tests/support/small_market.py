"""The demo's simulated files, cut down to about the least on which every model has an answer."""

from datetime import date
from functools import cache

import pandas as pd

from bankrisk.demo.market import BANKS, SMALL_BANKS, simulate
from bankrisk.discovery import modules_of

KEPT = ("ALDM", "CALV", "ELMG", "HOLB", "KEST")
SMALL = tuple(SMALL_BANKS)[:3]
LAST_DAY = pd.Timestamp("2024-06-28")
_FIRST_DAY = pd.Timestamp("2021-10-01")
_OPTION_BANKS, _OPTION_DAYS = ("CALV", "KEST"), pd.Timedelta(days=300)
_DAILY_SHARES = pd.Timedelta(days=450)


@cache
def files():
    """By name, in the order in which they are imported."""
    market = simulate(date(*LAST_DAY.timetuple()[:3]))
    parts = (part.files(market) for part in modules_of("bankrisk.demo.parts"))
    return {name: _thinned(frame) for part in parts for name, frame in part.items()}


def _thinned(frame):
    others = {*(bank.id for bank in BANKS), *SMALL_BANKS} - {*KEPT, *SMALL}
    for column in {"institution", "bond"} & set(frame):
        frame = frame[~frame[column].str.partition("-")[0].isin(others)]
    if "date" not in frame:
        return frame.reset_index(drop=True)
    frame = frame[frame["date"] >= _FIRST_DAY]
    age = LAST_DAY - frame["date"]
    if "strike" in frame:
        frame = frame[frame["institution"].isin(_OPTION_BANKS) & (age < _OPTION_DAYS)]
    elif "bond" not in frame and frame["date"].nunique() > 500:
        stays_daily = (age < _DAILY_SHARES) & ("tenor" not in frame)
        frame = frame[stays_daily | (age.dt.days % 7 == 0)]
    return frame.reset_index(drop=True)

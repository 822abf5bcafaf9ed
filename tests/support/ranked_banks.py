"""Made-up banks with every mix of evidence. The higher its number, the riskier a bank is."""

import numpy as np
import pandas as pd

DATES = pd.bdate_range("2021-01-04", "2022-12-30")
QUARTERS = pd.date_range("2020-12-31", "2022-12-31", freq="QE")
LISTED, QUOTED, REPORTING = range(0, 12, 2), range(0, 12, 3), range(1, 12)


def bank(number):
    return f"BANK{number:02}"


def shares():
    """Bank 10's collapse in the summer of 2022."""
    random, frames = np.random.default_rng(5), []
    for number in LISTED:
        returns = (0.004 + 0.001 * number) * random.normal(size=len(DATES)) - 0.00005 * number
        returns -= 0.02 * (number == 10) * ((DATES >= "2022-06-01") & (DATES < "2022-08-01"))
        prices = (50 * np.exp(np.cumsum(returns))).round(3)
        frames.append(
            pd.DataFrame({"date": DATES, "institution": bank(number), "share_price": prices})
        )
    return pd.concat(frames)


def spreads():
    wiggle = np.sin(np.arange(len(DATES)))
    return pd.concat(
        pd.DataFrame({"date": DATES, "institution": bank(number), "tenor": "5Y"}).assign(
            spread_bp=(60 + 10 * number + wiggle).round(2)
        )
        for number in QUOTED
    )


def accounts():
    rows = [
        (quarter, bank(number), 12 - 0.5 * number - 0.01 * age, 1 + 0.2 * number)
        for number in REPORTING
        for age, quarter in enumerate(QUARTERS)
    ]
    columns = ["date", "institution", "equity_to_assets_pct", "nonperforming_loans_pct"]
    return pd.DataFrame(rows, columns=columns)

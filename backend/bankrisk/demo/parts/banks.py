"""The made-up banks' names, and the one exit."""

import pandas as pd

from bankrisk.demo.market import BANKS, Market


def files(market: Market) -> dict[str, pd.DataFrame]:
    rows = [
        (bank.id, bank.name, bank.failed_years_ago and market.day(bank.failed_years_ago))
        for bank in BANKS
    ]
    named = pd.DataFrame(rows, columns=["institution", "name", "exited_on"])
    return {"institutions": named.assign(kind="bank")}

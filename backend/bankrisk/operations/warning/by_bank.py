"""Alerts about banks, gathered by bank in the order of the ranking."""

import math
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from bankrisk.operations.ranking.standings import ranking_on
from bankrisk.store.directory import institutions
from bankrisk.store.warning import alerts
from bankrisk.store.warning.alerts import AlertFilter

_MOST_A_BANK = 50


def alerts_by_bank(
    connection: sa.Connection, which: AlertFilter, page: slice
) -> tuple[list[dict[str, Any]], int]:
    """A page of the banks, and how many there are. Those with no rank come last."""
    which = replace(which, about=["bank"])
    counts = alerts.count_by_subject(connection, which)
    if not list(counts)[page]:
        return [], len(counts)
    ranking = ranking_on(connection, which.group, which.end)
    shown = sorted(counts, key=lambda bank: ranking.rank_of(bank) or math.inf)[page]
    names = {each.id: each.name for each in institutions.listing(connection, shown)}
    rows = [
        {"institution": bank, "name": names.get(bank, bank), "rank": ranking.rank_of(bank)}
        | {"count": counts[bank]}
        | {"alerts": alerts.page(connection, replace(which, subjects=[bank]), None, _MOST_A_BANK)}
        for bank in shown
    ]
    return rows, len(counts)

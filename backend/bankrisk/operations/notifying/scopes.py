"""What a subscription covers."""

from dataclasses import dataclass

import sqlalchemy as sa

from bankrisk.store.directory import groups, watchlists
from bankrisk.store.notifying import channels, subscriptions
from bankrisk.store.notifying.channels import Channel
from bankrisk.store.notifying.subscriptions import Subscription, Timing


@dataclass(frozen=True)
class Scope:
    """A group, or a watchlist's `members`, who are ranked among all banks."""

    name: str
    group: str
    members: frozenset[str] | None = None

    @classmethod
    def find(
        cls, connection: sa.Connection, group: str | None, watchlist: str | None
    ) -> "Scope | None":
        if group:
            return next(
                (cls(g.name, g.id) for g in groups.listing(connection) if g.id == group), None
            )
        listed = (each for each in watchlists.listing(connection) if each.id == watchlist)
        return next((cls(w.name, groups.ALL_BANKS, frozenset(w.members)) for w in listed), None)

    def covers(self, alert: sa.RowMapping) -> bool:
        if self.members is None:
            return bool(alert["peer_group"] == self.group)
        return alert["subject"] in self.members


def accepts(channel: Channel, address: str) -> bool:
    domains = [domain.lower() for domain in channel.settings.get("domains", ())]
    return not domains or address.rpartition("@")[2] in domains


def in_force(connection: sa.Connection, timing: Timing) -> list[Subscription]:
    switched_on = {each.id: each for each in channels.listing(connection) if each.enabled}
    return [
        each
        for each in subscriptions.listing(connection)
        if each.timing == timing
        and each.channel in switched_on
        and accepts(switched_on[each.channel], each.address)
    ]

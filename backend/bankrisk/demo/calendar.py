"""The made-up market's events, which take the place of the real calendar."""

from bankrisk.demo.market import FAILED, FAILURE, RESCUE, RESCUED, RUN, RUN_ON, SMALL_BANKS, Market
from bankrisk.store.warning.events import Event


def simulated_events(market: Market) -> list[Event]:
    return [
        Event(market.day(4.3), "Funding squeeze (simulated)", "market", band_after=1),
        Event(market.day(2.6), "Property losses emerge (simulated)", "market", band_after=2),
        Event(market.day(FAILURE), f"{FAILED.name} fails (simulated)", "failure", FAILED.id, 3, 4),
        Event(market.day(RESCUE), f"{RESCUED.name} is rescued (simulated)", "rescue", RESCUED.id),
        Event(market.day(RUN), f"A run on {SMALL_BANKS[RUN_ON]} (simulated)", "failure", RUN_ON),
    ]

"""Sorts events and market data by who is to read them."""

from typing import Final

from beryl.model.messages import Directive, Engagement, Event, MarketUpdate, Report, Usage

# The reader of the events that other machines act on. No MPID can have this name.
FOLLOWERS: Final = "*"


def by_reader(events: list[Event]) -> dict[str, list[Event]]:
    """A report is for its own MPID alone. A Trade names both parties, so it is for neither."""
    sorted_events: dict[str, list[Event]] = {}
    for event in events:
        if isinstance(event, Report):
            sorted_events.setdefault(event.mpid, []).append(event)
        elif isinstance(event, (Usage, Directive, Engagement)):
            sorted_events.setdefault(FOLLOWERS, []).append(event)
    return sorted_events


def by_underlying(updates: list[MarketUpdate]) -> dict[str, list[MarketUpdate]]:
    sorted_updates: dict[str, list[MarketUpdate]] = {}
    for update in updates:
        sorted_updates.setdefault(update.underlying, []).append(update)
    return sorted_updates

"""Sorts events and market data by who is to read them."""

from typing import Final

from beryl.model.messages import (
    Directive,
    Engagement,
    Event,
    MarketUpdate,
    OrderReport,
    Report,
    Usage,
)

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
    """Those with no sequence are for the feeds alone."""
    sorted_updates: dict[str, list[MarketUpdate]] = {}
    for update in updates:
        if update.sequence != 0:
            sorted_updates.setdefault(update.underlying, []).append(update)
    return sorted_updates


def clearing(events: list[Event]) -> list[OrderReport]:
    """The fills that clear, and their corrections. A strategy clears as its legs."""
    return [
        event
        for event in events
        if isinstance(event, OrderReport)
        and event.trade_id != 0
        and not event.symbol.startswith(("+", "-"))
    ]

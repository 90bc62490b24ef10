"""What each market data feed holds, and which of its updates overtake which."""

from typing import Final, final

from mypy_extensions import i64

from beryl.model.enums import FEED_ADMIN, FEED_COMPLEX_TOP, FEED_ORDERS, FEED_TOP
from beryl.model.messages import (
    AuctionEnd,
    AuctionNotice,
    ClassNotice,
    ClassReset,
    MarketUpdate,
    OrderClose,
    OrderNotice,
    Sale,
    SeriesNotice,
    StrategyNotice,
    Top,
)

FEEDS: Final = (FEED_TOP, FEED_COMPLEX_TOP, FEED_ORDERS, FEED_ADMIN)
# A strategy's id is its shard's own, and above that of any series.
FIRST_STRATEGY_ID: Final = 1 << 40

# In a packet a greater size is sent as this, and a strategy is numbered from _STRATEGY_BIT.
MOST_IN_PACKET: Final = (1 << 32) - 1

_STRATEGY_BIT: Final = 1 << 31
_KINDS: Final = 8


def port_of(feed: int, first_port: int) -> int:
    """A channel carries each feed on a UDP port of its own."""
    return first_port + FEEDS.index(feed)


def product_number(product: i64) -> i64:
    return product if product < FIRST_STRATEGY_ID else _STRATEGY_BIT + product % _STRATEGY_BIT


def product_of(number: i64) -> i64:
    return number if number < _STRATEGY_BIT else FIRST_STRATEGY_ID + number - _STRATEGY_BIT


def belonging(feed: i64, updates: list[MarketUpdate]) -> list[MarketUpdate]:
    return [each for each in updates if _belongs(feed, each)]


def in_classes(updates: list[MarketUpdate], underlyings: frozenset[str]) -> list[MarketUpdate]:
    """No underlying at all stands for every one."""
    return [each for each in updates if each.underlying in underlyings] if underlyings else updates


def number(updates: list[MarketUpdate], through: i64) -> None:
    """Gives them the sequences that end at `through`."""
    sequence: i64 = through - len(updates)
    for update in updates:
        sequence += 1
        update.sequence = sequence


def conflated(updates: list[MarketUpdate]) -> list[MarketUpdate]:
    """Without those that a later one overtakes. Every sale stays, and so does every state."""
    seen: set[object] = set()
    kept: list[MarketUpdate] = []
    for update in reversed(updates):
        key = _key(update)
        if key not in seen or isinstance(update, (Sale, SeriesNotice, ClassNotice, ClassReset)):
            seen.add(key)
            kept.append(update)
    kept.reverse()
    return kept


@final
class Picture:
    """The latest update of each thing, with definitions ahead of whatever refers to them."""

    def __init__(self) -> None:
        self.classes: dict[str, dict[object, MarketUpdate]] = {}

    def take(self, updates: list[MarketUpdate]) -> None:
        for update in updates:
            latest = self.classes.get(update.underlying)
            if latest is None:
                latest = self.classes[update.underlying] = {}
            if isinstance(update, (OrderClose, AuctionEnd)):
                latest.pop(_key(update), None)
            elif not isinstance(update, ClassReset):
                latest[_key(update)] = update
            elif update.gone:
                del self.classes[update.underlying]
            else:
                latest.clear()


def _belongs(feed: i64, update: MarketUpdate) -> bool:
    if isinstance(update, (Top, Sale)):
        return feed == (FEED_TOP if update.product < FIRST_STRATEGY_ID else FEED_COMPLEX_TOP)
    if isinstance(update, (OrderNotice, OrderClose)):
        return feed == FEED_ORDERS
    if isinstance(update, (AuctionNotice, AuctionEnd)):
        return feed == FEED_ADMIN
    if isinstance(update, SeriesNotice):
        return feed != FEED_COMPLEX_TOP
    return feed != FEED_TOP or not isinstance(update, StrategyNotice)


def _key(update: MarketUpdate) -> object:
    if isinstance(update, Top):
        return update.product * _KINDS
    if isinstance(update, Sale):
        return update.product * _KINDS + 1
    if isinstance(update, (OrderNotice, OrderClose)):
        return int(update.order_id) * _KINDS + 2
    if isinstance(update, (AuctionNotice, AuctionEnd)):
        return update.product * _KINDS + 3
    if isinstance(update, (SeriesNotice, StrategyNotice)):
        return update.product * _KINDS + 4
    return update.underlying

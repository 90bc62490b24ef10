"""Beryl, an open US options exchange. `Exchange` runs one here; `beryl.client` dials one."""

from beryl.model.errors import AccessError, BerylError, InputError, UnavailableError
from beryl.sandbox.exchange import Exchange
from beryl.version import __version__
from beryl.vocabulary import spreads
from beryl.vocabulary.books import Books
from beryl.vocabulary.correcting import Correction
from beryl.vocabulary.desks import Feed, Operator, Trader
from beryl.vocabulary.feed_records import AuctionEnd, BookOrder, OrderClose, Refresh, SeriesState
from beryl.vocabulary.inbox import MissedReportsError
from beryl.vocabulary.records import (
    Auction,
    Book,
    ClassNotice,
    Gauge,
    Leg,
    Level,
    OptionClass,
    Order,
    Report,
    Sale,
    Series,
    SiteFailover,
    Strategy,
    Top,
)
from beryl.vocabulary.results import Contra, ControlResult, OrderResult, QuoteResult, QuoteSide

__all__ = [
    "AccessError",
    "Auction",
    "AuctionEnd",
    "BerylError",
    "Book",
    "BookOrder",
    "Books",
    "ClassNotice",
    "Contra",
    "ControlResult",
    "Correction",
    "Exchange",
    "Feed",
    "Gauge",
    "InputError",
    "Leg",
    "Level",
    "MissedReportsError",
    "Operator",
    "OptionClass",
    "Order",
    "OrderClose",
    "OrderResult",
    "QuoteResult",
    "QuoteSide",
    "Refresh",
    "Report",
    "Sale",
    "Series",
    "SeriesState",
    "SiteFailover",
    "Strategy",
    "Top",
    "Trader",
    "UnavailableError",
    "__version__",
    "spreads",
]

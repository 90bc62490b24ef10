"""Beryl, an open US options exchange. `Exchange` runs one here; `beryl.client` dials one."""

from beryl.model.errors import AccessError, BerylError, InputError, UnavailableError
from beryl.sandbox.exchange import Exchange
from beryl.version import __version__
from beryl.vocabulary import spreads
from beryl.vocabulary.desks import Feed, Operator, Trader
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
    "BerylError",
    "Book",
    "ClassNotice",
    "Contra",
    "ControlResult",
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
    "OrderResult",
    "QuoteResult",
    "QuoteSide",
    "Report",
    "Sale",
    "Series",
    "SiteFailover",
    "Strategy",
    "Top",
    "Trader",
    "UnavailableError",
    "__version__",
    "spreads",
]

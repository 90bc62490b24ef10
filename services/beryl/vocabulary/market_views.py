"""Turns market data into the records that callers get."""

from decimal import Decimal

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.prices import to_decimal
from beryl.model.strategies import is_strategy
from beryl.model.words import word
from beryl.vocabulary.records import (
    Auction,
    Book,
    ClassNotice,
    Leg,
    Level,
    Sale,
    Strategy,
    Top,
    Update,
)


def updates_of(batch: m.MarketBatch) -> list[Update]:
    """A kind of update from a later version of the API is passed over."""
    return [known for update in batch.updates if (known := update_of(update)) is not None]


def book_of(view: m.BookView) -> Book:
    bids, offers = (tuple(map(_price_level, levels)) for levels in (view.bids, view.offers))
    stock = view.underlying_quote or m.UnderlyingQuote()
    return Book(
        view.symbol,
        word(e.TRADING_STATE_WORDS, view.state),
        bids,
        offers,
        view.last_sale and _sale(view.last_sale),
        view.national_bid and _price_level(view.national_bid),
        view.national_offer and _price_level(view.national_offer),
        view.auction and _auction(view.auction),
        _level(stock.bid, stock.bid_size, 0),
        _level(stock.offer, stock.offer_size, 0),
        view.implied_bid and _price_level(view.implied_bid),
        view.implied_offer and _price_level(view.implied_offer),
        view.away_bid and _price_level(view.away_bid),
        view.away_offer and _price_level(view.away_offer),
    )


def price_or_none(price: int, may_be_zero: bool = False) -> Decimal | None:
    return to_decimal(price) if price or may_be_zero else None


def update_of(update: m.MarketUpdate) -> Update | None:
    if isinstance(update, m.Top):
        return _top(update)
    if isinstance(update, m.Sale):
        return _sale(update)
    if isinstance(update, m.AuctionNotice):
        return _auction(update)
    if isinstance(update, m.ClassNotice):
        news = update.halted, update.reopens, update.luld
        return ClassNotice(update.underlying, update.sequence, update.stamp, *news)
    if isinstance(update, m.StrategyNotice):
        legs = tuple(Leg(each.ratio, each.symbol) for each in update.legs)
        return Strategy(update.symbol, update.underlying, update.sequence, update.stamp, legs)
    return None


def _price_level(level: m.PriceLevel) -> Level:
    return Level(to_decimal(level.price), level.size, level.customer_size, tuple(level.mpids))


def _auction(notice: m.AuctionNotice) -> Auction:
    return Auction(
        notice.symbol,
        notice.underlying,
        notice.sequence,
        notice.stamp,
        word(e.AUCTION_KIND_WORDS, notice.kind),
        word(e.SIDE_WORDS, notice.side),
        notice.size,
        price_or_none(notice.price, is_strategy(notice.symbol)),
        notice.ends,
        notice.route_timer,
        notice.matched,
        notice.must_fill,
        notice.routable,
        price_or_none(notice.range_low),
        price_or_none(notice.range_high),
        notice.auction_id,
    )


def _level(price: int, size: int, customer_size: int) -> Level | None:
    return Level(to_decimal(price), size, customer_size) if size else None


def _top(top: m.Top) -> Top:
    return Top(
        top.symbol,
        top.underlying,
        top.sequence,
        top.stamp,
        word(e.TRADING_STATE_WORDS, top.state),
        _level(top.bid, top.bid_size, top.bid_customer_size),
        _level(top.offer, top.offer_size, top.offer_customer_size),
        top.bid_public,
        top.offer_public,
    )


def _sale(sale: m.Sale) -> Sale:
    return Sale(
        sale.symbol,
        sale.underlying,
        sale.sequence,
        sale.stamp,
        sale.trade_id,
        to_decimal(sale.price),
        sale.size,
        sale.volume,
        word(e.CONDITION_WORDS, sale.condition),
    )

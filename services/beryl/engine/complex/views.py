"""A strategy's book as the public may see it, in the orientation that was asked for."""

from mypy_extensions import i64

from beryl.engine.complex.evaluation import unopened_state
from beryl.engine.complex.implied import (
    DISPLAYED,
    NATIONAL,
    TRADING,
    away_rank,
    implied_rank,
    phase_of,
)
from beryl.engine.complex.listing import find_strategy, orientation_of
from beryl.engine.complex.strategy import strategy_of
from beryl.engine.complex.terms import UNBOUNDED, turned
from beryl.engine.display import best_underived, national_best
from beryl.engine.levels import NO_RANK, BookSide, Level
from beryl.engine.market import Market
from beryl.model.enums import SIDE_BUY, SIDE_SELL, TRADING_STATE_OPEN
from beryl.model.message import altered
from beryl.model.messages import BookView, PriceLevel


def view_strategy(market: Market, symbol: str, depth: int) -> BookView:
    strategy, sign = find_strategy(market, symbol), orientation_of(symbol)
    book = strategy.book
    view = BookView(symbol, book.state, underlying_quote=book.listed.underlying_quote)
    if not strategy.is_watching:
        is_trading = phase_of(market, strategy) == TRADING
        view.state = TRADING_STATE_OPEN if is_trading else unopened_state(strategy)
    bids, offers = book.side(turned(SIDE_BUY, sign)), book.side(turned(SIDE_SELL, sign))
    if view.state == TRADING_STATE_OPEN:
        view.bids, view.offers = _levels(bids, sign, depth), _levels(offers, sign, depth)
    view.national_bid, view.national_offer = [_implied(e, sign, NATIONAL) for e in (bids, offers)]
    view.implied_bid, view.implied_offer = [_implied(e, sign, DISPLAYED) for e in (bids, offers)]
    view.away_bid, view.away_offer = [_level(e, sign, away_rank(e), 0) for e in (bids, offers)]
    if (sale := book.last_sale) is not None:
        view.last_sale = altered(sale, symbol=symbol, price=sale.price * sign)
    if (notice := book.running()) is not None:
        side = turned(notice.side, sign)
        view.auction = altered(notice, symbol=symbol, side=side, price=notice.price * sign)
    return view


def _levels(side: BookSide, sign: i64, depth: int) -> list[PriceLevel]:
    return [
        PriceLevel(each.price * sign, each.size, each.customer_size, _attributed(each))
        for each in side.levels[::-1][:depth]
    ]


def _attributed(level: Level) -> list[str]:
    return list(dict.fromkeys([each.owner.mpid for each in level.queue() if each.attributable]))


def _implied(side: BookSide, sign: i64, view: i64) -> PriceLevel | None:
    size: i64 = UNBOUNDED
    for leg in strategy_of(side).legs:
        leg_side = leg.side_for(side)
        best = national_best(leg_side, False) if view == NATIONAL else best_underived(leg_side)
        size = min(size, best.size // leg.size)
    return _level(side, sign, implied_rank(side, view), size)


def _level(side: BookSide, sign: i64, rank: i64, size: i64) -> PriceLevel | None:
    return None if rank == NO_RANK else PriceLevel(rank * side.sign * sign, size)

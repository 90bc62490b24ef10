"""The markets within which the legs of a trade between complex orders are priced."""

from typing import Final

from mypy_extensions import i64

from beryl.engine.complex.implied import BOOKED, NATIONAL, leg_rank, stock_market
from beryl.engine.complex.leg_prices import LegMarket, leg_prices, nearest, net_range
from beryl.engine.complex.strategy import OptionLeg, Strategy, strategy_of
from beryl.engine.levels import NO_RANK, BookSide
from beryl.engine.market import Market
from beryl.engine.price_limits import max_put_price
from beryl.model.enums import MARKING_SHORT
from beryl.model.limits import MAX_PRICE, MAX_RATIO
from beryl.model.ticks import PENNY

_NO_OFFER: Final = MAX_PRICE // PENNY + 1


def leg_markets(market: Market, strategy: Strategy, marking: i64, view: i64) -> list[LegMarket]:
    """Any stock comes last. `marking` is that of the side that sells it."""
    markets = [_option_market(market, leg, view) for leg in strategy.legs]
    if strategy.lots != 0:
        low, high = stock_market(strategy)
        stock = LegMarket(strategy.lots, low // PENNY, high // PENNY)
        stock.is_stock = True
        if is_restricted(market, strategy, marking):
            stock.low = lowest_short_sale(strategy) // PENNY
        markets.append(stock)
    return markets


def prices_at(market: Market, strategy: Strategy, net: i64, marking: i64) -> list[int] | None:
    """Within each leg's EBBO, hidden interest included."""
    return leg_prices(leg_markets(market, strategy, marking, BOOKED), net // PENNY)


def legal_rank(
    market: Market, side: BookSide, wanted: i64, least: i64, most: i64, marking: i64
) -> i64:
    """The nearest rank within a range at which the legs can be priced, or NO_RANK."""
    markets = leg_markets(market, strategy_of(side), marking, BOOKED)
    low, high = net_range(markets)
    least = max(least, (low if side.sign > 0 else -high) * PENNY)
    most = min(most, (high if side.sign > 0 else -low) * PENNY)
    start = max(least, min(wanted, most))
    for step in range(2 * MAX_RATIO + 1):
        rank = start + (step + 1) // 2 * (PENNY if step % 2 else -PENNY)
        if least <= rank <= most and leg_prices(markets, rank * side.sign // PENNY) is not None:
            return rank
    return NO_RANK


def qcc_prices_at(market: Market, strategy: Strategy, net: i64, marking: i64) -> list[int] | None:
    """Within each leg's NBBO, and never at a Priority Customer's price (Rule 515(h)(4))."""
    markets = leg_markets(market, strategy, marking, NATIONAL)
    return nearest([each.clear_of_customers() for each in markets], net // PENNY)


def is_restricted(market: Market, strategy: Strategy, marking: i64) -> bool:
    """Regulation SHO, Rule 201."""
    return marking == MARKING_SHORT and strategy.book.listed.underlying in market.halts.ssr


def lowest_short_sale(strategy: Strategy) -> i64:
    """The first whole cent above the stock's national best bid."""
    quote = strategy.book.listed.underlying_quote
    return PENNY if quote is None else quote.bid - quote.bid % PENNY + PENNY


def _option_market(market: Market, leg: OptionLeg, view: i64) -> LegMarket:
    book = leg.book
    bid = max(max(leg_rank(book.bids, view), book.bids.best_rank), i64(0))
    offer = max(leg_rank(book.offers, view), book.offers.best_rank)
    found = LegMarket(leg.ratio, bid // PENNY, _NO_OFFER if offer == NO_RANK else -offer // PENNY)
    if offer == NO_RANK:
        found.high, found.twice_middle = _NO_OFFER - 1, 2 * found.bid
    found.high = min(found.high, max_put_price(market, book) // PENNY)
    found.customer_bid = _has_customer(book.bids, bid)
    found.customer_offer = _has_customer(book.offers, offer)
    return found


def _has_customer(side: BookSide, rank: i64) -> bool:
    best = side.best()
    return best is not None and best.rank == rank and best.customer_size > 0

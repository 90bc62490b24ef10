"""Whether complex interest may be accepted. Prices are as the strategy's own form has them."""

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.checks import Refusal, check_closing
from beryl.engine.complex.evaluation import unopened_state
from beryl.engine.complex.implied import NATIONAL, SHUT, far_rank, phase_of
from beryl.engine.complex.listing import is_listed
from beryl.engine.complex.prime import prime_of
from beryl.engine.complex.spreads import is_out_of_reach, limit_reason, undersells
from beryl.engine.complex.strategy import Strategy, strategy_of
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.model import enums as e
from beryl.model.limits import MAX_PRICE, MAX_STRATEGIES
from beryl.model.messages import NewOrder
from beryl.model.prices import format_price
from beryl.model.settings import CMOM
from beryl.model.ticks import PENNY


def check_strategy(strategy: Strategy) -> Refusal | None:
    listed = strategy.book.listed
    if strategy.lots != 0 and listed.options.style == e.STYLE_EUROPEAN:
        return Refusal(e.REASON_BAD_STRATEGY, "an index has no stock")
    if unopened_state(strategy) == e.TRADING_STATE_CLOSED:
        return Refusal(e.REASON_NOT_OPEN, "a leg is closed or has expired")
    if not is_listed(strategy) and len(listed.strategies) >= MAX_STRATEGIES:
        return Refusal(e.REASON_BAD_STRATEGY, f"the class has {MAX_STRATEGIES} strategies already")
    return None


def check_net_price(price: i64) -> Refusal | None:
    """Rule 518(c)(1)(i). The price is as the member gave it."""
    if -MAX_PRICE <= price <= MAX_PRICE and price % PENNY == 0:
        return None
    return Refusal(
        e.REASON_BAD_PRICE, f"price {format_price(price)} is no net price in whole cents"
    )


def check_instructions(order: NewOrder) -> Refusal | None:
    """Rule 518(b)."""
    lasts, is_market = order.time_in_force, order.type == e.ORDER_TYPE_MARKET
    is_response = lasts == e.TIME_IN_FORCE_AOC
    if not (0 <= lasts <= e.TIME_IN_FORCE_IOC or is_response):
        return _bad("a complex order is Day, GTC, IOC or AOC")
    if order.post_only or order.iso or order.directed_to:
        return _bad("a complex order cannot be Post-Only, an ISO or directed")
    if not 0 <= order.type <= e.ORDER_TYPE_MARKET:
        return _bad("unknown order type")
    if is_market and order.price != 0:
        return Refusal(e.REASON_BAD_PRICE, "a market order has no price")
    if order.aoa and lasts > e.TIME_IN_FORCE_GTC:
        return _bad("only a Day or GTC order can be cAOA")
    if is_response and (is_market or order.app):
        return _bad("a cAOC order has a limit, and no ixABBO protection")
    return None


def sells_stock(side: BookSide) -> bool:
    return strategy_of(side).lots * side.sign < 0


def check_marking(is_needed: bool, marking: i64) -> Refusal | None:
    """Rule 518.01(b)."""
    if is_needed and marking not in e.MARKING_WORDS:
        return _bad("a sale of stock must be marked long, short or short-exempt")
    return None


def check_legs_closing(account: Account, strategy: Strategy, closing: bool) -> Refusal | None:
    refusal: Refusal | None = None
    for leg in strategy.legs:
        refusal = refusal or check_closing(account, leg.book, closing)
    return refusal


def check_response(side: BookSide, rank: i64, time_in_force: i64) -> Refusal | None:
    strategy = strategy_of(side)
    if time_in_force != e.TIME_IN_FORCE_AOC:
        return None
    if strategy.auction is None:
        return Refusal(e.REASON_NO_AUCTION, "no auction is running in the strategy")
    prime = prime_of(strategy)
    if prime is not None and side is prime.agency.side:
        return _bad("a response is on the other side from the auction")
    if prime is not None and -rank > prime.stop:
        return Refusal(e.REASON_BAD_PRICE, "a response must equal or improve the stop price")
    return None


def check_spread(market: Market, side: BookSide, rank: i64) -> Refusal | None:
    """Rules 532(b)(2) to (4) and 518.01(g)."""
    if is_out_of_reach(market, side, rank) or undersells(market, side, rank):
        return Refusal(limit_reason(side), "the price is beyond what the strategy can be worth")
    return None


def check_cmom(market: Market, side: BookSide, rank: i64) -> Refusal | None:
    """Rule 518.06(a)."""
    if phase_of(market, strategy_of(side)) == SHUT:
        return None
    if rank - far_rank(side, NATIONAL) > market.setting(CMOM):
        return Refusal(e.REASON_CMOM, "the limit is too far through the cNBBO")
    return None


def _bad(text: str) -> Refusal:
    return Refusal(e.REASON_BAD_INSTRUCTION, text)

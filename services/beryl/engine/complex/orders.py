"""New complex orders, eQuotes and Standard quotes, and the checks of a replace (Rule 518)."""

from mypy_extensions import i64

from beryl.engine.acceptance import accept, label, origin_of, reject
from beryl.engine.account import Account
from beryl.engine.admission import Admission
from beryl.engine.arm import reset_on_quote
from beryl.engine.checks import (
    Refusal,
    check_auction_id,
    check_id,
    check_luld,
    check_origin,
    check_side,
    check_size,
    is_side,
)
from beryl.engine.complex import checks
from beryl.engine.complex.entry import enter_complex, prepare
from beryl.engine.complex.listing import find_strategy, is_listed, orientation_of
from beryl.engine.complex.spreads import is_out_of_reach, limit_reason, undersells
from beryl.engine.complex.strategy import strategy_of, terms_of
from beryl.engine.complex.terms import NO_LIMIT, ComplexTerms, turned
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.engine.removal import cancel_order, withdraw
from beryl.engine.seat import seat_of
from beryl.model import enums as e
from beryl.model.ids import code_of
from beryl.model.messages import EQuote, NewOrder, Quotes, ReplaceOrder
from beryl.model.settings import COMPLEX, ORDER_SIZE


def side_named(market: Market, symbol: str, side: i64) -> BookSide:
    which = turned(side, orientation_of(symbol)) if is_side(side) else side
    return find_strategy(market, symbol).book.side(which)


def new_terms(side: BookSide, symbol: str, marking: i64) -> ComplexTerms:
    terms = strategy_of(side).new_terms(orientation_of(symbol))
    terms.marking = marking if checks.sells_stock(side) else 0
    return terms


def new_complex_order(market: Market, admission: Admission, request: NewOrder) -> None:
    account, side = admission.account, side_named(market, request.symbol, request.side)
    strategy, size, is_market = strategy_of(side), request.size, request.type == e.ORDER_TYPE_MARKET
    refusal = (
        _check_terms(account, side, request.id, request.side, size, request.price, request.marking)
        or checks.check_instructions(request)
        or check_origin(account, request.origin)
        or checks.check_legs_closing(account, strategy, request.closing)
    )
    rank: i64 = NO_LIMIT if is_market or refusal else _rank(side, request.symbol, request.price)
    refusal = (
        refusal
        or check_auction_id(side.book, request)
        or checks.check_response(side, rank, request.time_in_force)
        or (check_luld(side.book.listed.luld) if is_market else _check_limit(market, side, rank))
        or admission.stopped(side.book)
        or _check_exposure(market, admission, side, size, 1, size)
        or admission.count_entries(1)
    )
    if refusal is not None:
        reject(market, account, request, refusal)
        return
    prepare(market, strategy)
    lasts = request.time_in_force or e.TIME_IN_FORCE_DAY
    id, origin = market.next_order_id(), origin_of(account, request.origin)
    order = Interest(e.INTEREST_KIND_ORDER, account, side, request.id, id, lasts, origin)
    terms = order.terms = new_terms(side, request.symbol, request.marking)
    terms.aoa, terms.app = request.aoa, request.app
    label(market, order, request)
    accept(market, order, code_of(request.id), rank * side.sign, size)
    enter_complex(market, order)


def new_complex_equote(market: Market, account: Account, request: EQuote) -> None:
    side, lasts = side_named(market, request.symbol, request.side), request.time_in_force
    refusal = _check_equote(market, account, side, request)
    if refusal is not None:
        reject(market, account, request, refusal)
        return
    prepare(market, strategy_of(side))
    id, rank = market.next_order_id(), _rank(side, request.symbol, request.price)
    origin = e.ORIGIN_MARKET_MAKER
    equote = Interest(e.INTEREST_KIND_EQUOTE, account, side, request.id, id, lasts, origin)
    equote.terms = new_terms(side, request.symbol, request.marking)
    accept(market, equote, code_of(request.id), rank * side.sign, request.size)
    if is_out_of_reach(market, side, rank):
        cancel_order(market.out, equote, limit_reason(side))
    else:
        enter_complex(market, equote)


def enter_complex_quote(market: Market, account: Account, bulk: Quotes, index: i64) -> i64:
    """One side of a bulk. Returns why it is rejected, or zero."""
    symbol, size, price = bulk.symbols[index], bulk.sizes[index], bulk.prices[index]
    side = side_named(market, symbol, bulk.sides[index])
    strategy = strategy_of(side)
    if not account.is_appointed(side.book.listed.underlying):
        return e.REASON_NOT_PERMITTED
    if not is_side(bulk.sides[index]) or bulk.post_only:
        return e.REASON_BAD_INSTRUCTION
    seat = seat_of(account, side.book.listed)
    if size == 0:
        if is_listed(strategy):
            withdraw(seat.quote(side.book, side.which))
        return 0
    refusal = _check_interest(side, size, price, bulk.marking) or checks.check_spread(
        market, side, _rank(side, symbol, price)
    )
    if reason := refusal.reason if refusal else seat.objection(e.INTEREST_KIND_QUOTE, side):
        return reason
    prepare(market, strategy)
    quote, limit = seat.quote(side.book, side.which), price * orientation_of(symbol)
    reset_on_quote(market, seat, quote)
    quote.terms, quote.filled, quote.value = new_terms(side, symbol, bulk.marking), 0, 0
    if quote.keeps_priority(limit, size) and strategy.lots == 0:
        side.shrink(quote, quote.leaves - size)
        quote.size = size
    else:
        side.remove(quote)
        quote.set_terms(limit, size)
        enter_complex(market, quote)
    return 0


def check_complex_replace(
    market: Market, admission: Admission, order: Interest, request: ReplaceOrder
) -> Refusal | None:
    """The price is in the orientation of the order that it replaces."""
    side, symbol, strategy = order.side, terms_of(order).symbol, strategy_of(order.side)
    refusal = (
        (None if request.size == 0 else check_size(request.size))
        or checks.check_net_price(request.price)
        or checks.check_strategy(strategy)
    )
    if refusal is not None or request.size <= order.filled:
        return refusal
    rank, increase = _rank(side, symbol, request.price), request.size - order.size
    is_order = order.kind == e.INTEREST_KIND_ORDER
    if increase > 0 or rank != order.limit * side.sign:
        refusal = checks.check_response(side, rank, order.time_in_force) or (
            _check_limit(market, side, rank)
            if is_order
            else checks.check_spread(market, side, rank)
        )
        if refusal is None and increase > 0:
            refusal = checks.check_legs_closing(order.owner, strategy, order.closing)
        if refusal is None and is_order:
            refusal = _check_exposure(market, admission, side, request.size, 0, increase)
    return admission.count_entries(1) if refusal is None and is_order else refusal


def _rank(side: BookSide, symbol: str, price: i64) -> i64:
    """Call it only with a price that is in range."""
    return price * orientation_of(symbol) * side.sign


def _check_terms(
    account: Account, side: BookSide, id: str, which: i64, size: i64, price: i64, marking: i64
) -> Refusal | None:
    refusal = check_id(account, id, code_of(id)) or check_side(which)
    return refusal or _check_interest(side, size, price, marking)


def _check_interest(side: BookSide, size: i64, price: i64, marking: i64) -> Refusal | None:
    return (
        check_size(size)
        or checks.check_net_price(price)
        or checks.check_strategy(strategy_of(side))
        or checks.check_marking(checks.sells_stock(side), marking)
    )


def _check_equote(market: Market, account: Account, side: BookSide, new: EQuote) -> Refusal | None:
    listed, lasts = side.book.listed, new.time_in_force
    if not account.is_appointed(listed.underlying):
        text = f"{account.mpid} is no market maker in {listed.underlying}"
        return Refusal(e.REASON_NOT_PERMITTED, text)
    if new.iso or lasts not in (e.TIME_IN_FORCE_IOC, e.TIME_IN_FORCE_AOC):
        return Refusal(e.REASON_BAD_INSTRUCTION, "a complex eQuote is IOC or AOC")
    refusal = _check_terms(account, side, new.id, new.side, new.size, new.price, new.marking)
    if refusal is not None:
        return refusal
    reason = seat_of(account, listed).objection(e.INTEREST_KIND_EQUOTE, side)
    if reason and not (reason == e.REASON_SSP and lasts == e.TIME_IN_FORCE_AOC):
        return Refusal(reason, "")
    rank = _rank(side, new.symbol, new.price)
    if undersells(market, side, rank):
        return checks.check_spread(market, side, rank)
    return checks.check_response(side, rank, lasts)


def _check_limit(market: Market, side: BookSide, rank: i64) -> Refusal | None:
    return checks.check_spread(market, side, rank) or checks.check_cmom(market, side, rank)


def _check_exposure(
    market: Market, admission: Admission, side: BookSide, size: i64, orders: i64, more: i64
) -> Refusal | None:
    most = market.size_limit(admission.account, side.book, COMPLEX + ORDER_SIZE)
    contracts = more * strategy_of(side).contracts
    return admission.check_limits(side.book, size, most, orders, contracts)

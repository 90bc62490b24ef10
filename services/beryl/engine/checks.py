"""Whether an order may be accepted. Each check gives a Refusal, or None if it passes."""

from typing import final

from mypy_extensions import i64, mypyc_attr

from beryl.engine.account import Account
from beryl.engine.book import Book
from beryl.engine.market import Market
from beryl.engine.matching import is_immediate
from beryl.model.enums import (
    ORDER_TYPE_MARKET,
    ORIGIN_AWAY_MARKET_MAKER,
    ORIGIN_CUSTOMER,
    ORIGIN_FIRM,
    ORIGIN_MARKET_MAKER,
    REASON_BAD_ID,
    REASON_BAD_INSTRUCTION,
    REASON_BAD_PRICE,
    REASON_BAD_SIZE,
    REASON_DUPLICATE_ID,
    REASON_NOT_OPEN,
    REASON_NOT_PERMITTED,
    ROLE_LMM,
    SIDE_BUY,
    SIDE_SELL,
    TIME_IN_FORCE_FOK,
    TRADING_STATE_CLOSED,
    TRADING_STATE_OPEN,
)
from beryl.model.ids import ID_RULE, code_of
from beryl.model.limits import MAX_PRICE, MAX_SIZE
from beryl.model.messages import EQuote, NewOrder
from beryl.model.prices import format_price
from beryl.model.ticks import is_valid_price, tick_at


@final
@mypyc_attr(acyclic=True)
class Refusal:
    def __init__(self, reason: i64, text: str) -> None:
        self.reason = reason
        self.text = text


def check_order(market: Market, account: Account, book: Book, order: NewOrder) -> Refusal | None:
    is_market = order.type == ORDER_TYPE_MARKET
    return (
        _check_side(order.side)
        or check_size(order.size)
        or (None if is_market else check_price(book, order.price))
        or _check_type(order)
        or _check_origin(account, order.origin)
        or (_check_directed(market, order) if order.directed_to else None)
        or check_state(book, order.time_in_force)
    )


def check_equote(account: Account, book: Book, equote: EQuote) -> Refusal | None:
    """Rule 517(a)(2)."""
    underlying = book.listed.underlying
    if not account.is_appointed(underlying):
        return Refusal(REASON_NOT_PERMITTED, f"{account.mpid} is no market maker in {underlying}")
    if not is_immediate(equote.time_in_force):
        return Refusal(REASON_BAD_INSTRUCTION, "an eQuote must be IOC or FOK")
    return (
        check_id(account, equote.id, code_of(equote.id))
        or _check_side(equote.side)
        or check_size(equote.size)
        or check_price(book, equote.price)
        or check_state(book, equote.time_in_force)
    )


def check_id(account: Account, id: str, code: i64) -> Refusal | None:
    if code == 0:
        return Refusal(REASON_BAD_ID, f"an id is {ID_RULE}")
    if account.find(id, code) is not None:
        return Refusal(REASON_DUPLICATE_ID, "this id has been used already")
    return None


def check_size(size: i64) -> Refusal | None:
    if 0 < size <= MAX_SIZE:
        return None
    return Refusal(REASON_BAD_SIZE, f"size {size} is not from 1 to {MAX_SIZE}")


def check_price(book: Book, price: i64) -> Refusal | None:
    """Rule 510."""
    if is_valid_price(book.listed.ticks, price):
        return None
    if 0 < price <= MAX_PRICE:
        rule = f"a multiple of {format_price(tick_at(book.listed.ticks, price))}"
    else:
        rule = f"above zero and at most {format_price(MAX_PRICE)}"
    return Refusal(REASON_BAD_PRICE, f"price {format_price(price)} is not {rule}")


def check_state(book: Book, time_in_force: i64) -> Refusal | None:
    if book.state == TRADING_STATE_OPEN:
        return None
    if book.state == TRADING_STATE_CLOSED:
        return Refusal(REASON_NOT_OPEN, "the series is closed or has expired")
    if is_immediate(time_in_force):
        return Refusal(REASON_NOT_OPEN, "IOC and FOK need an open series")
    return None


def is_side(side: i64) -> bool:
    return side in (SIDE_BUY, SIDE_SELL)


def _check_side(side: i64) -> Refusal | None:
    return None if is_side(side) else Refusal(REASON_BAD_INSTRUCTION, "the side is not buy or sell")


def _check_type(order: NewOrder) -> Refusal | None:
    if not 0 <= order.type <= ORDER_TYPE_MARKET:
        return Refusal(REASON_BAD_INSTRUCTION, "unknown order type")
    if not 0 <= order.time_in_force <= TIME_IN_FORCE_FOK:
        return Refusal(REASON_BAD_INSTRUCTION, "unknown time in force")
    if order.type != ORDER_TYPE_MARKET:
        return None
    if order.price != 0:
        return Refusal(REASON_BAD_PRICE, "a market order has no price")
    if order.time_in_force == TIME_IN_FORCE_FOK:
        return Refusal(REASON_BAD_INSTRUCTION, "a FOK order is a limit order")  # Rule 516
    return None


def _check_origin(account: Account, origin: i64) -> Refusal | None:
    if not 0 <= origin <= ORIGIN_AWAY_MARKET_MAKER:
        return Refusal(REASON_BAD_INSTRUCTION, "unknown origin")
    if account.is_maker and origin not in (0, ORIGIN_FIRM, ORIGIN_MARKET_MAKER):
        return Refusal(REASON_NOT_PERMITTED, "a market maker trades for its own account only")
    if not account.is_maker and origin == ORIGIN_MARKET_MAKER:
        return Refusal(REASON_NOT_PERMITTED, f"{account.mpid} is not a market maker")
    return None


def _check_directed(market: Market, order: NewOrder) -> Refusal | None:
    """Rule 514(h)."""
    if order.origin != ORIGIN_CUSTOMER:
        return Refusal(REASON_BAD_INSTRUCTION, "only a Priority Customer's order can be directed")
    maker = market.accounts.get(order.directed_to)
    if maker is None or maker.member.role != ROLE_LMM:
        return Refusal(REASON_BAD_INSTRUCTION, "an order can be directed only to an LMM")
    return None

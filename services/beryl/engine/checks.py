"""Whether an order may be accepted. Each check gives a Refusal, or None if it passes."""

from typing import final

from mypy_extensions import i64, mypyc_attr

from beryl.engine.account import Account
from beryl.engine.away.post_only import post_only_objection
from beryl.engine.book import Book
from beryl.engine.interest import is_immediate
from beryl.engine.market import Market
from beryl.engine.price_limits import max_put_price
from beryl.model.enums import (
    ORDER_TYPE_MARKET,
    ORIGIN_AWAY_MARKET_MAKER,
    ORIGIN_CUSTOMER,
    ORIGIN_FIRM,
    ORIGIN_MARKET_MAKER,
    REASON_AUCTION,
    REASON_BAD_ID,
    REASON_BAD_INSTRUCTION,
    REASON_BAD_PRICE,
    REASON_BAD_SIZE,
    REASON_CLOSING_ONLY,
    REASON_DUPLICATE_ID,
    REASON_LULD,
    REASON_MAX_PUT,
    REASON_NO_AUCTION,
    REASON_NOT_OPEN,
    REASON_NOT_PERMITTED,
    ROLE_LMM,
    SIDE_BUY,
    SIDE_SELL,
    TIME_IN_FORCE_AOC,
    TIME_IN_FORCE_DAY,
    TIME_IN_FORCE_FOK,
    TIME_IN_FORCE_GTC,
    TIME_IN_FORCE_OPG,
    TIME_IN_FORCE_SAO,
    TRADING_STATE_CLOSED,
    TRADING_STATE_OPEN,
)
from beryl.model.ids import ID_RULE, code_of
from beryl.model.limits import MAX_MVP, MAX_PRICE, MAX_SIZE
from beryl.model.messages import EQuote, NewOrder
from beryl.model.prices import format_price
from beryl.model.ticks import PENNY, is_valid_price, tick_at


@final
@mypyc_attr(acyclic=True)
class Refusal:
    def __init__(self, reason: i64, text: str) -> None:
        self.reason = reason
        self.text = text


def check_order(market: Market, account: Account, book: Book, order: NewOrder) -> Refusal | None:
    is_market = order.type == ORDER_TYPE_MARKET
    return (
        check_side(order.side)
        or check_size(order.size)
        or check_auction_id(book, order)
        or (None if is_market else check_limit(book, order.side, order.price, order.time_in_force))
        or _check_type(order)
        or _check_instructions(order)
        or check_origin(account, order.origin)
        or (_check_directed(market, order) if order.directed_to else None)
        or check_state(book, i64(TIME_IN_FORCE_FOK) if order.iso else order.time_in_force)
        or check_closing(account, book, order.closing)
        or (
            check_luld(book.listed.luld and book.has_opened)
            if is_market
            else check_max_put(market, book, order.side, order.price)
        )
        or (check_post_only(book, order.side, order.price) if order.post_only else None)
    )


def check_equote(account: Account, book: Book, equote: EQuote) -> Refusal | None:
    """Rule 517(a)(2)."""
    underlying, time_in_force = book.listed.underlying, equote.time_in_force
    if not account.is_appointed(underlying):
        return Refusal(REASON_NOT_PERMITTED, f"{account.mpid} is no market maker in {underlying}")
    if not TIME_IN_FORCE_GTC < time_in_force <= TIME_IN_FORCE_SAO:
        return Refusal(REASON_BAD_INSTRUCTION, "an eQuote must be IOC, FOK, AOC, OPG or SAO")
    if equote.iso and not is_immediate(time_in_force):
        return Refusal(REASON_BAD_INSTRUCTION, "an Intermarket Sweep eQuote is IOC or FOK")
    return (
        check_id(account, equote.id, code_of(equote.id))
        or check_side(equote.side)
        or check_size(equote.size)
        or check_limit(book, equote.side, equote.price, time_in_force)
        or check_state(book, time_in_force)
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


def check_penny_price(price: i64) -> Refusal | None:
    """Auctions trade in pennies in every class."""
    if 0 < price <= MAX_PRICE and price % PENNY == 0:
        return None
    return Refusal(REASON_BAD_PRICE, f"price {format_price(price)} is not a price in whole cents")


def check_limit(book: Book, side: i64, price: i64, time_in_force: i64) -> Refusal | None:
    """A response to an auction must be able to trade in it (Rule 515A(a)(2)(i))."""
    auction = book.auction
    if time_in_force != TIME_IN_FORCE_AOC or auction is None:
        return check_price(book, price)
    agency = auction.agency.side
    if side == agency.which:
        return Refusal(REASON_BAD_INSTRUCTION, "a response is on the other side from the auction")
    refusal = check_penny_price(price)
    if refusal is None and price * agency.sign > auction.stop:
        return Refusal(REASON_BAD_PRICE, f"the auction is at {format_price(auction.notice.price)}")
    return refusal


def check_state(book: Book, time_in_force: i64) -> Refusal | None:
    is_open = book.state == TRADING_STATE_OPEN
    if is_open and time_in_force <= TIME_IN_FORCE_FOK:
        return None
    if book.state == TRADING_STATE_CLOSED:
        return Refusal(REASON_NOT_OPEN, "the series is closed or has expired")
    if is_immediate(time_in_force):
        return Refusal(REASON_NOT_OPEN, "IOC, FOK, ISO and paired orders need an open series")
    if time_in_force == TIME_IN_FORCE_AOC and book.auction is None and book.opening is None:
        return Refusal(REASON_NO_AUCTION, "no auction or opening timer is running")
    if (is_open and time_in_force == TIME_IN_FORCE_OPG) or (
        book.has_opened and time_in_force == TIME_IN_FORCE_SAO
    ):
        return Refusal(REASON_NO_AUCTION, "the series has opened already")
    return None


def check_closing(account: Account, book: Book, closing: bool) -> Refusal | None:
    """Market makers may still open positions, so that others can close theirs."""
    if book.closing_only and not (closing or account.is_maker):
        return Refusal(REASON_CLOSING_ONLY, "the series takes only orders that close a position")
    return None


def check_max_put(market: Market, book: Book, side: i64, price: i64) -> Refusal | None:
    """Rule 532(a)(1)(i)."""
    if price > book.greatest_worth and side == SIDE_SELL and price > max_put_price(market, book):
        most = format_price(max_put_price(market, book))
        return Refusal(REASON_MAX_PUT, f"the put cannot trade above {most}")
    return None


def check_post_only(book: Book, side: i64, price: i64) -> Refusal | None:
    reason = post_only_objection(book.side(side), price)
    if reason == REASON_AUCTION:
        return Refusal(reason, "Post-Only interest cannot enter during an auction")
    return Refusal(reason, "it would lock interest that it cannot rest behind") if reason else None


def is_side(side: i64) -> bool:
    return side in (SIDE_BUY, SIDE_SELL)


def check_side(side: i64) -> Refusal | None:
    return None if is_side(side) else Refusal(REASON_BAD_INSTRUCTION, "the side is not buy or sell")


def _check_type(order: NewOrder) -> Refusal | None:
    if not 0 <= order.type <= ORDER_TYPE_MARKET:
        return Refusal(REASON_BAD_INSTRUCTION, "unknown order type")
    if not 0 <= order.time_in_force <= TIME_IN_FORCE_SAO:
        return Refusal(REASON_BAD_INSTRUCTION, "unknown time in force")
    if order.type != ORDER_TYPE_MARKET:
        return None
    if order.price != 0:
        return Refusal(REASON_BAD_PRICE, "a market order has no price")
    if (
        order.time_in_force in (TIME_IN_FORCE_FOK, TIME_IN_FORCE_AOC)
        or order.iso
        or order.post_only
    ):
        return Refusal(REASON_BAD_INSTRUCTION, "FOK, AOC, ISO and Post-Only orders need a limit")
    return None


def _check_instructions(order: NewOrder) -> Refusal | None:
    """Rule 516."""
    time_in_force, mvp = order.time_in_force, order.mvp
    is_day = time_in_force <= TIME_IN_FORCE_DAY
    if order.post_only and (order.iso or not (is_day or time_in_force > TIME_IN_FORCE_AOC)):
        return Refusal(
            REASON_BAD_INSTRUCTION, "Post-Only goes with none of GTC, IOC, FOK, AOC, ISO"
        )
    if order.iso and not (is_day or is_immediate(time_in_force)):
        return Refusal(REASON_BAD_INSTRUCTION, "an ISO does not rest")
    if order.aoa or order.app:
        return Refusal(REASON_BAD_INSTRUCTION, "cAOA and ixABBO protection are for complex orders")
    if mvp is not None and not 0 <= mvp <= MAX_MVP:
        return Refusal(REASON_BAD_INSTRUCTION, f"price protection is from 0 to {MAX_MVP} ticks")
    return None


def check_luld(holds: bool) -> Refusal | None:
    """For a market order."""
    text = "the underlying is in a Limit or Straddle State"
    return Refusal(REASON_LULD, text) if holds else None


def check_auction_id(book: Book, order: NewOrder) -> Refusal | None:
    """A response that is late for one auction must not take part in the next."""
    if order.auction_id == 0:
        return None
    if order.time_in_force != TIME_IN_FORCE_AOC:
        return Refusal(REASON_BAD_INSTRUCTION, "only an AOC order names an auction")
    running = book.running()
    if running is None or running.auction_id != order.auction_id:
        return Refusal(REASON_NO_AUCTION, f"auction {order.auction_id} is not running")
    return None


def check_origin(account: Account, origin: i64) -> Refusal | None:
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

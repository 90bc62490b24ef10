"""Mass cancellation, blocks and purges (Rule 519C), and the cancellations that risk asks for."""

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.arm import hold_quotes
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.removal import cancel_order, cancel_quotes, open_equotes
from beryl.engine.seat import BOTH_SEGMENTS, Seat, seat_of
from beryl.model.enums import (
    INTEREST_KIND_ORDER,
    INTEREST_KIND_QUOTE,
    PROTECTION_RPM,
    REASON_ARM2,
    REASON_MASS_CANCEL,
    REASON_RPM,
    RPM_ACTION_CANCEL,
    TIME_IN_FORCE_DAY,
    TIME_IN_FORCE_GTC,
)
from beryl.model.messages import Block, ControlResult, Engagement, MassCancel, Purge, Unblock


def mass_cancel(
    market: Market, account: Account, asked: MassCancel, by_operator: bool, result: ControlResult
) -> None:
    only_gtc = asked.time_in_force == TIME_IN_FORCE_GTC
    if INTEREST_KIND_QUOTE in asked.kinds and not only_gtc:
        result.quote_sides += pull_quotes(market, account, asked.underlying, REASON_MASS_CANCEL)
    for order in account.orders.oldest_first():
        in_scope = asked.underlying in ("", order.side.book.listed.underlying)
        if asked.time_in_force != 0 and only_gtc != (order.time_in_force == TIME_IN_FORCE_GTC):
            continue
        if in_scope and order.kind in asked.kinds and not order.paired:
            cancel_order(market.out, order, REASON_MASS_CANCEL)
            result.orders += 1
    if asked.block:
        blocks = [Block(asked.underlying, kind, by_operator, asked.firm) for kind in asked.kinds]
        keys = [_key(block) for block in blocks]
        account.blocks = [each for each in account.blocks if _key(each) not in keys] + blocks


def unblock(account: Account, asked: Unblock, by_operator: bool) -> bool:
    """Returns False if a block of the operator's stays within the instruction's scope."""
    kept: list[Block] = []
    is_clear = True
    for block in account.blocks:
        contained = asked.underlying in ("", block.underlying)
        overlaps = contained or not (block.underlying or asked.underlying in block.spared)
        if overlaps and block.kind in asked.kinds:
            if block.by_operator and not by_operator:
                is_clear = False
            elif contained:
                continue
            else:
                block.spared = [*block.spared, asked.underlying]
        kept.append(block)
    account.blocks = kept
    return is_clear


def inherit_blocks(market: Market, newcomer: Account) -> None:
    for mpid in market.policy.firms.get(newcomer.member.firm, []):
        for old in market.accounts[mpid].blocks:
            block = Block(old.underlying, old.kind, old.by_operator, old.firm, old.spared)
            if block.firm and block not in newcomer.blocks:
                newcomer.blocks.append(block)


def purge(market: Market, account: Account, asked: Purge, result: ControlResult) -> None:
    segments = asked.segment or BOTH_SEGMENTS
    for seat in _appointed_seats(market, account, asked.underlying):
        result.quote_sides += hold_quotes(market, seat, REASON_MASS_CANCEL, segments)
        if not asked.standard_only:
            seat.equotes_held |= segments
    for equote in [] if asked.standard_only else open_equotes(account, asked.underlying):
        if equote.side.book.segment & segments != 0:
            cancel_order(market.out, equote, REASON_MASS_CANCEL)
            result.orders += 1


def pull_quotes(market: Market, account: Account, underlying: str, reason: i64) -> i64:
    """Cancels Standard quotes with no need to re-enter, and returns how many sides."""
    count: i64 = 0
    for seat in seats_of(market, account, underlying):
        sides = seat.live_sides(seat.listed.all_books())
        cancel_quotes(market.out, account, sides, reason)
        count += len(sides)
    return count


def follow_engagement(market: Market, engagement: Engagement) -> None:
    for account in [each for each in market.accounts.values() if each.mpid in engagement.mpids]:
        enforce(market, account, engagement.protection, engagement.action, "")


def enforce(
    market: Market, account: Account, protection: i64, action: i64, underlying: str
) -> None:
    """What RPM or ARM2 firm protection does to one class, or to all."""
    if protection != PROTECTION_RPM:
        for seat in _appointed_seats(market, account, underlying):
            hold_quotes(market, seat, REASON_ARM2)
    elif action == RPM_ACTION_CANCEL:
        for order in account.orders.oldest_first():
            is_day = order.kind == INTEREST_KIND_ORDER and order.time_in_force == TIME_IN_FORCE_DAY
            if is_day and underlying in ("", order.side.book.listed.underlying):
                cancel_order(market.out, order, REASON_RPM)


def seats_of(market: Market, account: Account, underlying: str) -> list[Seat]:
    classes = _classes(market, underlying)
    return [listed.seats[account.mpid] for listed in classes if account.mpid in listed.seats]


def _key(block: Block) -> tuple[str, int, bool, bool]:
    return block.underlying, block.kind, block.by_operator, block.firm


def _appointed_seats(market: Market, account: Account, underlying: str) -> list[Seat]:
    """Also where the maker has yet to quote, because its first quote may be on its way."""
    classes = _classes(market, underlying)
    return [seat_of(account, each) for each in classes if account.is_appointed(each.underlying)]


def _classes(market: Market, underlying: str) -> list[ListedClass]:
    return [each for each in market.classes.values() if underlying in ("", each.underlying)]

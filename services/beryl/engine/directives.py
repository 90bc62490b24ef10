"""Carries out the directory's changes on a shard."""

from beryl.engine.account import Account
from beryl.engine.complex.listing import wake
from beryl.engine.controls import act_for, act_in_class, reset_arm2_class
from beryl.engine.halting import follow_halts
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.mass_cancel import inherit_blocks
from beryl.engine.moving.arrival import adopt
from beryl.engine.moving.departure import MOVES_KEPT, hand_over
from beryl.engine.moving.residence import is_expected
from beryl.engine.opening.process import begin_opening
from beryl.engine.removal import cancel_equotes, cancel_quotes
from beryl.engine.settling import settle
from beryl.engine.trading_day import close_class, open_class, start_class, start_day, take_over
from beryl.model.enums import REASON_NOT_PERMITTED, TRADING_STATE_CLOSED, TRADING_STATE_PRE_OPEN
from beryl.model.messages import (
    ActFor,
    AddSeries,
    Change,
    CloseTrading,
    Cursor,
    Directive,
    Expectation,
    Handover,
    Junction,
    Member,
    MoveClass,
    OpenTrading,
    OptionClass,
    RemovePort,
    ResetArm2Class,
    SetClass,
    SetClock,
    SetClosingOnly,
    SetManualHalt,
    SetMember,
    SetPort,
    StartDay,
    Takeover,
    UnderlyingStatus,
)
from beryl.model.sources import shard_name
from beryl.model.symbols import parse_symbol


def concerns(market: Market, change: Change | None) -> bool:
    """Whether a change is worth a place in this shard's journal."""
    if market.expected:
        return not isinstance(change, (SetPort, RemovePort))
    if isinstance(change, SetClass):
        return change.option_class is not None and change.option_class.shard == market.shard
    if isinstance(change, ActFor) and change.undelivered is not None:
        return change.undelivered.shard == market.shard
    if isinstance(change, (ActFor, AddSeries, SetClosingOnly)):
        return _is_here(market, change)
    return not isinstance(change, (SetPort, RemovePort))


def carry_out(market: Market, directive: Directive) -> None:
    change = directive.change
    for expectation in market.expected.values():
        if expectation.move is not None and _scope(change) in ("", expectation.move.underlying):
            expectation.missed.append(directive)
    _change_shard(market, directive)
    for listed in list(market.classes.values()):
        _change_class(market, listed, directive)
    was_reset: bool = market.latches.learn(directive)
    if market.policy.learn(change) or was_reset:
        market.read_policy()


def receive_class(market: Market, handover: Handover) -> None:
    """A class arrives, and catches up with the directives that it has missed on its way."""
    expectation = market.expected.pop(handover.move, None)
    if expectation is None or expectation.move is None:
        return
    left = Cursor(shard_name(expectation.move.source), handover.sequence)
    market.junctions = [*market.junctions[-MOVES_KEPT:], Junction(market.out.sequence, left)]
    listed = adopt(market, handover)
    for directive in expectation.missed:
        change = directive.change
        if isinstance(change, ActFor) and change.instruction is not None:
            act_in_class(market, listed, change, directive.author)
        _change_class(market, listed, directive)
        settle(market)
        if listed.underlying not in market.classes:
            return
    follow_halts(market, listed, False)
    _wake_strategies(market, listed)


def _scope(change: Change | None) -> str:
    """The one class that a change is about, or empty."""
    if isinstance(change, ActFor):
        return "" if change.instruction is None else change.instruction.underlying
    if isinstance(change, SetClass):
        return "" if change.option_class is None else change.option_class.underlying
    if isinstance(change, (AddSeries, SetClosingOnly, OpenTrading, MoveClass, ResetArm2Class)):
        return change.underlying
    return ""


def _is_here(market: Market, change: Change) -> bool:
    return not _scope(change) or _scope(change) in market.classes


def _change_shard(market: Market, directive: Directive) -> None:
    change = directive.change
    market.halts.learn(change)
    if isinstance(change, ActFor):
        is_ours = change.undelivered is None or change.undelivered.shard == market.shard
        if is_ours and _is_here(market, change):
            act_for(market, change, directive.author)
    elif isinstance(change, SetClass) and change.option_class is not None:
        _list_class(market, change.option_class)
    elif isinstance(change, SetMember) and change.member is not None:
        _set_member(market, change.member)
    elif isinstance(change, StartDay):
        start_day(market, change.date)
    elif isinstance(change, CloseTrading):
        market.closed = not change.regular_only
    elif isinstance(change, Takeover):
        market.term = change.term
    elif isinstance(change, MoveClass):
        market.moves = change.number
        if change.shard == market.shard:
            market.expected[change.number] = Expectation(change)


def _change_class(market: Market, listed: ListedClass, directive: Directive) -> None:
    change = directive.change
    if _scope(change) not in ("", listed.underlying):
        return
    if isinstance(change, MoveClass):
        hand_over(market, listed, change.number)
        return
    if isinstance(change, ResetArm2Class):
        reset_arm2_class(listed, change.mpid)
    elif isinstance(change, SetClass) and change.option_class is not None:
        listed.configure(change.option_class)
    elif isinstance(change, AddSeries):
        _add_series(market, listed, change)
    elif isinstance(change, SetMember) and change.member is not None:
        _reappoint(market, listed, change.member.mpid)
    elif isinstance(change, StartDay):
        start_class(market, listed, change.date)
    elif isinstance(change, OpenTrading):
        open_class(market, listed)
    elif isinstance(change, CloseTrading):
        close_class(market, listed, change.regular_only)
    elif isinstance(change, SetClosingOnly):
        for symbol in change.symbols:
            market.books[symbol].closing_only = change.closing_only
    elif isinstance(change, Takeover):
        take_over(market, listed)
    if isinstance(change, (UnderlyingStatus, SetManualHalt, StartDay, SetClass)):
        follow_halts(market, listed, isinstance(change, SetManualHalt))
    if not isinstance(change, (ActFor, AddSeries, SetClock, SetMember)):
        _wake_strategies(market, listed)


def _wake_strategies(market: Market, listed: ListedClass) -> None:
    """Even one that is at rest may be beyond a limit that has changed."""
    for strategy in listed.strategies:
        strategy.is_doubted = True
        wake(market, strategy)


def _list_class(market: Market, options: OptionClass) -> None:
    name = options.underlying
    if (
        options.shard == market.shard
        and name not in market.classes
        and not is_expected(market, name)
    ):
        state = TRADING_STATE_CLOSED if market.closed else TRADING_STATE_PRE_OPEN
        market.classes[name] = ListedClass(options, state)


def _add_series(market: Market, listed: ListedClass, change: AddSeries) -> None:
    for index, symbol in enumerate(change.symbols):
        series = parse_symbol(symbol, listed.underlying, change.first_id + index)
        book = market.add_book(series, listed, listed.unopened_state())
        book.touch()
        begin_opening(market, book)


def _set_member(market: Market, member: Member) -> None:
    account = market.accounts.get(member.mpid)
    if account is None:
        market.accounts[member.mpid] = Account(member)
        inherit_blocks(market, market.accounts[member.mpid])
    else:
        account.configure(member)


def _reappoint(market: Market, listed: ListedClass, mpid: str) -> None:
    seat = listed.seats.get(mpid)
    if seat is not None:
        seat.appointed = seat.owner.is_appointed(listed.underlying)
        if not seat.appointed:
            quotes = seat.live_sides(listed.all_books())
            cancel_quotes(market.out, seat.owner, quotes, REASON_NOT_PERMITTED)
            cancel_equotes(market.out, seat.owner, listed.underlying, REASON_NOT_PERMITTED)

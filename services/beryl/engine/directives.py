"""Carries out the directory's changes on a shard."""

from beryl.engine.account import Account
from beryl.engine.complex.listing import wake
from beryl.engine.controls import act_for, reset_arm2_class
from beryl.engine.halting import follow_halts
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.mass_cancel import inherit_blocks
from beryl.engine.opening.process import begin_opening
from beryl.engine.removal import cancel_equotes, cancel_quotes
from beryl.engine.trading_day import close_day, open_class, start_day, take_over
from beryl.model.enums import REASON_NOT_PERMITTED, TRADING_STATE_CLOSED, TRADING_STATE_PRE_OPEN
from beryl.model.messages import (
    ActFor,
    AddSeries,
    Change,
    CloseTrading,
    Directive,
    Member,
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
from beryl.model.symbols import parse_symbol


def concerns(market: Market, change: Change | None) -> bool:
    """Whether a change is worth a place in this shard's journal."""
    if isinstance(change, (AddSeries, SetClosingOnly)):
        return change.underlying in market.classes
    if isinstance(change, SetClass):
        return change.option_class is not None and change.option_class.shard == market.shard
    if isinstance(change, ActFor) and change.instruction is not None:
        if change.undelivered is not None:
            return change.undelivered.shard == market.shard
        return not change.instruction.underlying or change.instruction.underlying in market.classes
    return not isinstance(change, (SetPort, RemovePort))


def carry_out(market: Market, directive: Directive) -> None:
    change = directive.change
    market.halts.learn(change)
    if isinstance(change, ActFor):
        act_for(market, change, directive.author)
    elif isinstance(change, ResetArm2Class):
        reset_arm2_class(market, change)
    elif isinstance(change, SetClass) and change.option_class is not None:
        _set_class(market, change.option_class)
    elif isinstance(change, AddSeries):
        _add_series(market, change)
    elif isinstance(change, SetMember) and change.member is not None:
        _set_member(market, change.member)
    elif isinstance(change, StartDay):
        start_day(market, change.date)
    elif isinstance(change, OpenTrading):
        for listed in market.classes.values():
            if change.underlying in ("", listed.underlying):
                open_class(market, listed)
    elif isinstance(change, CloseTrading):
        close_day(market, change.regular_only)
    elif isinstance(change, SetClosingOnly):
        for symbol in change.symbols:
            market.books[symbol].closing_only = change.closing_only
    elif isinstance(change, Takeover):
        take_over(market, change.term)
    if isinstance(change, (UnderlyingStatus, SetManualHalt, StartDay, SetClass)):
        for listed in market.classes.values():
            follow_halts(market, listed, isinstance(change, SetManualHalt))
    was_reset: bool = market.latches.learn(directive)
    if market.policy.learn(change) or was_reset:
        market.read_policy()
    if not isinstance(change, (ActFor, AddSeries, SetClock, SetMember)):
        for listed in market.classes.values():
            _wake_strategies(market, listed)


def _wake_strategies(market: Market, listed: ListedClass) -> None:
    """Even one that is at rest may be beyond a limit that has changed."""
    for strategy in listed.strategies:
        strategy.is_doubted = True
        wake(market, strategy)


def _set_class(market: Market, options: OptionClass) -> None:
    listed = market.classes.get(options.underlying)
    if listed is None:
        state = TRADING_STATE_CLOSED if market.closed else TRADING_STATE_PRE_OPEN
        market.classes[options.underlying] = ListedClass(options, state)
    else:
        listed.configure(options)


def _add_series(market: Market, change: AddSeries) -> None:
    listed = market.classes[change.underlying]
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
        return
    account.configure(member)
    for listed in market.classes.values():
        seat = listed.seats.get(member.mpid)
        if seat is not None:
            seat.appointed = account.is_appointed(listed.underlying)
            if not seat.appointed:
                quotes = seat.live_sides(listed.all_books())
                cancel_quotes(market.out, account, quotes, REASON_NOT_PERMITTED)
                cancel_equotes(market.out, account, listed.underlying, REASON_NOT_PERMITTED)

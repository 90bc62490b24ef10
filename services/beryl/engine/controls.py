"""Carries out an instruction to a member's protections, from the member or from the operator."""

from typing import Final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.complex.orders import side_named
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.mass_cancel import mass_cancel, purge, seats_of, unblock
from beryl.engine.seat import side_key
from beryl.model.enums import (
    NOTICE_KIND_OPERATOR,
    NOTICE_KIND_SETTING,
    REASON_ARM2,
    REASON_BLOCKED,
    REASON_NOT_PERMITTED,
)
from beryl.model.lanes import mark_of
from beryl.model.message import altered
from beryl.model.messages import (
    ActFor,
    Control,
    ControlResult,
    Instruction,
    MassCancel,
    Purge,
    Reenter,
    ResetSsp,
    SessionMarks,
    SetArm,
    SetArm2Class,
    Sweep,
    Unblock,
)
from beryl.model.phrases import instruction_phrase

_SWEEPS_KEPT: Final = 32


def control(market: Market, account: Account, request: Control, lane: i64, port: str) -> None:
    """The result comes last, behind the cancellations."""
    result = ControlResult(parts=request.parts, reference=request.reference)
    instruction = request.instruction
    assert instruction is not None
    _carry_out(market, account, instruction, False, result)
    if not instruction.underlying:
        account.sweeps = account.sweeps[1 - _SWEEPS_KEPT :]
        account.sweeps.append(Sweep(market.out.session, lane, request.number, instruction))
    if not result.reason and isinstance(instruction, (SetArm, SetArm2Class)):
        _announce(market, account, instruction, port)
    market.out.tell(account, result)


def act_for(market: Market, change: ActFor, author: str) -> None:
    account, instruction, waiting = (
        market.accounts[change.mpid],
        change.instruction,
        change.undelivered,
    )
    assert instruction is not None
    if waiting is None:
        result = ControlResult()
        _carry_out(market, account, instruction, True, result)
        if not result.reason:
            _announce(market, account, instruction, author)
        return
    # The request itself follows, to be answered and to take what the session sent ahead of it.
    listed = market.classes.get(instruction.underlying)
    sessions = listed.marks.get(change.mpid, {}) if listed and listed.move else account.sessions
    if waiting.number > mark_of(sessions.get(waiting.session), waiting.lane):
        _carry_out(market, account, instruction, False, ControlResult())


def act_in_class(market: Market, listed: ListedClass, change: ActFor, author: str) -> None:
    """For a class that was on its way when the shard had the directive."""
    account, instruction, waiting = (
        market.accounts[change.mpid],
        change.instruction,
        change.undelivered,
    )
    assert instruction is not None
    if waiting is None and instruction.underlying:
        act_for(market, change, author)
    elif waiting is None or waiting.number > mark_of(
        listed.marks.get(change.mpid, {}).get(waiting.session), waiting.lane
    ):
        _repeat(market, listed, account, instruction, waiting is None)


def sweep_class(
    market: Market, listed: ListedClass, account: Account, marks: SessionMarks, lane: i64
) -> None:
    """Repeats in one class the session's instructions for every class that lie beyond its marks."""
    done = mark_of(marks, lane)
    for sweep in account.sweeps:
        is_beyond = sweep.number > done and sweep.lane == lane and sweep.session == marks.session
        if is_beyond and sweep.instruction is not None:
            _repeat(market, listed, account, sweep.instruction, False)


def reset_arm2_class(listed: ListedClass, mpid: str) -> None:
    seat = listed.seats.get(mpid)
    if seat is not None:
        seat.arm2_engaged, seat.arm_stamps = False, []


def _repeat(
    market: Market, listed: ListedClass, account: Account, asked: Instruction, by_operator: bool
) -> None:
    """The shard has the blocks and settings of an instruction for every class already."""
    narrowed = altered(asked, underlying=listed.underlying)
    if isinstance(narrowed, MassCancel):
        narrowed.block = narrowed.block and asked.underlying != ""
    if not isinstance(narrowed, (SetArm, SetArm2Class)):
        _carry_out(market, account, narrowed, by_operator, ControlResult())


def _carry_out(
    market: Market, account: Account, asked: Instruction, by_operator: bool, result: ControlResult
) -> None:
    if isinstance(asked, MassCancel):
        for each in _accounts(market, account, asked.firm):
            mass_cancel(market, each, asked, by_operator, result)
    elif isinstance(asked, Unblock):
        for each in _accounts(market, account, asked.firm):
            if not unblock(each, asked, by_operator):
                result.reason = REASON_BLOCKED
                result.text = "only the operator can lift a block that the operator placed"
    elif not (account.is_appointed(asked.underlying) if asked.underlying else account.is_maker):
        result.reason = REASON_NOT_PERMITTED
        result.text = f"{account.mpid} is no market maker in {asked.underlying or 'any class'}"
    elif isinstance(asked, Purge):
        purge(market, account, asked, result)
    elif isinstance(asked, Reenter):
        _reenter(market, account, asked, result)
    elif isinstance(asked, ResetSsp):
        book = market.books.get(asked.symbol)
        side = (
            side_named(market, asked.symbol, asked.side) if book is None else book.side(asked.side)
        )
        for seat in seats_of(market, account, asked.underlying):
            seat.ssp.discard(side_key(side))
    elif isinstance(asked, SetArm):
        account.arm[asked.underlying] = asked
        if not asked.percent:
            del account.arm[asked.underlying]
    elif isinstance(asked, SetArm2Class):
        account.arm2[asked.underlying] = asked
        if not asked.count:
            del account.arm2[asked.underlying]


def _reenter(market: Market, account: Account, asked: Reenter, result: ControlResult) -> None:
    if account.arm2_engaged:
        result.reason, result.text = REASON_ARM2, "the operator must reset ARM2 for the firm"
        return
    for seat in seats_of(market, account, asked.underlying):
        if seat.arm2_engaged:
            result.reason = REASON_ARM2
            result.text = f"the operator must reset ARM2 in {seat.listed.underlying}"
        else:
            seat.quotes_held = seat.equotes_held = 0


def _accounts(market: Market, account: Account, firm: bool) -> list[Account]:
    mpids = market.policy.firms[account.member.firm] if firm else [account.mpid]
    return [market.accounts[mpid] for mpid in mpids]


def _announce(market: Market, account: Account, instruction: Instruction, author: str) -> None:
    """Every shard acts on an instruction for all classes, and the first one tells of it."""
    if instruction.underlying or market.shard == 0:
        is_setting = isinstance(instruction, (SetArm, SetArm2Class))
        kind = NOTICE_KIND_SETTING if is_setting else NOTICE_KIND_OPERATOR
        text = instruction_phrase(instruction)
        firm = isinstance(instruction, (MassCancel, Unblock)) and instruction.firm
        for each in _accounts(market, account, firm):
            market.out.notify(each, kind, instruction.underlying, text).author = author

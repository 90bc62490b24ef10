"""A class takes its place on its new shard. The Handover is journaled, and must stay as it is."""

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.controls import sweep_class
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.mass_cancel import enforce
from beryl.engine.presence import end_session
from beryl.engine.snapshot import finish_loading, load_class, load_route
from beryl.model.enums import PROTECTION_ARM2_FIRM, PROTECTION_RPM, RPM_ACTION_CANCEL
from beryl.model.feeds import FIRST_STRATEGY_ID
from beryl.model.message import altered
from beryl.model.messages import (
    AuctionNotice,
    ClassSnapshot,
    Handover,
    MassCancel,
    MemberHandover,
    SeatSnapshot,
    SessionMarks,
    StrategySnapshot,
    Unblock,
)


def adopt(market: Market, handover: Handover) -> ListedClass:
    """Whatever has cancelled a member's interest here meanwhile now cancels it in the class too."""
    saved = handover.listed
    assert saved is not None and saved.option_class is not None
    is_first = not market.classes and not market.departures
    market.arrivals = max(market.arrivals, handover.arrivals)
    totals = {mpid: account.totals() for mpid, account in market.accounts.items()}
    load_class(market, _for_this_shard(market, saved, handover.move))
    listed = market.arrived[handover.move]
    listed.halted, listed.luld = handover.halted, handover.luld
    for route in handover.routes:
        load_route(market, route)
    finish_loading(market, listed)
    market.out.reset(listed, market.trading_date, False)
    for member in handover.members:
        account = market.accounts[member.mpid]
        _take_settings(account, member, listed.underlying, is_first)
        account.note_move(totals[member.mpid])
    had = {member.mpid: member.sessions for member in handover.members}
    for account in market.accounts.values():
        marks = {each.session: each for each in had.get(account.mpid, [])}
        for session, lane in dict.fromkeys([(each.session, each.lane) for each in account.sweeps]):
            sweep_class(market, listed, account, marks.get(session) or SessionMarks(session), lane)
    for member in handover.members:
        _catch_up(market, market.accounts[member.mpid], member, listed.underlying)
    return listed


def _take_settings(account: Account, member: MemberHandover, name: str, is_first: bool) -> None:
    """A shard that is new may never have had the member's instructions for every class."""
    has_had_blocks = any(isinstance(e.instruction, (MassCancel, Unblock)) for e in account.sweeps)
    for block in member.blocks:
        is_new = is_first and not has_had_blocks and not block.by_operator
        if (block.underlying or is_new) and block not in account.blocks:
            account.blocks.append(altered(block))
    for own in account.blocks:
        if not own.underlying:
            twins = [e for e in member.blocks if altered(e, spared=own.spared) == own]
            is_spared = any(name in each.spared for each in twins)
            own.spared = [each for each in own.spared if each != name] + [name] * is_spared
    for arm in member.arm:
        if arm.underlying or is_first:
            account.arm.setdefault(arm.underlying, arm)
    for arm2 in member.arm2:
        if arm2.underlying or is_first:
            account.arm2.setdefault(arm2.underlying, arm2)


def _catch_up(market: Market, account: Account, member: MemberHandover, name: str) -> None:
    for old in member.watched:
        if old.session not in account.watched and old.terms is not None:
            end_session(market, account, old.session, old.terms, name)
    if account.arm2_engaged:
        enforce(market, account, PROTECTION_ARM2_FIRM, 0, name)
    for subject in market.policy.subjects_of(account.mpid):
        if market.latches.action(PROTECTION_RPM, subject) == RPM_ACTION_CANCEL:
            enforce(market, account, PROTECTION_RPM, RPM_ACTION_CANCEL, name)


def _for_this_shard(market: Market, saved: ClassSnapshot, move: i64) -> ClassSnapshot:
    """A strategy's id is its shard's own."""
    assert saved.option_class is not None
    ids: dict[int, int] = {}
    for strategy in saved.strategies:
        assert strategy.book is not None
        market.strategies_made += 1
        ids[strategy.book.series] = FIRST_STRATEGY_ID + market.strategies_made
    own = altered(saved, move=move, option_class=altered(saved.option_class, shard=market.shard))
    own.strategies = [_renumbered(each, ids) for each in saved.strategies]
    own.seats = [_reseated(each, ids) for each in saved.seats]
    return own


def _renumbered(saved: StrategySnapshot, ids: dict[int, int]) -> StrategySnapshot:
    assert saved.book is not None
    id, sale, prime = ids[saved.book.series], saved.book.last_sale, saved.prime
    book = altered(saved.book, series=id, last_sale=sale and altered(sale, product=id))
    prime = prime and altered(prime, notice=_about(prime.notice, id))
    return altered(saved, book=book, notice=_about(saved.notice, id), prime=prime)


def _about(notice: AuctionNotice | None, product: int) -> AuctionNotice | None:
    return None if notice is None else altered(notice, product=product)


def _reseated(saved: SeatSnapshot, ids: dict[int, int]) -> SeatSnapshot:
    ssp = [ids.get(key, key) if key > 0 else -ids.get(-key, -key) for key in saved.ssp]
    executions = [
        altered(each, series=ids.get(each.series, each.series)) for each in saved.executions
    ]
    return altered(saved, ssp=ssp, executions=executions)

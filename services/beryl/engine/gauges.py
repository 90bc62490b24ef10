"""How the protections that a shard keeps stand."""

from beryl.engine.account import Account
from beryl.engine.arm import arm2_setting, arm_setting
from beryl.engine.arm_count import ArmCount, Execution
from beryl.engine.market import Market
from beryl.engine.mass_cancel import seats_of
from beryl.engine.seat import Seat
from beryl.model import enums as e
from beryl.model.messages import Gauge, GaugeList


def list_gauges(market: Market, mpid: str, now: int) -> GaugeList:
    """Everyone's, or one MPID's."""
    gauges: list[Gauge] = market.latches.gauges(market.policy, mpid)
    for account in market.accounts.values():
        if mpid in ("", account.mpid):
            gauges += _blocks(account) + _settings(account)
            for seat in seats_of(market, account, ""):
                gauges += _arm(market, seat, now) + _single_sides(market, seat)
    return GaugeList(gauges)


def _blocks(account: Account) -> list[Gauge]:
    gauges = []
    for block in account.blocks:
        name = e.INTEREST_KIND_WORDS[block.kind] + (" (operator)" if block.by_operator else "")
        scope = f"all but {', '.join(block.spared)}" if block.spared else block.underlying
        gauges.append(Gauge(e.PROTECTION_BLOCK, account.mpid, scope, name, engaged=True))
    return gauges


def _settings(account: Account) -> list[Gauge]:
    """They show before the maker quotes. A seat's gauges come later, and take their place."""
    mpid = account.mpid
    return [
        Gauge(e.PROTECTION_ARM, mpid, where, "percent", 0, arm.percent, arm.window)
        for where, arm in account.arm.items()
    ] + [
        Gauge(e.PROTECTION_ARM2_CLASS, mpid, where, "engagements", 0, arm2.count, arm2.window)
        for where, arm2 in account.arm2.items()
    ]


def _arm(market: Market, seat: Seat, now: int) -> list[Gauge]:
    mpid, where = seat.owner.mpid, seat.listed.underlying
    arm, arm2 = arm_setting(market, seat), arm2_setting(seat)
    count = ArmCount()
    for each in seat.count.executions():
        count.add(Execution(each.stamp, each.quote, each.share))
    count.expire(now - arm.window)
    used = count.percent()
    first = Gauge(e.PROTECTION_ARM, mpid, where, "percent", used, arm.percent, arm.window)
    second = Gauge(e.PROTECTION_ARM2_CLASS, mpid, where, "engagements")
    first.engaged, second.engaged = seat.quotes_held != 0, seat.arm2_engaged
    if arm2 is not None:
        second.used = len([stamp for stamp in seat.arm_stamps if stamp > now - arm2.window])
        second.limit, second.window = arm2.count, arm2.window
    return [first, second] if second.limit or second.engaged else [first]


def _single_sides(market: Market, seat: Seat) -> list[Gauge]:
    gauges = []
    for key in seat.ssp:
        book = market.book_by_id(abs(key))
        assert book is not None
        side = "buy" if key > 0 else "sell"
        gauges.append(Gauge(e.PROTECTION_SSP, seat.owner.mpid, book.symbol, side, engaged=True))
    return gauges

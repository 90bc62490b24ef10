"""The Aggregate Risk Manager and ARM² class protection (Rule 612)."""

from mypy_extensions import i64

from beryl.engine.arm_count import WHOLE, ArmCount, Execution
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.engine.removal import cancel_quotes
from beryl.engine.seat import BOTH_SEGMENTS, Seat
from beryl.model.dates import format_duration
from beryl.model.enums import NOTICE_KIND_ARM, NOTICE_KIND_ARM2_CLASS, REASON_ARM
from beryl.model.messages import SetArm, SetArm2Class


def arm_setting(market: Market, seat: Seat) -> SetArm:
    own = seat.owner.arm
    return own.get(seat.listed.underlying) or own.get("") or market.default_arm


def arm2_setting(seat: Seat) -> SetArm2Class | None:
    own = seat.owner.arm2
    return own.get(seat.listed.underlying) or own.get("")


def count_execution(market: Market, quote: Interest, size: i64) -> None:
    seat = quote.side.book.listed.seats[quote.owner.mpid]
    seat.count.add(Execution(market.out.stamp, quote, size * WHOLE // quote.size))
    market.traded_seats.append(seat)


def reset_on_quote(market: Market, seat: Seat, quote: Interest) -> None:
    if not arm_setting(market, seat).no_reset_on_quote:
        seat.count.forget(quote)


def check_arm(market: Market) -> None:
    """Call it when incoming interest has finished at a price."""
    for seat in market.traded_seats:
        setting = arm_setting(market, seat)
        seat.count.expire(market.out.stamp - setting.window)
        if seat.count.percent() >= setting.percent:
            _engage(market, seat, setting)
    market.traded_seats.clear()


def hold_quotes(market: Market, seat: Seat, reason: i64, segments: i64 = BOTH_SEGMENTS) -> i64:
    """Cancels the maker's Standard quotes in the class until it re-enters. Returns how many."""
    books = [each for each in seat.listed.all_books() if each.segment & segments != 0]
    sides = seat.live_sides(books)
    cancel_quotes(market.out, seat.owner, sides, reason)
    seat.quotes_held |= segments
    if segments == BOTH_SEGMENTS:
        seat.count = ArmCount()
    return len(sides)


def _engage(market: Market, seat: Seat, setting: SetArm) -> None:
    out, underlying = market.out, seat.listed.underlying
    cause = f"{seat.count.percent()}% traded within {format_duration(setting.window)}"
    out.notify(seat.owner, NOTICE_KIND_ARM, underlying, f"{cause}; re-enter to quote {underlying}")
    hold_quotes(market, seat, REASON_ARM)
    out.usage(seat.owner).arm_classes.append(underlying)
    arm2 = arm2_setting(seat)
    if arm2 is None:
        return
    since = out.stamp - arm2.window
    seat.arm_stamps = [stamp for stamp in seat.arm_stamps if stamp > since] + [out.stamp]
    if len(seat.arm_stamps) >= arm2.count:
        seat.arm2_engaged = True
        cause = f"ARM engaged {arm2.count} times within {format_duration(arm2.window)}"
        text = f"{cause}; the operator must reset {underlying}"
        out.notify(seat.owner, NOTICE_KIND_ARM2_CLASS, underlying, text)

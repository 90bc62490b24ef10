"""Checks a member's instruction, and says which shards must act on it and in which lanes."""

from beryl.directory.router import Home, Router
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import MILLISECOND, SECOND, format_duration
from beryl.model.errors import AccessError, InputError, unknown
from beryl.model.limits import MAX_ARM_PERCENT
from beryl.model.message import altered
from beryl.model.words import one_of

# Rule 519A(a): a whole trading day.
LONGEST_WINDOW = 24_300 * SECOND
_LONGEST_ARM_WINDOW = 15 * SECOND
MAX_ARM2_COUNT = 10_000
ALL_KINDS = [e.INTEREST_KIND_ORDER, e.INTEREST_KIND_QUOTE, e.INTEREST_KIND_EQUOTE]


def check_range(what: str, value: int, least: int, most: int) -> None:
    if not least <= value <= most:
        raise InputError(f"{what} must be from {least} to {most}, not {value}")


def check_window(what: str, window: int, least: int, most: int) -> None:
    if not least <= window <= most:
        allowed = f"from {format_duration(least)} to {format_duration(most)}"
        raise InputError(f"the window of {what} must be {allowed}, not {format_duration(window)}")


def complete(router: Router, instruction: m.Instruction | None, kinds: list[int]) -> m.Instruction:
    """Fills in what was left out. `kinds` are those of interest that the sender may send."""
    match instruction:
        case m.MassCancel() | m.Unblock():
            asked = {
                one_of(k, e.INTEREST_KIND_WORDS, "kind of interest") for k in instruction.kinds
            }
            instruction.kinds = sorted(asked) or kinds
            if isinstance(instruction, m.MassCancel) and instruction.time_in_force:
                _check_partial(instruction)
        case m.Purge():
            if instruction.segment:
                one_of(instruction.segment, e.SEGMENT_WORDS, "segment")
            if instruction.standard_only and not instruction.underlying:
                raise InputError("a purge of Standard quotes alone needs a class")
        case m.ResetSsp():
            place = router.place_of(instruction.symbol)
            one_of(instruction.side, e.SIDE_WORDS, "side")
            instruction.symbol, instruction.underlying = (
                place.series.symbol,
                place.series.underlying,
            )
        case m.SetArm():
            if instruction.percent:
                check_range("the ARM percentage", instruction.percent, 1, MAX_ARM_PERCENT)
                check_window("ARM", instruction.window, MILLISECOND, _LONGEST_ARM_WINDOW)
        case m.SetArm2Class():
            if instruction.count:
                check_range("the ARM2 count", instruction.count, 1, MAX_ARM2_COUNT)
                check_window("ARM2", instruction.window, MILLISECOND, LONGEST_WINDOW)
        case m.Reenter():
            pass
        case _:
            raise InputError("the instruction is empty, or of a kind that this version lacks")
    for kind in _kinds_of(instruction):
        if kind not in kinds:
            role = "trading" if kind == e.INTEREST_KIND_ORDER else "quoting"
            raise AccessError(f"the port lacks the {role} role")
    if instruction.underlying and instruction.underlying not in router.homes:
        raise unknown("class", instruction.underlying, router.homes)
    return instruction


def parts_of(
    router: Router, instruction: m.Instruction, shards: int
) -> list[tuple[Home, int, m.Instruction]]:
    """Homes, lanes and instructions. Each kind of interest is dealt with in its own lane."""
    lanes: list[tuple[int, m.Instruction]] = [(e.LANE_QUOTES, instruction)]
    if isinstance(instruction, m.MassCancel | m.Unblock):
        orders = [kind for kind in instruction.kinds if kind == e.INTEREST_KIND_ORDER]
        quotes = [kind for kind in instruction.kinds if kind != e.INTEREST_KIND_ORDER]
        lanes = [
            (lane, altered(instruction, kinds=kinds))
            for lane, kinds in ((e.LANE_ORDERS, orders), (e.LANE_QUOTES, quotes))
            if kinds
        ]
    underlying = instruction.underlying
    wanted = [router.homes[underlying]] if underlying else [Home(at, 0) for at in range(shards)]
    return [(home, lane, part) for home in wanted for lane, part in lanes]


def _kinds_of(instruction: m.Instruction) -> list[int]:
    if isinstance(instruction, m.MassCancel | m.Unblock):
        return instruction.kinds
    return [e.INTEREST_KIND_QUOTE]


def _check_partial(asked: m.MassCancel) -> None:
    if asked.time_in_force not in (e.TIME_IN_FORCE_DAY, e.TIME_IN_FORCE_GTC) or asked.block:
        raise InputError("a mass cancellation can be limited to Day or GTC, and then cannot block")

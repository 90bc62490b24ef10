"""Which complex orders may reach the simple books (Rule 518(a)(9) and (c)(2)(iii))."""

from beryl.engine.complex.strategy import strategy_of
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.model.enums import INTEREST_KIND_ORDER, TIME_IN_FORCE_AOC


def may_leg(interest: Interest) -> bool:
    strategy = strategy_of(interest.side)
    return (
        strategy.may_leg
        and len(strategy.legs) <= interest.side.book.listed.options.legging
        and interest.kind == INTEREST_KIND_ORDER
        and (interest.time_in_force != TIME_IN_FORCE_AOC or interest.paired)
    )


def derived_sources(side: BookSide) -> list[Interest]:
    """A maker's order has no derived order, which might trade with the maker's own quote."""
    best = side.best()
    return [] if best is None else [e for e in best.queue() if may_leg(e) and not e.owner.is_maker]

"""The verbs with which a member works its own protections. An empty class stands for all."""

from collections.abc import Iterable
from typing import Literal

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.words import number_of
from beryl.vocabulary.action import Action
from beryl.vocabulary.records import Gauge
from beryl.vocabulary.results import ControlResult
from beryl.vocabulary.terms import (
    Duration,
    Instrument,
    Side,
    class_name,
    instrument,
    listed,
    span,
    whole,
)
from beryl.vocabulary.views import gauge_of


def mass_cancel(
    underlying: str = "",
    *,
    kinds: Iterable[str] | str = (),
    firm: bool = False,
    block: bool = False,
    time_in_force: Literal["day", "gtc"] | None = None,
) -> Action[ControlResult]:
    """Cancels the kinds "order", "quote" and "equote", or all that the port may send.

    `firm` takes in every MPID of the firm. `block` also refuses new interest until `unblock`.
    `time_in_force` takes only GTC orders, or only the rest.
    """
    asked = m.MassCancel(class_name(underlying), _kinds(kinds), bool(firm), bool(block))
    if time_in_force is not None:
        asked.time_in_force = number_of(time_in_force, e.TIME_IN_FORCE_WORDS, "time in force")
    return _control(asked)


def unblock(
    underlying: str = "", *, kinds: Iterable[str] | str = (), firm: bool = False
) -> Action[ControlResult]:
    """Lifts the blocks of `mass_cancel` that lie within this scope."""
    return _control(m.Unblock(class_name(underlying), _kinds(kinds), bool(firm)))


def purge(
    underlying: str = "",
    *,
    standard_only: bool = False,
    segment: Literal["simple", "complex"] | None = None,
) -> Action[ControlResult]:
    """Cancels quotes, and refuses quotes and eQuotes until `reenter`."""
    part = 0 if segment is None else number_of(segment, e.SEGMENT_WORDS, "segment")
    return _control(m.Purge(class_name(underlying), bool(standard_only), part))


def reenter(underlying: str = "") -> Action[ControlResult]:
    """Resumes quoting after ARM or a purge."""
    return _control(m.Reenter(class_name(underlying)))


def reset_ssp(symbol: Instrument, side: Side) -> Action[ControlResult]:
    """Frees a side that Single Side Protection has blocked."""
    return _control(m.ResetSsp("", instrument(symbol), number_of(side, e.SIDE_WORDS, "side")))


def set_arm(
    underlying: str, percent: int, window: Duration = "1s", *, reset_on_quote: bool = True
) -> Action[ControlResult]:
    """Sets the Allowable Engagement Percentage. Zero removes the setting."""
    terms = whole(percent, "percent"), span(window), not reset_on_quote
    return _control(m.SetArm(class_name(underlying), *terms))


def set_arm2(underlying: str, count: int, window: Duration = "1s") -> Action[ControlResult]:
    """After `count` engagements of ARM in a class, the operator must reset it. Zero: never."""
    return _control(m.SetArm2Class(class_name(underlying), whole(count, "count"), span(window)))


def risk() -> Action[list[Gauge]]:
    """Usage against each limit of the member, its groups and its firm, and what is engaged."""
    return Action([m.RiskQuery()], lambda lists: [gauge_of(each) for each in lists[0].gauges])


def _control(instruction: m.Instruction) -> Action[ControlResult]:
    return Action([m.Control(0, instruction)], ControlResult, True)


def _kinds(kinds: Iterable[str] | str) -> list[int]:
    words = (word.lower().removesuffix("s") for word in listed(kinds))
    return [number_of(word, e.INTEREST_KIND_WORDS, "kind of interest") for word in words]

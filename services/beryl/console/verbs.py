"""The SDK's verbs that a browser may use, with their arguments and results as JSON."""

import dataclasses
import datetime
import secrets
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from beryl.console.exchange import Caller
from beryl.model.dates import format_duration, parse_duration
from beryl.model.errors import InputError, unknown
from beryl.vocabulary import correcting, looking, operating, protecting, supervising, trading
from beryl.vocabulary.action import Action
from beryl.vocabulary.results import ControlResult, OrderResult
from beryl.wire import encode

_VERBS: tuple[Callable[..., Action[Any]], ...] = (
    *(looking.book, trading.order, trading.cancel),
    *(protecting.mass_cancel, protecting.unblock, protecting.reenter),
    *(correcting.review, correcting.reallocate, correcting.nullify, correcting.adjust),
    *(operating.halt, operating.resume, operating.switch_over),
    *(supervising.set_rpm, supervising.reset_rpm, supervising.reset_arm2),
    supervising.reset_arm2_firm,
)
VERBS = {verb.__name__: verb for verb in _VERBS}


async def perform(caller: Caller, name: str, arguments: object) -> object:
    if name not in VERBS:
        raise unknown("verb", name, VERBS)
    if not isinstance(arguments, dict):
        raise InputError("a verb's arguments are a JSON object")
    if name == "order" and not arguments.get("id"):
        arguments["id"] = f"web-{secrets.token_hex(5)}"
    try:
        action = VERBS[name](**arguments)
        for message in action.messages:
            encode(message)
    except (TypeError, AttributeError, OverflowError, UnicodeError) as error:
        raise InputError(f"{name} cannot take these arguments: {error}") from None
    return await caller.perform(action)


def plain(value: Any) -> object:
    """For `json.dumps`."""
    if isinstance(value, OrderResult | ControlResult):
        return {"accepted": value.accepted, "text": repr(value)[1:-1]}
    if dataclasses.is_dataclass(value):
        return {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
    if isinstance(value, datetime.timedelta):
        return format_duration(parse_duration(value))
    assert isinstance(value, Decimal), value
    return str(value)

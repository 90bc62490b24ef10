"""A verb builds an Action, and each kind of client performs it in its own way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from beryl.model.message import Message

R = TypeVar("R")


@dataclass(slots=True)
class Action(Generic[R]):
    """Either requests for the session, or the requests of unary calls to be made in turn.

    `finish` makes the result from the reports that the former caused, or the latter's responses.
    """

    messages: Sequence[Message]
    finish: Callable[[list[Any]], R]
    on_session: bool = False

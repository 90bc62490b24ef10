"""The errors that Beryl raises on purpose."""

import difflib
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


class BerylError(Exception):
    """The base of Beryl's errors. Its message is meant for the user."""


class InputError(BerylError, ValueError):
    """A value, file or change that cannot be used as given."""


class AccessError(BerylError):
    """The token is unknown, or its port may not do this."""


class UnavailableError(BerylError):
    """The exchange, or a part of it, cannot be reached."""


def unknown(what: str, word: str, known: Iterable[str]) -> InputError:
    """An error for a word that is not one of `known`, which says what would be right."""
    choices = list(known)
    close = difflib.get_close_matches(word, choices, n=1)
    if close and len(choices) > 6:
        hint = f'; did you mean "{close[0]}"?'
    else:
        hint = f"; expected one of: {', '.join(choices)}" if 0 < len(choices) <= 24 else ""
    return InputError(f'unknown {what} "{word[:60]}"{hint}')


def required(value: T | None, what: str) -> T:
    """A part of a message that the wire format lets a sender leave out."""
    if value is None:
        raise InputError(f"the {what} is missing")
    return value

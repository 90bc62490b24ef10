"""The first message of a connection, which says whose session it is."""

from dataclasses import dataclass

from beryl.fix.dictionary import Dictionary, Fields, Violation
from beryl.fix.formats import natural, parse_timestamp
from beryl.fix.framing import BEGIN_STRING, RawMessage
from beryl.model.dates import SECOND
from beryl.model.errors import InputError

MAX_NUMBER = (1 << 31) - 1
# How far a SendingTime may be from our clock.
MAX_SKEW = 120 * SECOND


@dataclass(frozen=True)
class Logon:
    own_id: str
    their_id: str
    number: int
    # In seconds.
    heartbeat: int
    reset: bool
    fields: Fields


def read_logon(dictionary: Dictionary, message: RawMessage | None, own_id: str, now: int) -> Logon:
    """Raises InputError if the connection is to be closed without a word, as FIX requires."""
    if message is None or message.begin_string != BEGIN_STRING or message.type != "A":
        raise InputError(f"the first message is not a whole {BEGIN_STRING} Logon")
    try:
        fields = dictionary.check(message)
    except Violation as violation:
        raise InputError(f"the Logon is invalid: {violation}") from None
    number = natural(fields.get(34))
    if fields.get(56) != own_id:
        raise InputError(f"TargetCompID must be {own_id}, not {fields.get(56)[:40]!r}")
    if abs(parse_timestamp(fields.get(52)) - now) > MAX_SKEW:
        raise InputError(f"SendingTime is more than {MAX_SKEW // SECOND} s from the time in UTC")
    if not 0 < number <= MAX_NUMBER:
        raise InputError(f"MsgSeqNum is not from 1 to {MAX_NUMBER}")
    heartbeat, reset = natural(fields.get(108)), fields.get(141) == "Y"
    return Logon(own_id, fields.get(49), number, heartbeat, reset, fields)

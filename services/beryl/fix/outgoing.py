"""What a session sends: new messages in sequence, and old ones again."""

from typing import Final, final

from mypy_extensions import i64

from beryl.fix.formats import SOH, format_timestamp
from beryl.fix.framing import frame
from beryl.model.messages import FixSent

_SENDING_TIME: Final = "\x0152="
_TRAILER_LENGTH: Final = 7
_RESEND_WEIGHT: Final = 1000


@final
class Resend:
    """The place in the output where the messages from `first` to `last` are to go again."""

    def __init__(self, first: i64, last: i64, comp_ids: str) -> None:
        self.first = first
        self.last = last
        self._comp_ids = comp_ids

    def page(self, stored: list[FixSent], is_last: bool, now: i64) -> bytes:
        """Takes the next stored messages, in order. Whatever was not stored is gap-filled."""
        parts: list[bytes] = []
        time = format_timestamp(now)
        for each in stored:
            if self.first <= each.number <= self.last:
                parts += [self._fill_to(each.number, time), _again(each.message, time)]
                self.first = each.number + 1
        if is_last:
            parts.append(self._fill_to(self.last + 1, time))
        return b"".join(parts)

    def _fill_to(self, number: i64, time: str) -> bytes:
        if number <= self.first:
            return b""
        header = f"35=4{SOH}34={self.first}{SOH}{self._comp_ids}43=Y{SOH}52={time}{SOH}122={time}"
        return frame(f"{header}{SOH}36={number}{SOH}123=Y{SOH}")


@final
class Outgoing:
    """An administrative message is never sent again, so its FixSent has no number."""

    def __init__(self, own_id: str, their_id: str, next_number: i64) -> None:
        self.next_number = next_number
        self.last_sent: i64 = 0
        self.waiting: list[FixSent | Resend] = []
        self.waiting_bytes: i64 = 0
        self._comp_ids = f"49={own_id}{SOH}56={their_id}{SOH}"

    def send(self, type: str, fields: str, now: i64) -> None:
        """An application message. `fields` may begin with more of the header."""
        number = self.next_number
        self.waiting.append(FixSent(number, self._next(type, fields, now)))

    def administer(self, type: str, fields: str, now: i64) -> None:
        self.waiting.append(FixSent(0, self._next(type, fields, now)))

    def resend(self, first: i64, last: i64) -> None:
        """A `last` of zero, or one beyond what has been sent, stands for the latest."""
        latest = self.next_number - 1
        self.waiting.append(Resend(first, min(last or latest, latest), self._comp_ids))
        self.waiting_bytes += _RESEND_WEIGHT

    def take(self) -> list[FixSent | Resend]:
        waiting, self.waiting, self.waiting_bytes = self.waiting, [], 0
        return waiting

    def take_bytes(self) -> bytes:
        """For output that has no resend in it."""
        return b"".join([each.message for each in self.take() if isinstance(each, FixSent)])

    def _next(self, type: str, fields: str, now: i64) -> bytes:
        number, time = self.next_number, format_timestamp(now)
        self.next_number, self.last_sent = number + 1, now
        message = frame(f"35={type}{SOH}34={number}{SOH}{self._comp_ids}52={time}{SOH}{fields}")
        self.waiting_bytes += len(message)
        return message


def _again(message: bytes, time: str) -> bytes:
    text = message.decode("latin-1")
    body = text[text.index(f"{SOH}35=") + 1 : -_TRAILER_LENGTH]
    return frame(body.replace(_SENDING_TIME, f"{SOH}43=Y{SOH}52={time}{SOH}122=", 1))

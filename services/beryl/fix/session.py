"""The acceptor's side of a FIX session, from its Logon to its end."""

from collections.abc import Callable
from typing import Final, final

from mypy_extensions import i64

from beryl.fix import dictionary as d
from beryl.fix.dictionary import Dictionary, Fields, Violation
from beryl.fix.formats import SOH, field, natural, parse_timestamp
from beryl.fix.framing import BEGIN_STRING, RawMessage
from beryl.fix.logon import MAX_NUMBER, MAX_SKEW, Logon
from beryl.fix.outgoing import Outgoing
from beryl.model.dates import SECOND
from beryl.model.messages import FixState

OPEN: Final = 1
# The member has sent a Logout, and awaits `confirm_logout`.
LEAVING: Final = 2
# We have sent one, and await the member's.
DISMISSED: Final = 3
CLOSED: Final = 4

_LOGOUT_PATIENCE: Final = 2 * SECOND
# Messages beyond a gap that are kept, and the most that each may weigh in memory. Any others come
# again with the resend.
_MOST_EARLY: Final = 1000
_HEAVIEST_EARLY: Final = 16_000
_FIELD_WEIGHT: Final = 80
# A Reject goes back the way that its message came.
_REVERSED: Final = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}


@final
class Session:
    """Application messages go to `deliver`, each once and in order. Every time is a stamp."""

    def __init__(
        self,
        dictionary: Dictionary,
        logon: Logon,
        saved: FixState,
        deliver: Callable[[Fields], None],
    ) -> None:
        self.state: i64 = OPEN
        self.out = Outgoing(logon.own_id, logon.their_id, saved.next_out)
        self.next_in: i64 = saved.next_in
        # Messages that need no second answer if an earlier connection's end has them sent again.
        self.answered = set(saved.answered)
        self.last_heard: i64 = 0
        self._dictionary = dictionary
        self._logon = logon
        self._own_id: str = logon.own_id
        self._their_id: str = logon.their_id
        self._deliver = deliver
        self._interval: i64 = logon.heartbeat * SECOND
        self._is_testing = False
        self._dismissed_at: i64 = 0
        # None stands for one that has been acted on already.
        self._early: dict[int, RawMessage | None] = {}
        # The message that showed the gap that is being filled, and when that last shrank.
        self._gap_end: i64 = 0
        self._gap_moved: i64 = 0

    def log_on(self, now: i64) -> None:
        logon, self.last_heard = self._logon, now
        if logon.number < self.next_in:
            self._too_low(logon.number, "; ResetSeqNumFlag (141=Y) starts both sides at 1", now)
            return
        reset = field(141, "Y" if logon.reset else "")
        self.out.administer("A", f"98=0{SOH}108={logon.heartbeat}{SOH}{reset}", now)
        self._in_turn(logon.number, None, now)

    def receive(self, message: RawMessage | None, now: i64) -> None:
        """A garbled message is None. It is ignored, and the next shows the gap."""
        if message is None or self.state in (LEAVING, CLOSED):
            return
        self.last_heard, self._is_testing = now, False
        number, type = natural(message.get(34)), message.type
        if type == "5":
            self.next_in += 1 if number == self.next_in else 0
            self.state = LEAVING if self.state == OPEN else CLOSED
        elif self.state != OPEN or not self._is_genuine(message, number, now):
            return
        elif type == "4" and message.get(123) != "Y":
            self._act(message, number, now)
            self._catch_up(now)
        elif type == "2":  # Both sides may be waiting for a resend, so this one cannot wait.
            self._act(message, number, now)
            if number >= self.next_in:
                self._in_turn(number, None, now)
        elif number >= self.next_in:
            self._in_turn(number, message, now)
        elif message.get(43) != "Y":
            self._too_low(number, "", now)
        elif not message.get(122) and type != "4":
            self._reject(message, number, Violation(d.MISSING_TAG, 122), now)

    def tick(self, now: i64) -> None:
        """A fifth of the interval is allowed for the way."""
        silence, allowed = now - self.last_heard, self._interval + self._interval // 5
        if self.state == DISMISSED and now - self._dismissed_at >= _LOGOUT_PATIENCE:
            self.state = CLOSED
        elif self.state != OPEN:
            return
        elif silence >= 2 * allowed:
            self.state = CLOSED
        elif silence >= allowed and not self._is_testing:
            self._is_testing = True
            self.out.administer("1", field(112, "TEST"), now)
        elif now - self.out.last_sent >= self._interval and not self._is_testing:
            self.out.administer("0", "", now)
        elif self.next_in < self._gap_end and now - self._gap_moved >= 2 * allowed:
            self._ask_for_resend(self._gap_end, now)

    def dismiss(self, text: str, now: i64) -> None:
        if self.state in (OPEN, LEAVING):
            self.out.administer("5", field(58, text), now)
            self.state, self._dismissed_at = DISMISSED, now

    def confirm_logout(self, now: i64) -> None:
        self.dismiss("", now)
        self.state = CLOSED

    def _is_genuine(self, message: RawMessage, number: i64, now: i64) -> bool:
        """If it is not, the session ends."""
        if message.begin_string != BEGIN_STRING:
            self.dismiss(f"BeginString must be {BEGIN_STRING}", now)
            return False
        if not 0 <= number <= MAX_NUMBER:
            self.dismiss(f"MsgSeqNum is missing, or is not from 1 to {MAX_NUMBER}", now)
            return False
        sender, target = message.get(49) or self._their_id, message.get(56) or self._own_id
        sent = parse_timestamp(message.get(52))
        first_sent = parse_timestamp(message.get(122)) if message.get(43) == "Y" else -1
        if sender != self._their_id or target != self._own_id:
            violation = Violation(d.BAD_COMP_ID)
        elif sent >= 0 and (max(sent - now, now - sent) > MAX_SKEW or first_sent > sent):
            violation = Violation(d.BAD_TIME)
        else:
            return True
        self._reject(message, number, violation, now)
        self.next_in += 1 if number == self.next_in else 0
        self.dismiss(str(violation), now)
        return False

    def _in_turn(self, number: i64, message: RawMessage | None, now: i64) -> None:
        if number == self.next_in:
            self._take(message, now)
            if self._early:
                self._catch_up(now)
            return
        values = [] if message is None else message.values
        weight = sum([len(each) + _FIELD_WEIGHT for each in values])
        if len(self._early) < _MOST_EARLY and weight <= _HEAVIEST_EARLY:
            self._early[number] = message
        if self.next_in >= self._gap_end:
            self._ask_for_resend(number, now)

    def _catch_up(self, now: i64) -> None:
        while self.state == OPEN and self.next_in in self._early:
            self._take(self._early.pop(self.next_in), now)
        if self.next_in >= self._gap_end:
            self._early = {at: each for at, each in self._early.items() if at > self.next_in}
            if self._early and self.state == OPEN:
                self._ask_for_resend(min(self._early), now)

    def _take(self, message: RawMessage | None, now: i64) -> None:
        number, self._gap_moved = self.next_in, now
        self.next_in += 1
        if message is not None and (number not in self.answered or message.type == "4"):
            self._act(message, number, now)

    def _act(self, message: RawMessage, number: i64, now: i64) -> None:
        type = message.type
        try:
            fields = self._dictionary.check(message)
            if fields.get(43) == "Y" and not fields.get(122) and type != "4":
                raise Violation(d.MISSING_TAG, 122)
            if type == "2":
                self._resend(natural(fields.get(7)), natural(fields.get(16)))
            elif type == "4":
                self._skip_to(natural(fields.get(36)))
        except Violation as violation:
            self._reject(message, number, violation, now)
            return
        if type == "1":
            self.out.administer("0", field(112, fields.get(112)), now)
        elif type == "A":
            self.dismiss("the session is logged on already; a reset needs a new connection", now)
        elif type not in ("0", "2", "3", "4"):
            self._deliver(fields)

    def _resend(self, first: i64, last: i64) -> None:
        if not 0 < first < self.out.next_number:
            raise Violation(d.BAD_VALUE, 7)
        if last != 0 and last < first:
            raise Violation(d.BAD_VALUE, 16)
        self.out.resend(first, last)

    def _skip_to(self, number: i64) -> None:
        if not self.next_in <= number <= MAX_NUMBER:
            raise Violation(d.BAD_VALUE, 36)
        self.next_in = number

    def _ask_for_resend(self, seen: i64, now: i64) -> None:
        self._gap_end, self._gap_moved = seen, now
        self.out.administer("2", f"7={self.next_in}{SOH}16=0{SOH}", now)

    def _too_low(self, number: i64, advice: str, now: i64) -> None:
        self.dismiss(
            f"MsgSeqNum too low, expecting {self.next_in} but received {number}{advice}", now
        )

    def _reject(self, message: RawMessage, number: i64, violation: Violation, now: i64) -> None:
        route = "".join([field(back, message.get(tag)) for tag, back in _REVERSED.items()])
        text = field(58, d.FAULT_TEXTS[violation.reason])
        tag = field(371, "" if violation.tag is None else str(violation.tag))
        reason = field(373, str(violation.reason) if violation.reason >= 0 else "")
        type = field(372, message.type)
        self.out.administer("3", f"{route}45={number}{SOH}{text}{tag}{type}{reason}", now)
        if number == self.next_in - 1:
            self.answered.add(number)

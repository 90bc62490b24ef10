"""The session layer on a clock of the test's own, with an application that echoes orders."""

from beryl.fix import session as fix
from beryl.fix.framing import Framer
from beryl.fix.logon import read_logon
from beryl.fix.outgoing import Resend
from beryl.fix.reports import business_reject
from beryl.model import messages as m
from beryl.model.dates import MILLISECOND, SECOND
from beryl.model.errors import InputError

START = 1_800_000_000 * SECOND
_ECHOED_HEADER = {97}


class Echo:
    """`sent` gathers the bytes that the member would get."""

    def __init__(self, dictionary, own_id, may_log_on=lambda logon: True, saved=None):
        self.now, self.sent, self.delivered = START, b"", []
        self.session, self.is_refused = None, False
        self._dictionary, self._own_id, self._may_log_on = dictionary, own_id, may_log_on
        self._saved = saved or m.FixState(next_in=1, next_out=1)
        self._framer, self._stored = Framer(), []

    @property
    def is_closed(self):
        return self.is_refused or (self.session is not None and self.session.state == fix.CLOSED)

    def feed(self, data):
        for message in self._framer.feed(data):
            if self.session is not None:
                self.session.receive(message, self.now)
            elif not self.is_refused:
                self._log_on(message)
        self._flush()

    def tick(self):
        self.now += 100 * MILLISECOND
        if self.session is not None:
            self.session.tick(self.now)
        self._flush()

    def take(self):
        sent, self.sent = self.sent, b""
        return sent

    def _log_on(self, message):
        try:
            logon = read_logon(self._dictionary, message, self._own_id, self.now)
        except InputError:
            logon = None
        self.is_refused = logon is None or not self._may_log_on(logon)
        if not self.is_refused:
            self.session = fix.Session(self._dictionary, logon, self._saved, self._deliver)
            self.session.log_on(self.now)

    def _deliver(self, message):
        self.delivered.append(message)
        if message.get(35) != "D":
            refusal = business_reject(
                message.get(34), message.get(35), 3, "Unsupported Message Type"
            )
            self.session.out.send("j", refusal, self.now)
            return
        own = self._dictionary.header.members.keys() - _ECHOED_HEADER
        fields = [f"{tag}={value}\x01" for tag, value in message.values.items() if tag not in own]
        self.session.out.send("D", "".join(fields), self.now)

    def _flush(self):
        if self.session is None:
            return
        if self.session.state == fix.LEAVING:
            self.session.confirm_logout(self.now)
        for each in self.session.out.take():
            if isinstance(each, Resend):
                self.sent += each.page(self._stored, True, self.now)
            else:
                self._stored += [each] if each.number else []
                self.sent += each.message

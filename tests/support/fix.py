"""A member's FIX engine that can be made to misbehave. simplefix writes and reads for it."""

import datetime
import socket

import simplefix

from beryl.fix.dialect import dialect
from beryl.fix.framing import Framer
from tests.support.waiting import PATIENCE


def timestamp(stamp=None):
    moment = datetime.datetime.now(datetime.UTC)
    if stamp is not None:
        moment = datetime.datetime.fromtimestamp(stamp / 10**9, datetime.UTC)
    return moment.strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


def encoded(text):
    """The bytes of fields that are written as "35=D|34=2|..."."""
    message = simplefix.FixMessage()
    message.append_pair(8, "FIX.4.2")
    for pair in filter(None, text.split("|")):
        message.append_pair(*pair.encode("latin-1").split(b"=", 1))
    return message.encode()


def series(symbol):
    root, day, right, strike = symbol[:-15], symbol[-15:-9], symbol[-9], int(symbol[-8:]) / 1000
    return f"55={root}|167=OPT|200=20{day[:4]}|205={day[4:]}|201={int(right == 'C')}|202={strike:g}"


def leg(symbol, ratio, more=""):
    terms = f"608=O{symbol[-9]}|611=20{symbol[-15:-9]}|612={int(symbol[-8:]) / 1000:g}"
    return f"600={symbol[:-15]}|{terms}|623={abs(ratio)}|624={1 if ratio > 0 else 2}|{more}"


class Received(dict):
    """The first value of each tag. `pairs` has them all."""

    def __init__(self, pairs):
        self.pairs = [(int(tag), value) for tag, value in pairs]
        super().__init__(reversed(self.pairs))

    def all(self, tag):
        return [value for each, value in self.pairs if each == tag]

    def has(self, text):
        """Asserts fields that are written as "35=8|39=0". One with no value must be absent."""
        wanted = {int(tag): value for tag, value in (e.split("=", 1) for e in text.split("|"))}
        assert {tag: self.get(tag, "") for tag in wanted} == wanted, self.pairs
        return self


def received(data):
    """Whatever we send must be framed as simplefix would, and be valid in our own dictionary."""
    parser, found = simplefix.FixParser(), []
    parser.append_buffer(data)
    while (message := parser.get_message()) is not None:
        found.append(_checked(message))
    return found


def _checked(message):
    assert message.encode() == message.encode(raw=True)
    [raw] = Framer().feed(message.encode())
    dialect().check(raw)
    return Received((tag, value.decode("latin-1")) for tag, value in message.pairs)


class Member:
    def __init__(self, port, comp_id="MEMBER"):
        self.port, self.comp_id = port, comp_id
        self.next_out = 1
        self._socket = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def connect(self, address, tls=None):
        self.close()
        host, _, port = address.rpartition(":")
        self._socket = socket.create_connection((host, int(port)), PATIENCE)
        if tls is not None:
            self._socket = tls.wrap_socket(self._socket, server_hostname=host)
        self._parser = simplefix.FixParser()
        return self

    def log_on(self, address, more="108=30", tls=None):
        """Returns the answer, or None if the connection is closed."""
        self.connect(address, tls).send("A", f"98=0|554={self.port.token}|{more}")
        return self.read()

    def close(self):
        if self._socket is not None:
            self._socket.close()

    def message(self, type, fields="", number=None):
        """With a number it is a possible duplicate."""
        again = f"43=Y|122={timestamp(10**18)}|" if number else ""
        if number is None:
            number, self.next_out = self.next_out, self.next_out + 1
        header = f"35={type}|34={number}|49={self.comp_id}|52={timestamp()}|56=BERYL|{again}"
        return encoded(header + fields)

    def send(self, type, fields="", number=None):
        self.write(self.message(type, fields, number))

    def write(self, data):
        self._socket.sendall(data)

    def read(self):
        while (message := self._parser.get_message()) is None:
            try:
                data = self._socket.recv(1 << 16)
            except ConnectionResetError:
                data = b""
            if not data:
                return None
            self._parser.append_buffer(data)
        return _checked(message)

    def expect(self, text):
        return self.read().has(text)

    def ask(self, type, fields, answer):
        self.send(type, fields)
        return self.expect(answer)

    def order(self, id, symbol, side, size, price, more=""):
        terms = f"54={1 if side == 'buy' else 2}|38={size}|40=2|44={price}"
        self.send("D", f"11={id}|{series(symbol)}|{terms}|{more}")

    def has_no_more(self):
        """A status request is answered behind all that was durable before it."""
        self.ask("H", "11=no-such-order", "35=8|20=3|103=5")

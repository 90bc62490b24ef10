"""Cuts a stream of bytes into messages, and puts the frame around a message."""

from typing import Final, final

from mypy_extensions import i64

from beryl.fix.formats import SOH, natural
from beryl.model.errors import InputError

BEGIN_STRING: Final = "FIX.4.2"
MAX_BODY_BYTES: Final = 1 << 16

_START: Final = "8=FIX"
_TRAILER: Final = "\x0110="
# Room for BeginString and BodyLength, and as much again for CheckSum.
_EDGE: Final = 32
# The fields that give the length of the next, whose value may hold any byte.
_DATA_AFTER: Final = {90: 91, 93: 89, 95: 96, 212: 213, 354: 355}


@final
class RawMessage:
    """Its fields from MsgType on, without CheckSum. Each byte is one character."""

    def __init__(self, begin_string: str, tags: list[int], values: list[str]) -> None:
        self.begin_string = begin_string
        self.type = values[0]
        self.tags = tags
        self.values = values

    def get(self, tag: i64) -> str:
        """The first value of the tag, or empty."""
        for index in range(len(self.tags)):
            if self.tags[index] == tag:
                return self.values[index]
        return ""


@final
class Framer:
    def __init__(self) -> None:
        self._text = ""

    def feed(self, data: bytes) -> list[RawMessage | None]:
        """The messages that are now whole, with None for each garbled stretch.

        Raises InputError for one that is too long, once all before it have been returned.
        """
        text, found = self._text + data.decode("latin-1"), list[RawMessage | None]()
        at: i64 = 0
        while True:
            start: i64 = text.find(_START, at)
            passed: i64 = max(len(text) - len(_START) + 1, at) if start < 0 else start
            if passed > at and text[at:passed].strip():
                found.append(None)
            at = passed
            end: i64 = 0 if start < 0 else _cut(text, start, found)
            if end == 0:
                self._text = text[at:]
                return found
            at = end


def frame(body: str) -> bytes:
    """`body` runs from MsgType to the delimiter before CheckSum."""
    data = f"8={BEGIN_STRING}{SOH}9={len(body)}{SOH}{body}".encode("latin-1", "replace")
    return data + _CHECKSUMS[_checksum(data)]


def _cut(text: str, start: i64, found: list[RawMessage | None]) -> i64:
    """Returns where to look next, or zero if more must come first."""
    edge: i64 = start + _EDGE
    first: i64 = text.find(SOH, start, edge)
    body: i64 = 0 if first < 0 else text.find(SOH, first + 1, edge) + 1
    if body == 0 and len(text) < edge:
        return 0
    has_length = body > 0 and text[first + 1 : first + 3] == "9="
    length: i64 = natural(text[first + 3 : body - 1]) if has_length else -1
    if length > MAX_BODY_BYTES:
        if found:
            return 0
        raise InputError(f"a message's body is at most {MAX_BODY_BYTES} bytes, not {length}")
    furthest: i64 = body + MAX_BODY_BYTES + _EDGE
    trailer: i64 = -1 if length < 0 else text.find(_TRAILER, body + length - 1, furthest)
    end: i64 = 0 if trailer < 0 else text.find(SOH, trailer + 1, furthest) + 1
    if end == 0 and length >= 0 and len(text) < furthest:
        return 0
    if end == 0:
        found.append(None)
        return start + len(_START)
    is_whole = trailer == body + length - 1 and end == trailer + 8
    stated = natural(text[trailer + 4 : end - 1])
    if is_whole and stated == _checksum(text[start : trailer + 1].encode("latin-1")):
        found.append(_parse(text[start + 2 : first], text[body:trailer]))
    else:
        found.append(None)
    return end


def _parse(begin_string: str, body: str) -> RawMessage | None:
    tags: list[int] = []
    values: list[str] = []
    at: i64 = 0
    size: i64 = len(body)
    data_tag: i64 = -1
    while at < size:
        equals: i64 = body.find("=", at)
        name = "" if equals < 0 else body[at:equals]
        tag = natural(name)
        if tag < 0:
            tag = -natural(name[1:]) if name.startswith("-") else 1
            if tag > 0:
                return None
        end: i64 = body.find(SOH, equals)
        if data_tag > 0 and tag == data_tag and (stated := natural(values[-1])) >= 0:
            end = equals + 1 + stated
            if end > size or (end < size and body[end] != SOH):
                return None
        end = size if end < 0 else end
        tags.append(tag)
        values.append(body[equals + 1 : end])
        at, data_tag = end + 1, _DATA_AFTER.get(tag, -1) if tag >= 90 else -1
    return RawMessage(begin_string, tags, values) if tags and tags[0] == 35 else None


def _checksum(data: bytes) -> i64:
    total: i64 = 0
    for index in range(len(data)):
        total += data[index]
    return total & 255


_CHECKSUMS: Final = [f"10={total:03d}{SOH}".encode() for total in range(256)]

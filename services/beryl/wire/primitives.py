"""The pieces of the protobuf wire format that the generated codec is made of.

A nested length is written as four bytes and filled in afterwards, which saves measuring each
message first. The padded form is legal, and every protobuf library reads it.
"""

from typing import Final, final

from librt.strings import BytesWriter, write_u32_le
from mypy_extensions import i64, mypyc_attr, u8

from beryl.model.errors import InputError

_LOWEST: Final = -(1 << 63)
_LONGEST_NESTED: Final = (1 << 28) - 1


def put_varint(w: BytesWriter, value: i64) -> None:
    if value < 0:
        for _ in range(9):
            w.append(u8(value & 0x7F | 0x80))
            value >>= 7
        value = 1
    while value > 0x7F:
        w.append(u8(value & 0x7F | 0x80))
        value >>= 7
    w.append(u8(value))


def put_integer(w: BytesWriter, tag: i64, value: i64) -> None:
    put_varint(w, tag)
    put_varint(w, value)


def put_blob(w: BytesWriter, tag: i64, value: bytes) -> None:
    put_integer(w, tag, len(value))
    w.write(value)


def put_text(w: BytesWriter, tag: i64, value: str) -> None:
    put_blob(w, tag, value.encode())


def put_column(w: BytesWriter, tag: i64, values: list[int]) -> None:
    start = begin(w, tag)
    for value in values:
        put_varint(w, value)
    finish(w, start)


def begin(w: BytesWriter, tag: i64) -> i64:
    """Starts a nested field, and returns what `finish` needs."""
    put_varint(w, tag)
    write_u32_le(w, 0)
    return len(w)


def finish(w: BytesWriter, start: i64) -> None:
    length: i64 = len(w) - start
    if length > _LONGEST_NESTED:
        raise OverflowError("a nested message is longer than 256 MiB")
    w[start - 4] = u8(length & 0x7F | 0x80)
    w[start - 3] = u8(length >> 7 & 0x7F | 0x80)
    w[start - 2] = u8(length >> 14 & 0x7F | 0x80)
    w[start - 1] = u8(length >> 21)


def _malformed(fault: str) -> InputError:
    return InputError(f"malformed message: {fault}")


@final
@mypyc_attr(acyclic=True)
class Reader:
    """A place in bytes that anyone may have sent. Every fault is an InputError."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.size: i64 = len(data)
        self.at: i64 = 0

    def integer(self) -> i64:
        at = self.at
        value: i64 = 0
        shift: i64 = 0
        while at < self.size and shift <= 63:
            byte: i64 = self.data[at]
            at += 1
            if shift < 63:
                value |= (byte & 0x7F) << shift
            elif byte & 1:
                value += _LOWEST
            if byte < 0x80:
                self.at = at
                return value
            shift += 7
        raise _malformed("a number does not end")

    def span(self) -> i64:
        """Reads a length, and returns where the field ends."""
        length = self.integer()
        if length < 0 or length > self.size - self.at:
            raise _malformed("a field is longer than the message")
        return self.at + length

    def blob(self) -> bytes:
        end = self.span()
        start, self.at = self.at, end
        return self.data[start:end]

    def text(self) -> str:
        try:
            return self.blob().decode()
        except UnicodeDecodeError:
            raise _malformed("text is not UTF-8") from None

    def column(self, values: list[int]) -> None:
        end = self.span()
        while self.at < end:
            values.append(self.integer())
        self.expect(end)

    def skip(self, tag: i64) -> None:
        """Passes over a field that this version does not know."""
        wire_type = tag & 7
        if tag < 8 or wire_type not in (0, 1, 2, 5):
            raise _malformed("a field has an impossible tag")
        if wire_type == 0:
            self.integer()
        elif wire_type == 2:
            self.at = self.span()
        else:
            self.at += 8 if wire_type == 1 else 4

    def expect(self, end: i64) -> None:
        if self.at != end:
            raise _malformed("a field runs past the end of its message")

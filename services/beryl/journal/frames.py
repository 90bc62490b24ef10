"""The bytes of a journal segment: a header, then one checksummed, hash-chained frame a record.

docs/journal.md gives the layout.
"""

import hashlib
import os
import struct
import zlib
from collections.abc import Generator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from beryl.model.errors import BerylError

FORMAT_VERSION = 1

_SEGMENT_MAGIC = b"BERYLJNL"
_SEGMENT = struct.Struct("<8sI32sQQ32s")
_FRAME_MAGIC = b"\xbe\x71\xf2\xa3"
_FRAME = struct.Struct("<4sIIQQ32s")
_COUNTS = struct.Struct("<IQQ")
_CRC = struct.Struct("<I")
_CHECKED_FROM = 8
_COUNTED = slice(_CHECKED_FROM, _CHECKED_FROM + _COUNTS.size)
SEGMENT_HEADER_SIZE = _SEGMENT.size + _CRC.size
FRAME_HEADER_SIZE = _FRAME.size


class JournalError(BerylError):
    """A data folder cannot be used as it is."""


def damage(path: Path, offset: int, fault: str) -> JournalError:
    return JournalError(f"{path} is damaged at offset {offset}: {fault}")


def check_version(path: Path, version: int) -> None:
    if version != FORMAT_VERSION:
        raise JournalError(
            f"{path} has format version {version}, and this Beryl reads version {FORMAT_VERSION}"
        )


@dataclass(frozen=True, slots=True)
class Position:
    """A point between records: how many records and events lie before it, and their hash."""

    record: int = 0
    sequence: int = 0
    chain: bytes = bytes(32)


def segment_header(name: str, start: Position) -> bytes:
    fields = (FORMAT_VERSION, name.encode(), start.record, start.sequence, start.chain)
    header = _SEGMENT.pack(_SEGMENT_MAGIC, *fields)
    return header + _CRC.pack(zlib.crc32(header))


def parse_segment_header(path: Path, data: bytes) -> tuple[str, Position]:
    """The name of the machine that wrote the segment, and where the segment starts."""
    if len(data) < SEGMENT_HEADER_SIZE or not data.startswith(_SEGMENT_MAGIC):
        raise damage(path, 0, "it does not start like a journal segment")
    _, version, name, record, sequence, chain = _SEGMENT.unpack_from(data)
    if _CRC.unpack_from(data, _SEGMENT.size)[0] != zlib.crc32(data[: _SEGMENT.size]):
        raise damage(path, 0, "the header fails its checksum")
    check_version(path, version)
    return name.rstrip(b"\0").decode(), Position(record, sequence, chain)


def read_segment_header(path: Path) -> tuple[str, Position]:
    with path.open("rb") as file:
        return parse_segment_header(path, file.read(SEGMENT_HEADER_SIZE))


def advance(before: Position, sequence: int, body: bytes) -> Position:
    """The position after one more record."""
    record = before.record + 1
    chain = hashlib.sha256(before.chain + _COUNTS.pack(len(body), record, sequence))
    chain.update(body)
    return Position(record, sequence, chain.digest())


def frame(after: Position, body: bytes) -> bytes:
    checked = _COUNTS.pack(len(body), after.record, after.sequence) + after.chain
    return b"".join((_FRAME_MAGIC, _CRC.pack(zlib.crc32(body, zlib.crc32(checked))), checked, body))


def parse_frame(data: bytes, offset: int) -> tuple[Position, bytes] | None:
    """The position after the frame at `offset`, and its body; None unless the frame is whole."""
    start = offset + FRAME_HEADER_SIZE
    if start > len(data):
        return None
    magic, crc, length, record, sequence, chain = _FRAME.unpack_from(data, offset)
    if magic != _FRAME_MAGIC or start + length > len(data):
        return None
    body = data[start : start + length]
    if zlib.crc32(body, zlib.crc32(data[offset + _CHECKED_FROM : start])) != crc:
        return None
    return Position(record, sequence, chain), body


def parse_run(data: bytes, before: Position) -> list[tuple[Position, bytes, bytes]]:
    """Frames that must follow a position: each one's position, body and whole bytes."""
    run, offset = [], 0
    while offset < len(data):
        found = parse_frame(data, offset)
        if found is None or found[0] != advance(before, found[0].sequence, found[1]):
            raise JournalError(f"record {before.record + 1} arrived damaged, or out of its chain")
        before, body = found
        end = offset + FRAME_HEADER_SIZE + len(body)
        run.append((before, body, data[offset:end]))
        offset = end
    return run


def read_bodies(file: BinaryIO, at: Position) -> Generator[bytes, None, Position]:
    """Of the frames that follow a position, up to the first that is not whole and in its chain.

    It returns the position after them, and leaves the file there. A report reads millions, so this
    makes no object for each.
    """
    record, sequence, chain = at.record, at.sequence, at.chain
    offset, size = file.tell(), os.fstat(file.fileno()).st_size
    while len(header := file.read(FRAME_HEADER_SIZE)) == FRAME_HEADER_SIZE:
        magic, _, length, number, reached, claimed = _FRAME.unpack(header)
        if magic != _FRAME_MAGIC or number != record + 1 or length > size:
            break
        body = file.read(length)
        if hashlib.sha256(chain + header[_COUNTED] + body).digest() != claimed:
            break
        record, sequence, chain = number, reached, claimed
        offset += FRAME_HEADER_SIZE + length
        yield body
    file.seek(offset)
    return Position(record, sequence, chain)


def peek_frame(file: BinaryIO, path: Path, offset: int) -> tuple[int, Position]:
    """The whole size of a frame and the position after it, from its unchecked header."""
    file.seek(offset)
    header = file.read(FRAME_HEADER_SIZE)
    if len(header) < FRAME_HEADER_SIZE or not header.startswith(_FRAME_MAGIC):
        raise damage(path, offset, "a record is missing or cut short")
    _, _, length, record, sequence, chain = _FRAME.unpack(header)
    return FRAME_HEADER_SIZE + length, Position(record, sequence, chain)


def is_followed(data: bytes, offset: int, record: int) -> bool:
    """Whether anything was written after the bad frame of `record`, which starts at `offset`."""
    if offset + FRAME_HEADER_SIZE <= len(data):
        magic, _, length, number, _, _ = _FRAME.unpack_from(data, offset)
        # The length lies between these two, so a torn write that left them left it too.
        whole = (magic, number) == (_FRAME_MAGIC, record)
        if whole and data[offset + FRAME_HEADER_SIZE + length :].strip(b"\0"):
            return True
    offset = data.find(_FRAME_MAGIC, offset + 1)
    while offset >= 0 and parse_frame(data, offset) is None:
        offset = data.find(_FRAME_MAGIC, offset + 1)
    return offset >= 0

"""A feed as UDP packets, and back."""

import struct
from typing import Final, final

from librt.strings import BytesWriter, write_i64_le, write_u32_le
from mypy_extensions import i64, u8, u32

from beryl.feeds.layouts import LAYOUTS
from beryl.model.errors import InputError
from beryl.model.feeds import MOST_IN_PACKET, product_number
from beryl.model.messages import FeedBatch, MarketUpdate, Top

VERSION: Final = 1
# It fits an Ethernet frame, even through a tunnel.
MAX_PACKET_BYTES: Final = 1400

# The version, the feed, the shard, the count of messages, the run, and the first one's sequence.
_HEADER: Final = struct.Struct("<BBBBqq")
_COUNT_AT: Final = 3
_TOP: Final = ord("T")
_TOP_BYTES: Final = 48
_BY_KIND: Final = {each.kind: each for each in LAYOUTS}
_BY_CODE: Final = {each.code: each for each in LAYOUTS}


@final
class Packet:
    """With no updates it is a heartbeat, and `first` is the sequence that will come next."""

    def __init__(self, feed: i64, shard: i64, run: i64, first: i64) -> None:
        self.feed = feed
        self.shard = shard
        self.run = run
        self.first = first
        self.updates: list[MarketUpdate] = []


def pack(feed: i64, batch: FeedBatch) -> list[bytes]:
    """An empty batch gives a heartbeat."""
    packets: list[bytes] = []
    sequence: i64 = batch.through - len(batch.updates) + 1
    writer = _begin(feed, batch, sequence)
    for update in batch.updates:
        message = b"" if isinstance(update, Top) else _BY_KIND[type(update)].write(update)
        if len(writer) + (len(message) or _TOP_BYTES) > MAX_PACKET_BYTES:
            packets.append(writer.getvalue())
            writer = _begin(feed, batch, sequence)
        if isinstance(update, Top):
            _write_top(writer, update)
        else:
            writer.write(message)
        writer[_COUNT_AT] += 1
        sequence += 1
    packets.append(writer.getvalue())
    return packets


def unpack(data: bytes) -> Packet:
    """Anyone may have sent it, and every fault is an InputError.

    Its updates lack the symbols and underlyings that definitions give. One of a kind that this
    version does not know is a bare MarketUpdate.
    """
    if len(data) < _HEADER.size or data[0] != VERSION:
        raise InputError(f"this is not a packet of version {VERSION}")
    _, feed, shard, count, run, first = _HEADER.unpack_from(data)
    if run <= 0 or not 0 < first < 1 << 62:
        raise InputError("the packet's run or sequence is out of range")
    packet, at = Packet(feed, shard, run, first), _HEADER.size
    for index in range(count):
        if at + 2 > len(data) or at + 2 + data[at + 1] > len(data):
            raise InputError("the packet is cut short")
        layout, end = _BY_CODE.get(data[at]), at + 2 + data[at + 1]
        update = MarketUpdate() if layout is None else layout.read(data[at + 2 : end])
        update.sequence, at = first + index, end
        packet.updates.append(update)
    return packet


def _begin(feed: i64, batch: FeedBatch, sequence: i64) -> BytesWriter:
    writer = BytesWriter()
    writer.write(_HEADER.pack(VERSION, feed, batch.shard, 0, batch.run, sequence))
    return writer


def _write_top(writer: BytesWriter, top: Top) -> None:
    """The same bytes as its Layout gives. Tops are nearly all of the traffic."""
    writer.append(u8(_TOP))
    writer.append(u8(_TOP_BYTES - 2))
    write_i64_le(writer, top.stamp)
    write_u32_le(writer, u32(product_number(top.product)))
    _write_side(writer, top.bid, top.bid_size, top.bid_customer_size)
    _write_side(writer, top.offer, top.offer_size, top.offer_customer_size)
    writer.append(u8(top.state))
    writer.append(u8((1 if top.bid_public else 0) + (2 if top.offer_public else 0)))


def _write_side(writer: BytesWriter, price: i64, size: i64, customer_size: i64) -> None:
    write_i64_le(writer, price)
    write_u32_le(writer, u32(min(size, i64(MOST_IN_PACKET))))
    write_u32_le(writer, u32(min(customer_size, i64(MOST_IN_PACKET))))

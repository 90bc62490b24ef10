"""The bytes of each kind of update in a UDP packet. docs/feeds.md gives the same tables."""

import struct
from typing import Final, final

from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.feeds import MOST_IN_PACKET, product_number, product_of
from beryl.model.strategies import legs_of


@final
class Layout:
    """Numbers come first, then one byte of flags from the lowest bit up, and then any texts.

    `numbers` gives each field as NAME:CODE, with the codes of `struct`. A text is a byte of length
    and that much ASCII.
    """

    def __init__(
        self, letter: str, kind: type[m.MarketUpdate], numbers: str, flags: str, texts: str
    ) -> None:
        self.code = ord(letter)
        self.kind = kind
        self._numbers = [(each[:-2], each[-1]) for each in f"stamp:q {numbers}".split()]
        self._flags = flags.split()
        self._texts = texts.split()
        self._fixed = struct.Struct("<" + "".join([code for _, code in self._numbers]) + "B")

    def write(self, update: m.MarketUpdate) -> bytes:
        """With its type, and the length of the rest."""
        values: list[int] = []
        for name, code in self._numbers:
            value: int = getattr(update, name)
            if name == "product":
                value = product_number(value)
            values.append(min(value, MOST_IN_PACKET) if code == "I" else value)
        values.append(sum([getattr(update, name) << bit for bit, name in enumerate(self._flags)]))
        body = self._fixed.pack(*values)
        for name in self._texts:
            text: bytes = getattr(update, name).encode()
            body += bytes([len(text)]) + text
        return bytes([self.code, len(body)]) + body

    def read(self, body: bytes) -> m.MarketUpdate:
        """What a later version adds at the end is passed over."""
        update, at = self.kind(), self._fixed.size
        if len(body) < at:
            raise InputError("a message in the packet is cut short")
        *values, flags = self._fixed.unpack_from(body)
        for (name, _), value in zip(self._numbers, values, strict=True):
            setattr(update, name, product_of(value) if name == "product" else value)
        for bit, name in enumerate(self._flags):
            setattr(update, name, flags >> bit & 1 == 1)
        for name in self._texts:
            if at >= len(body) or at + body[at] >= len(body):
                raise InputError("a text in the packet is cut short")
            setattr(update, name, body[at + 1 : at + 1 + body[at]].decode("latin-1"))
            at += 1 + body[at]
        if isinstance(update, m.StrategyNotice):
            update.legs = legs_of(update.symbol)
        return update


LAYOUTS: Final = [
    Layout(
        "T",
        m.Top,
        "product:I bid:q bid_size:I bid_customer_size:I offer:q offer_size:I "
        "offer_customer_size:I state:B",
        "bid_public offer_public",
        "",
    ),
    Layout("S", m.Sale, "product:I trade_id:q price:q size:I volume:q condition:B", "", ""),
    Layout("D", m.SeriesNotice, "product:I state:B", "", "underlying symbol"),
    Layout("Y", m.StrategyNotice, "product:I", "", "underlying symbol"),
    Layout("C", m.ClassNotice, "reopens:q", "halted luld", "underlying"),
    Layout(
        "O",
        m.OrderNotice,
        "product:I order_id:q price:q size:I leaves:I customer_size:I side:B time_in_force:B "
        "origin:B",
        "market dnr post_only derived",
        "mpid",
    ),
    Layout("X", m.OrderClose, "order_id:q", "complex", ""),
    Layout(
        "A",
        m.AuctionNotice,
        "product:I auction_id:q ends:q price:q size:I matched:I must_fill:I routable:I "
        "range_low:q range_high:q kind:B side:B",
        "route_timer",
        "",
    ),
    Layout("E", m.AuctionEnd, "product:I auction_id:q", "", ""),
    Layout("R", m.ClassReset, "", "gone", "underlying"),
]

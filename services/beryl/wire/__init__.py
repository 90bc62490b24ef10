"""Protobuf bytes to the model's messages and back."""

from typing import TypeVar

from librt.strings import BytesWriter

from beryl.model.message import Message
from beryl.wire.codec import READERS, WRITERS
from beryl.wire.primitives import Reader

M = TypeVar("M", bound=Message)


def encode(message: Message) -> bytes:
    writer = BytesWriter()
    WRITERS[type(message)](writer, message)
    return writer.getvalue()


def decode(kind: type[M], data: bytes) -> M:
    """Raises InputError if the bytes are not a protobuf message."""
    message: M = READERS[kind](Reader(data), len(data))
    return message

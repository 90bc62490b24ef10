"""The generated codec against the stock protobuf library, for every message in the protos."""

import importlib
import pkgutil
import random
from contextlib import suppress

import pytest
from google.protobuf.message import DecodeError
from google.protobuf.message_factory import GetMessageClass
from librt.strings import BytesWriter

import beryl.v1
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.wire import decode, encode
from beryl.wire.codec import READERS, WRITERS

DESCRIPTORS = {
    name: descriptor
    for module in pkgutil.iter_modules(beryl.v1.__path__, "beryl.v1.")
    if module.name.endswith("_pb2")
    for name, descriptor in importlib.import_module(
        module.name
    ).DESCRIPTOR.message_types_by_name.items()
}
EDGES = [0, 1, -1, 127, 128, 2**31, 2**56, 2**63 - 1, -(2**63)]
every_message = pytest.mark.parametrize("name", sorted(DESCRIPTORS))


def is_envelope(descriptor):
    """The oneof that protobuf makes up for an optional field starts with an underscore."""
    return any(not oneof.name.startswith("_") for oneof in descriptor.oneofs)


def random_message(rng, descriptor):
    """The same random value, as a model object and as a stock message."""
    stock = GetMessageClass(descriptor)
    if is_envelope(descriptor):
        field = rng.choice(list(descriptor.fields))
        ours, theirs = random_message(rng, field.message_type)
        return ours, stock(**{field.name: theirs})
    ours, theirs = {}, {}
    for field in descriptor.fields:
        if field.is_repeated:
            pairs = [random_value(rng, field) for _ in range(rng.randrange(3))]
            ours[field.name], theirs[field.name] = ([pair[at] for pair in pairs] for at in (0, 1))
        elif rng.random() < 0.8:
            ours[field.name], theirs[field.name] = random_value(rng, field)
    return getattr(m, descriptor.name)(**ours), stock(**theirs)


def random_value(rng, field):
    if field.message_type:
        return random_message(rng, field.message_type)
    if field.enum_type:
        value = rng.choice([*field.enum_type.values_by_number, 999, -1])
    elif field.type == field.TYPE_BOOL:
        value = rng.random() < 0.5
    elif field.type == field.TYPE_STRING:
        value = "".join(rng.choices("aZ9 \0é€😀", k=rng.choice([0, 1, 5, 70])))
    elif field.type == field.TYPE_BYTES:
        value = rng.randbytes(rng.choice([0, 1, 200]))
    else:
        value = rng.choice([rng.choice(EDGES), rng.getrandbits(rng.randrange(1, 64))])
    return value, value


def test_the_codec_and_the_stock_classes_have_the_same_messages():
    assert {kind.__name__ for kind in READERS} == set(DESCRIPTORS)


def wrapped(name, message):
    """An envelope's bytes. `encode` would write the member without it."""
    writer = BytesWriter()
    WRITERS[getattr(m, name)](writer, message)
    return writer.getvalue()


@every_message
def test_random_values_agree_both_ways(name):
    rng = random.Random(name)
    for _ in range(25):
        ours, theirs = random_message(rng, DESCRIPTORS[name])
        assert decode(getattr(m, name), theirs.SerializeToString()) == ours
        data = wrapped(name, ours) if is_envelope(DESCRIPTORS[name]) else encode(ours)
        assert type(theirs).FromString(data) == theirs


@every_message
def test_truncated_bytes_are_refused_exactly_where_protobuf_refuses_them(name):
    rng = random.Random(name)
    _, theirs = random_message(rng, DESCRIPTORS[name])
    data = theirs.SerializeToString()
    for cut in rng.sample(range(len(data)), min(len(data), 60)):
        try:
            shorter = type(theirs).FromString(data[:cut])
        except DecodeError:
            with pytest.raises(InputError, match="malformed message"):
                decode(getattr(m, name), data[:cut])
        else:
            read = decode(getattr(m, name), data[:cut])
            assert type(theirs).FromString(wrapped(name, read)) == shorter


@every_message
def test_random_bytes_raise_nothing_but_input_error(name):
    rng, kind = random.Random(name), getattr(m, name)
    valid = random_message(rng, DESCRIPTORS[name])[1].SerializeToString() or b"\0"
    for _ in range(40):
        at = rng.randrange(len(valid))
        spoilt = valid[:at] + rng.randbytes(rng.randrange(4)) + valid[at + 1 :]
        for data in (spoilt, rng.randbytes(rng.randrange(30))):
            with suppress(InputError):
                assert isinstance(decode(kind, data), kind)


@every_message
def test_fields_of_a_later_version_are_passed_over(name):
    ours, theirs = random_message(random.Random(name), DESCRIPTORS[name])
    # Field 1000 as a varint, eight bytes, text and four bytes.
    later = b"\xc0\x3e\x96\x01" + b"\xc1\x3e12345678" + b"\xc2\x3e\x02hi" + b"\xc5\x3e1234"
    assert decode(getattr(m, name), later + theirs.SerializeToString() + later) == ours


def test_a_column_need_not_be_packed():
    assert decode(m.Quotes, b"\x28\x01\x2a\x02\x02\x03\x28\x04") == m.Quotes(prices=[1, 2, 3, 4])


@pytest.mark.parametrize("length", [1 << 7, 1 << 14, 1 << 21])
def test_long_nested_messages(length):
    message = m.Requests(requests=[m.CancelOrder(id="x" * length)])
    stock = GetMessageClass(DESCRIPTORS["Requests"]).FromString(encode(message))
    assert len(stock.requests[0].cancel_order.id) == length
    assert decode(m.Requests, encode(message)) == message


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (b"\x08" + b"\xff" * 10 + b"\x01", "a number does not end"),
        (b"\x12" + b"\xff" * 9 + b"\x01", "longer than the message"),
        (b"\x12\x01\xff", "not UTF-8"),
        (b"\x00\x00", "impossible tag"),
        (b"\x7b", "impossible tag"),
        (b"\x2a\x01\x80\x01", "runs past the end"),
        (b"\x79\x00", "runs past the end"),
    ],
)
def test_malformed_bytes_name_their_fault(data, fault):
    with pytest.raises(InputError, match=fault):
        decode(m.Quotes, data)

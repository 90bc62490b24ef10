"""Writes a reader and a writer of the protobuf wire format for each message."""

from collections.abc import Iterator

from codegen.schema import Field, Message, Schema, snake_case

_VARINT, _DELIMITED = 0, 2
_READS = {"int": "r.integer()", "bool": "r.integer() != 0", "str": "r.text()", "bytes": "r.blob()"}


def codec_module(schema: Schema) -> Iterator[str]:
    yield "from collections.abc import Callable"
    yield "from typing import Any, Final\n"
    yield "from librt.strings import BytesWriter"
    yield "from mypy_extensions import i64\n"
    yield "from beryl.model import messages as m"
    yield "from beryl.wire.primitives import ("
    yield "    Reader, begin, finish, put_blob, put_column, put_integer, put_text,"
    yield ")"
    for message in schema.messages:
        yield "\n"
        yield from _writer(message)
        yield "\n"
        yield from _reader(message)
    for table, verb, signature in (
        ("WRITERS", "write", "[BytesWriter, Any], None"),
        ("READERS", "read", "[Reader, i64], Any"),
    ):
        # mypyc's code for one long display grows with the square of its length.
        yield f"\n\n{table}: Final[dict[type, Callable[{signature}]]] = {{}}"
        for each in schema.messages:
            yield f"{table}[m.{each.name}] = {verb}_{snake_case(each.name)}"
    yield "\n# Each gRPC method's path and response, by its request."
    yield "METHODS: Final[dict[type, tuple[str, type]]] = {"
    yield from (
        f"    m.{each.request}: ({each.path!r}, m.{each.response})," for each in schema.methods
    )
    yield "}"


def _tag(field: Field, wire_type: int) -> int:
    return field.number << 3 | wire_type


def _writer(message: Message) -> Iterator[str]:
    yield f"def write_{snake_case(message.name)}(w: BytesWriter, v: m.{message.name}) -> None:"
    for index, field in enumerate(message.fields):
        value = f"v.{field.name}"
        if message.envelope:
            yield f"    {'elif' if index else 'if'} isinstance(v, m.{field.message}):"
            value = "v"
        elif field.repeated and field.kind != "int":
            yield f"    for each_{field.name} in {value}:"
            value = f"each_{field.name}"
        elif field.optional:
            yield f"    if {value} is not None:"
        else:
            yield f"    if {value}:"
        yield from (f"        {line}" for line in _put(field, value))
    if not message.fields:
        yield "    pass"


def _put(field: Field, value: str) -> list[str]:
    delimited = _tag(field, _DELIMITED)
    if field.kind == "message":
        write = f"write_{snake_case(field.message)}(w, {value})"
        return [f"start = begin(w, {delimited})", write, "finish(w, start)"]
    if field.kind == "int" and field.repeated:
        return [f"put_column(w, {delimited}, {value})"]
    if field.kind in ("int", "bool"):
        number = value if field.kind == "int" else f"1 if {value} else 0"
        return [f"put_integer(w, {_tag(field, _VARINT)}, {number})"]
    return [f"put_{'text' if field.kind == 'str' else 'blob'}(w, {delimited}, {value})"]


def _reader(message: Message) -> Iterator[str]:
    name = message.name
    yield f"def read_{snake_case(name)}(r: Reader, end: i64) -> m.{name}:"
    yield f"    v: m.{name} | None = None" if message.envelope else f"    v = m.{name}()"
    yield "    while r.at < end:"
    yield "        tag = r.integer()"
    cases = [case for field in message.fields for case in _cases(field, message.envelope)]
    for index, (tag, statement) in enumerate(cases):
        yield f"        {'elif' if index else 'if'} tag == {tag}:"
        yield f"            {statement}"
    yield "        else:\n            r.skip(tag)" if cases else "        r.skip(tag)"
    yield "    r.expect(end)"
    # A kind that this version does not know reads as the bare base class.
    yield f"    return m.{name}() if v is None else v" if message.envelope else "    return v"


def _cases(field: Field, envelope: bool) -> Iterator[tuple[int, str]]:
    value = _READS.get(field.kind) or f"read_{snake_case(field.message)}(r, r.span())"
    tag = _tag(field, _VARINT if field.kind in ("int", "bool") else _DELIMITED)
    if envelope:
        yield tag, f"v = {value}"
    elif not field.repeated:
        yield tag, f"v.{field.name} = {value}"
    else:
        if field.kind == "int":
            yield _tag(field, _DELIMITED), f"r.column(v.{field.name})"
        yield tag, f"v.{field.name}.append({value})"

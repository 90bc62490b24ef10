"""Writes the enums as constants and the messages as classes that mypyc makes native."""

from collections.abc import Iterator

from codegen.schema import Field, Message, Schema, snake_case

_DEFAULTS = {"int": "0", "bool": "False", "str": '""', "bytes": 'b""'}


def enums_module(schema: Schema) -> Iterator[str]:
    yield "from typing import Final"
    for enum, values in schema.enums.items():
        prefix = snake_case(enum).upper()
        yield ""
        yield from (f"{name}: Final = {number}" for name, number in values.items())
        words = {
            number: name.removeprefix(f"{prefix}_").lower().replace("_", "-")
            for name, number in values.items()
            if number
        }
        yield f"{prefix}_WORDS: Final[dict[int, str]] = {words!r}"


def messages_module(schema: Schema) -> Iterator[str]:
    yield "from __future__ import annotations\n"
    yield "from typing import ClassVar, final\n"
    yield "from mypy_extensions import i64, mypyc_attr\n"
    yield "from beryl.model.message import Message"
    for message in schema.messages:
        yield from _class(message)


def _class(message: Message) -> Iterator[str]:
    attributes = message.attributes
    inherited = message.base.attributes if message.base else []
    yield "\n"
    if not message.envelope:
        yield "@final"
    yield "@mypyc_attr(acyclic=True)"
    yield f"class {message.name}({message.base.name if message.base else 'Message'}):"
    if message.comment:
        yield f"    {message.comment!r}\n"
    yield f"    FIELDS: ClassVar[str] = {' '.join(each.name for each in attributes)!r}\n"
    yield "    def __init__("
    yield "        self,"
    yield from (f"        {_parameter(each)}," for each in attributes)
    yield "    ) -> None:"
    for each in attributes:  # Setting the base's too is quicker than a call to its constructor.
        value = f"[] if {each.name} is None else {each.name}" if each.repeated else each.name
        annotation = "" if each in inherited else f": {_annotation(each)}"
        yield f"        self.{each.name}{annotation} = {value}"
    if not attributes:
        yield "        pass"


def _annotation(field: Field) -> str:
    item = field.message or field.kind
    if field.repeated:
        return f"list[{item}]"
    if field.optional:
        return f"{item} | None"
    return "i64" if item == "int" else item


def _parameter(field: Field) -> str:
    if field.repeated:
        return f"{field.name}: {_annotation(field)} | None = None"
    default = "None" if field.optional else _DEFAULTS[field.kind]
    return f"{field.name}: {_annotation(field)} = {default}"

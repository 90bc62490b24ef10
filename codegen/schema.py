"""Reads a protobuf descriptor set into the few facts that the generators need."""

import re
from dataclasses import dataclass, field

from google.protobuf import descriptor_pb2 as descriptors

_Type = descriptors.FieldDescriptorProto
_KINDS = {
    _Type.TYPE_INT64: "int",
    _Type.TYPE_ENUM: "int",
    _Type.TYPE_BOOL: "bool",
    _Type.TYPE_STRING: "str",
    _Type.TYPE_BYTES: "bytes",
    _Type.TYPE_MESSAGE: "message",
}


@dataclass(frozen=True)
class Field:
    name: str
    kind: str
    message: str
    repeated: bool
    optional: bool
    number: int = field(compare=False)


@dataclass
class Message:
    """A message. One that holds nothing but a oneof is an envelope: the base of its members."""

    name: str
    comment: str
    fields: list[Field]
    envelope: bool
    base: "Message | None" = None
    members: list["Message"] = field(default_factory=list)

    @property
    def attributes(self) -> list[Field]:
        """The fields of its class; for an envelope, those that all its members share."""
        if not self.envelope:
            return self.fields
        first, *others = (member.attributes for member in self.members)
        return [each for each in first if others and all(each in other for other in others)]


@dataclass(frozen=True)
class Method:
    path: str
    request: str
    response: str


@dataclass
class Schema:
    enums: dict[str, dict[str, int]]
    messages: list[Message]
    methods: list[Method]


def snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower()


def read_schema(data: bytes) -> Schema:
    """The enums and messages of a descriptor set, with each base ahead of its members."""
    enums: dict[str, dict[str, int]] = {}
    messages: dict[str, Message] = {}
    methods: list[Method] = []
    for file in descriptors.FileDescriptorSet.FromString(data).file:
        comments = {tuple(at.path): at.leading_comments for at in file.source_code_info.location}
        for enum in file.enum_type:
            enums[enum.name] = {value.name: value.number for value in enum.value}
        for index, message in enumerate(file.message_type):
            comment = comments.get((file.MESSAGE_TYPE_FIELD_NUMBER, index), "")
            messages[message.name] = _message(message, " ".join(comment.split()))
        for service in file.service:
            for method in service.method:
                path = f"/{file.package}.{service.name}/{method.name}"
                methods.append(Method(path, _short(method.input_type), _short(method.output_type)))
    for envelope in (each for each in messages.values() if each.envelope):
        for member in (messages[each.message] for each in envelope.fields):
            if member.base is not None:
                raise ValueError(f"{member.name} is in two envelopes; a class has one base")
            member.base = envelope
            envelope.members.append(member)
    return Schema(enums, sorted(messages.values(), key=_depth), methods)


def _short(type_name: str) -> str:
    return type_name.rpartition(".")[2]


def _depth(message: Message) -> int:
    return 0 if message.base is None else 1 + _depth(message.base)


def _message(message: descriptors.DescriptorProto, comment: str) -> Message:
    chosen = [each.HasField("oneof_index") and not each.proto3_optional for each in message.field]
    if any(chosen) and not all(chosen):
        raise ValueError(f"{message.name} mixes a oneof with other fields")
    return Message(message.name, comment, [_field(each) for each in message.field], any(chosen))


def _field(described: descriptors.FieldDescriptorProto) -> Field:
    kind = _KINDS.get(described.type)
    repeated = described.label == _Type.LABEL_REPEATED
    if kind is None or (repeated and kind == "bool"):
        raise ValueError(f"field {described.name} has a type that the codec does not handle")
    message = _short(described.type_name) if kind == "message" else ""
    optional = described.proto3_optional or (kind == "message" and not repeated)
    return Field(described.name, kind, message, repeated, optional, described.number)

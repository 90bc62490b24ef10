"""What a FIX data dictionary says, and the check of a message against it."""

from typing import Final, final

from mypy_extensions import i64

from beryl.fix.formats import is_decimal, is_integer, natural, parse_timestamp
from beryl.fix.framing import RawMessage

# SessionRejectReason. FIX 4.2 has no code for the faults that are given negative ones here.
INVALID_TAG: Final = 0
MISSING_TAG: Final = 1
MISPLACED_TAG: Final = 2
NO_VALUE: Final = 4
BAD_VALUE: Final = 5
BAD_FORMAT: Final = 6
BAD_COMP_ID: Final = 9
BAD_TIME: Final = 10
BAD_TYPE: Final = 11
OUT_OF_ORDER: Final = -1
BAD_COUNT: Final = -2
REPEATED_TAG: Final = -3
FAULT_TEXTS: Final = {
    INVALID_TAG: "Invalid tag number",
    MISSING_TAG: "Required tag missing",
    MISPLACED_TAG: "Tag not defined for this message type",
    NO_VALUE: "Tag specified without a value",
    BAD_VALUE: "Value is incorrect (out of range) for this tag",
    BAD_FORMAT: "Incorrect data format for value",
    BAD_COMP_ID: "CompID problem",
    BAD_TIME: "SendingTime accuracy problem",
    BAD_TYPE: "Invalid MsgType",
    OUT_OF_ORDER: "Tag specified out of required order",
    BAD_COUNT: "Incorrect NumInGroup count for repeating group",
    REPEATED_TAG: "Tag appears more than once",
}

_TEXT: Final = 0
_INTEGER: Final = 1
_DECIMAL: Final = 2
_CHARACTER: Final = 3
_BOOLEAN: Final = 4
_TIMESTAMP: Final = 5
_LIST: Final = 6
_DATA: Final = 7
# Answers repeat the member's values, and are stored.
_LONGEST_VALUE: Final = 1024
_FORMS: Final = {
    **dict.fromkeys(["INT", "LENGTH", "DAYOFMONTH", "LOCALMKTDATE", "UTCDATE"], _INTEGER),
    **dict.fromkeys(["FLOAT", "QTY", "PRICE", "PRICEOFFSET", "AMT"], _DECIMAL),
    "CHAR": _CHARACTER,
    "BOOLEAN": _BOOLEAN,
    "UTCTIMESTAMP": _TIMESTAMP,
    "MULTIPLEVALUESTRING": _LIST,
    "DATA": _DATA,
}
# The framer has taken these.
_FRAME: Final = (8, 9, 10)


class Violation(Exception):
    """The grounds for a Reject."""

    def __init__(self, reason: int, tag: int | None = None) -> None:
        super().__init__(FAULT_TEXTS[reason] + ("" if tag is None else f": {tag}"))
        self.reason = reason
        self.tag = tag


@final
class FieldType:
    """`values` gives the name of each value that it may have. Empty allows any."""

    def __init__(self, tag: int, name: str, type: str, values: dict[str, str]) -> None:
        self.tag = tag
        self.name = name
        self.type = type
        self.values = values
        self._form: i64 = _FORMS.get(type, _TEXT)

    def check(self, value: str) -> None:
        if len(value) > _LONGEST_VALUE and self._form != _DATA:
            raise Violation(BAD_VALUE, self.tag)
        if not self._has_form(value):
            raise Violation(BAD_FORMAT, self.tag)
        if self.values and value not in self.values:
            words = value.split() if self._form == _LIST else [value]
            if any(each not in self.values for each in words):
                raise Violation(BAD_VALUE, self.tag)

    def _has_form(self, value: str) -> bool:
        form = self._form
        if form == _INTEGER:
            return is_integer(value)
        if form == _DECIMAL:
            return is_decimal(value)
        if form == _TIMESTAMP:
            return parse_timestamp(value) >= 0
        if form == _BOOLEAN:
            return value in ("Y", "N")
        return form != _CHARACTER or len(value) == 1


@final
class Layout:
    """The fields of a message, a header or one entry of a repeating group, in their order."""

    def __init__(self, name: str = "") -> None:
        self.name = name
        # A field that counts a group has that group's layout.
        self.members: dict[int, Layout | None] = {}
        self.required: list[int] = []
        self.first: i64 = 0

    def add(self, tag: int, is_required: bool, group: "Layout | None" = None) -> None:
        self.first = self.first or tag
        self.members[tag] = group
        if is_required:
            self.required.append(tag)


@final
class Fields:
    """A message that has passed its check, header and all, or an entry of one of its groups."""

    def __init__(self) -> None:
        self.values: dict[int, str] = {}
        self.groups: dict[int, list[Fields]] | None = None

    def get(self, tag: int) -> str:
        return self.values.get(tag, "")

    def group(self, tag: int) -> list["Fields"]:
        return [] if self.groups is None else self.groups.get(tag, [])


@final
class Dictionary:
    def __init__(self) -> None:
        self.fields: dict[int, FieldType] = {}
        self.header = Layout()
        self.trailer = Layout()
        self.messages: dict[str, Layout] = {}
        # Types that FIX has and this dictionary does not. Only their header is read.
        self.unsupported: set[str] = set()

    def check(self, message: RawMessage) -> Fields:
        """Raises Violation for the first fault."""
        body, found = self.messages.get(message.type), Fields()
        if body is None and message.type in self.unsupported:
            self._read(message, 0, self.header, found, False)
            _check_required(self.header, found)
            return found
        if body is None:
            raise Violation(BAD_TYPE if message.type else NO_VALUE, None if message.type else 35)
        at: i64 = 0
        for layout in (self.header, body, self.trailer):
            at = self._read(message, at, layout, found, False)
        if at < len(message.tags):
            tag = message.tags[at]
            self._check_field(tag, message.values[at])
            is_known = tag in self.header.members or tag in body.members
            if tag in found.values:
                raise Violation(REPEATED_TAG, tag)
            raise Violation(OUT_OF_ORDER if is_known else MISPLACED_TAG, tag)
        for layout in (self.header, body):
            _check_required(layout, found)
        return found

    def _read(
        self, message: RawMessage, at: i64, layout: Layout, into: Fields, nested: bool
    ) -> i64:
        """Takes fields for as long as they are the layout's, and returns where they end."""
        tags, members = message.tags, layout.members
        while at < len(tags) and tags[at] in members:
            tag, value = tags[at], message.values[at]
            if tag in into.values:
                if nested and tag == layout.first:
                    break
                raise Violation(REPEATED_TAG, tag)
            self._check_field(tag, value)
            into.values[tag], at = value, at + 1
            group = members[tag]
            if group is not None:
                at = self._read_group(message, at, group, into)
        return at

    def _read_group(self, message: RawMessage, at: i64, layout: Layout, into: Fields) -> i64:
        tags, counter, count = message.tags, message.tags[at - 1], natural(message.values[at - 1])
        entries: list[Fields] = []
        while at < len(tags) and tags[at] == layout.first:
            entries.append(Fields())
            at = self._read(message, at, layout, entries[-1], True)
        if len(entries) != count:
            raise Violation(BAD_COUNT, counter)
        for entry in entries:
            _check_required(layout, entry)
        into.groups = into.groups or {}
        into.groups[counter] = entries
        return at

    def _check_field(self, tag: int, value: str) -> None:
        known = self.fields.get(tag)
        if known is None:
            raise Violation(INVALID_TAG, tag)
        if not value:
            raise Violation(NO_VALUE, tag)
        known.check(value)


def _check_required(layout: Layout, found: Fields) -> None:
    for tag in layout.required:
        if tag not in found.values and tag not in _FRAME:
            raise Violation(MISSING_TAG, tag)

"""The base of every class that is generated from the protos."""

from typing import ClassVar, TypeVar

from mypy_extensions import mypyc_attr


@mypyc_attr(acyclic=True)
class Message:
    """A plain record that compares and prints by its fields."""

    FIELDS: ClassVar[str] = ""

    def fields(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in type(self).FIELDS.split()}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Message) or type(other) is not type(self):
            return False
        return other.fields() == self.fields()

    def __repr__(self) -> str:
        shown = [f"{name}={value!r}" for name, value in self.fields().items() if value]
        return f"{type(self).__name__}({', '.join(shown)})"


M = TypeVar("M", bound=Message)


def altered(message: M, **changes: object) -> M:
    """A shallow copy with other values in some fields."""
    return type(message)(**message.fields() | changes)

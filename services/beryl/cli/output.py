"""How commands print, and how long-running ones are stopped."""

import contextlib
import dataclasses
import json
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any

import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def emit(as_json: bool, data: object, *lines: str) -> None:
    if as_json:
        print(json.dumps(data, default=_plain), flush=True)
    else:
        print(*map(printable, lines), sep="\n", flush=True)


def conclude(result: Any, names: Sequence[str], as_json: bool) -> None:
    """Prints the answer to a request, and exits with 1 if that was a rejection."""
    emit(as_json, {name: getattr(result, name) for name in names}, repr(result)[1:-1])
    raise typer.Exit(0 if result.accepted else 1)


def warn(line: str) -> None:
    print(printable(line), file=sys.stderr, flush=True)


def printable(line: str) -> str:
    """Text from files and members must not be able to steer the terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in line)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    cells = [header, *([_cell(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]


@contextlib.contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """The first Ctrl-C or SIGTERM sets the event. A second one interrupts."""
    stop = threading.Event()

    def handle(number: int, frame: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        # From another thread, because this one may be holding the event's lock.
        threading.Thread(target=stop.set).start()

    before = {number: signal.signal(number, handle) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _cell(value: object) -> str:
    text = ",".join(value) if isinstance(value, list | tuple) else str(value)
    return text if text and value is not None else "-"


def _plain(value: Any) -> object:
    """Prices and dates become text, which keeps them exact."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {each.name: getattr(value, each.name) for each in dataclasses.fields(value)}
    return str(value)

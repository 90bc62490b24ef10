"""Reads a file of classes, as `beryl report classes` writes one."""

from pathlib import Path

from beryl.listings.table import find_table
from beryl.model import enums as e
from beryl.model.errors import InputError
from beryl.model.words import number_of

_NEEDED = "underlying", "ticks", "style"

# A tick table and a style.
Terms = tuple[str, str]


def read_classes(path: Path) -> list[tuple[str, str, Terms]] | None:
    """Each class, after where it stands. None if it is no such file."""
    table = find_table(path, _is_header)
    if table is None:
        return None
    found = []
    for number, row in table.rows:
        cells = dict(zip(map(str.lower, table.header), row, strict=False))
        name, ticks, style = (cells.get(each, "") for each in _NEEDED)
        if not (ticks or style):  # It states nothing, as a row of totals does not.
            continue
        try:
            ticks = e.TICK_TABLE_WORDS[number_of(ticks, e.TICK_TABLE_WORDS, "tick table")]
            style = e.STYLE_WORDS[number_of(style, e.STYLE_WORDS, "style")]
        except InputError as error:
            raise InputError(f"{path} line {number}: {error}") from None
        found.append((f"{path.name} line {number}", name.upper(), (ticks, style)))
    return found


def _is_header(cells: list[str]) -> bool:
    names = set(map(str.lower, cells))
    return names >= set(_NEEDED) and not names & {"symbol", "strike"}

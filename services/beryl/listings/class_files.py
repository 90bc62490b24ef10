"""Reads a file of classes, as `beryl report classes` writes one."""

import re
from pathlib import Path

from beryl.listings.table import MAX_FILE_MIB, cells_of
from beryl.model import enums as e
from beryl.model.errors import InputError
from beryl.model.words import number_of
from beryl.textfile import read_text

_NEEDED = "underlying", "ticks", "style"


def read_classes(path: Path) -> dict[str, tuple[str, str]] | None:
    """The tick table and the style of each class. None if it is no such file."""
    text = read_text(path, MAX_FILE_MIB).lstrip()
    first = text.partition("\n")[0][:1000].lower()
    separator = next(iter(re.findall(r"[,;\t|]", first)), ",")
    header = cells_of(first, separator)
    if not set(_NEEDED) <= set(header) or {"symbol", "strike"} & set(header):
        return None
    found = {}
    for number, line in enumerate(text.split("\n")[1:], 2):
        cells = dict(zip(header, cells_of(line, separator), strict=False))
        name, ticks, style = (cells.get(each, "") for each in _NEEDED)
        try:
            if any(cells.values()):
                table = e.TICK_TABLE_WORDS[number_of(ticks, e.TICK_TABLE_WORDS, "tick table")]
                found[name.upper()] = table, e.STYLE_WORDS[number_of(style, e.STYLE_WORDS, "style")]
        except InputError as error:
            raise InputError(f"{path} line {number}: {error}") from None
    return found

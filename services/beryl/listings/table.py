"""Finds the table in a text file: its separator, its header, and the title lines above."""

import csv
import io
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from beryl.listings.columns import header_score
from beryl.model.errors import InputError
from beryl.textfile import read_text

MAX_FILE_MIB = 64
_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 50


@dataclass(frozen=True)
class Table:
    separator: str
    titles: list[str]
    header: list[str]
    # Each row that is not blank, with its line number.
    rows: list[tuple[int, list[str]]]


def read_table(path: Path) -> Table:
    text = read_text(path, MAX_FILE_MIB)
    lines = list(islice(io.StringIO(text), _HEADER_WITHIN))
    candidates = [
        (header_score(_cells(line, separator)), -index, -_SEPARATORS.index(separator))
        for index, line in enumerate(lines)
        for separator in _SEPARATORS
    ]
    score, above, choice = max(candidates, default=(0, 0, 0))
    if not score:
        raise InputError(
            f"{path} has no header in its first {_HEADER_WITHIN} lines that names "
            "an option symbol, or a strike and an expiry"
        )
    separator, at = _SEPARATORS[-choice], -above
    header = _cells(lines[at], separator)
    rows = []
    # Line by line, so that a stray quotation mark spoils one row and not all that follow.
    for number, line in enumerate(islice(io.StringIO(text), at + 1, None), at + 2):
        cells = _cells(line, separator)
        if any(cells) and cells != header:
            rows.append((number, cells))
    return Table(separator, [line.strip() for line in lines[:at]], header, rows)


def _cells(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [_unwrapped(cell.strip()) for cell in cells]


def _unwrapped(cell: str) -> str:
    """Exports write ="text" to keep a spreadsheet from converting the text."""
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell

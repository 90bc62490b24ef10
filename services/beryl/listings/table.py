"""Finds the table in a text file: its separator, its header, and the title lines above."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from beryl.listings.columns import header_score
from beryl.model.errors import InputError
from beryl.textfile import read_text

MAX_FILE_MIB = 64
MAX_LINES = 1_000_000
MAX_LINE_LENGTH = 10_000
_SEPARATORS = ",;\t|"
_HEADER_WITHIN = 50
_LINES_IN_A_ROW = 5


@dataclass(frozen=True)
class Table:
    separator: str
    titles: list[str]
    header: list[str]
    # Each row that is not blank, with its line number.
    rows: list[tuple[int, list[str]]]
    # The number of a last line that stops short, as an interrupted download leaves it, or 0.
    cut_line: int


def read_table(path: Path) -> Table:
    table = find_table(path, header_score)
    if table is None:
        raise InputError(
            f"{path} has no header in its first {_HEADER_WITHIN} lines that names "
            "an option symbol, or a strike and an expiry"
        )
    return table


def find_table(path: Path, score_of: Callable[[list[str]], int]) -> Table | None:
    """Its header is the line with the best score, which must be above zero."""
    lines = _lines(path)
    candidates = [
        (score_of(cells_of(line, separator)), -index, -_SEPARATORS.index(separator))
        for index, line in enumerate(lines[:_HEADER_WITHIN])
        for separator in _SEPARATORS
    ]
    score, above, choice = max(candidates, default=(0, 0, 0))
    if not score:
        return None
    separator, at = _SEPARATORS[-choice], -above
    header = cells_of(lines[at], separator)
    rows = [
        (number, cells)
        for number, cells in _rows(lines, at + 1, separator, len(header))
        if any(cells) and cells != header
    ]
    if not rows:
        raise InputError(f"{path} lists no series: it has no rows below its header")
    number, last = rows[-1]
    cut = number == len(lines) and 1 < len(last) < min(len(header), len(rows[0][1]))
    titles = [line.strip() for line in lines[:at]]
    return Table(separator, titles, header, rows, number if cut else 0)


def _lines(path: Path) -> list[str]:
    text = read_text(path, MAX_FILE_MIB)
    if re.match(r'\s*(\[\s*)?\{\s*"|\s*<[!?a-zA-Z]', text):
        raise InputError(f"{path} is JSON, HTML or XML; save its table as CSV")
    if text.count("\n", 0, -1) >= MAX_LINES:
        raise InputError(f"{path} is longer than the limit of {MAX_LINES:,} lines")
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_LINE_LENGTH:
            limit = f"the limit of {MAX_LINE_LENGTH:,} characters"
            raise InputError(f"{path} line {number} is longer than {limit}")
    # East Asian keyboards type full-width letters and digits.
    return [unicodedata.normalize("NFKC", line) for line in lines]


def _rows(lines: list[str], at: int, separator: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """A quoted cell spans lines only if that makes a whole row, so a stray mark spoils one row."""
    while at < len(lines):
        cells, taken = cells_of(lines[at], separator), 1
        if lines[at].count('"') % 2:
            for count, line in enumerate(lines[at + 1 : at + _LINES_IN_A_ROW], 2):
                if line.count('"') % 2:
                    joined = cells_of(" ".join(lines[at : at + count]), separator)
                    if len(joined) == width and line.count(separator) < width + 1 - len(cells):
                        cells, taken = joined, count
                    break
        yield at + 1, cells
        at += taken


def cells_of(line: str, separator: str) -> list[str]:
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

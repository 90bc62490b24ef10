"""Reads amounts as spreadsheets and vendors spell them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from beryl.model.errors import InputError

_DECORATION = re.compile(r"[\s$'\u2019]|USD?", re.IGNORECASE)
_BLANKS = {"", "-", "--", "\u2013", "\u2014", "n/a", "na", "#n/a", "nan", "null", "none", "\\n"}
# A mark is surely the decimal one unless it could be grouping thousands.
_GROUPED = {mark: re.compile(rf"-?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS


def decimal_mark(cells: Iterable[str], separator: str) -> str:
    """The mark that the file's amounts use. Raises InputError if they could be read both ways."""
    votes = {".": 0, ",": 0}
    doubtful = ""
    for cell in {_DECORATION.sub("", cell) for cell in cells}:
        mark = max(votes, key=cell.rfind)
        if mark in cell and _GROUPED[mark].fullmatch(cell):
            doubtful = cell if mark == "," or separator == ";" else doubtful
        elif mark in cell and re.fullmatch(r"[-+\d.,eE]+", cell):
            votes[mark] += 1
    if doubtful and separator != "," and not any(votes.values()):
        raise InputError(f'"{doubtful}" could have a decimal or a thousands mark; give --decimal')
    return "," if votes[","] > votes["."] else "."


def parse_amount(cell: str, mark: str, what: str) -> Decimal:
    plain = _DECORATION.sub("", cell).replace("\u2212", "-")
    grouping = "," if mark == "." else "."
    whole, _, fraction = plain.partition(mark)
    if _GROUPED[grouping].fullmatch(whole):
        whole = whole.replace(grouping, "")
    plain = f"{whole}.{fraction}" if fraction else whole
    if not re.fullmatch(
        r"[-+]?([0-9]{1,12}(\.[0-9]{1,30})?|\.[0-9]{1,30})([eE][-+]?0?[0-9])?", plain
    ):
        raise InputError(f'{what} "{cell[:40]}" is not a number')
    return Decimal(plain)

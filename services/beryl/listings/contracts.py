"""Recognises option symbols in the spellings that vendors use."""

import re
from decimal import Decimal

from beryl.listings.chain import INDEX_ROOTS
from beryl.model.enums import RIGHT_CALL, RIGHT_PUT
from beryl.model.errors import InputError
from beryl.model.messages import Series
from beryl.model.prices import DOLLAR
from beryl.model.symbols import make_symbol, parse_symbol

# SPY251001C00500000, "SPY   251001C00500000" or O:SPY251001C00500000.
_OCC = re.compile(r"(?:O:)?([A-Z0-9]{1,6}[ _]*[0-9]{6}[CP][0-9]{8})")
# OptionMetrics drops the strike's leading zeros: SPY 251001C500000.
_UNPADDED = re.compile(r"([A-Z0-9]{1,6} [0-9]{6}[CP])([0-9]{3,7})")
# Cboe's old form, whose letter gives the month and the right: "15 Jan 2000.00 (SPX1517A2000)".
_LETTERED = re.compile(r".*\(([A-Z]{1,6}[0-9]?)([0-9]{2})([0-9]{2})([A-X])([0-9.]{1,9})(?:-\w)?\)")
_ROOT = r"(?P<root>[A-Z]{1,6}[0-9]?)"
_STRIKE = r"(?P<strike>[0-9]{1,5}(?:\.[0-9]{1,3})?)"
_RIGHT = r"(?P<right>[CP])"
_YEAR, _MONTH, _DAY = (rf"(?P<{part}>[0-9]{{2}})" for part in "ymd")
# Forms with the strike in dollars.
_IN_DOLLARS = [
    re.compile(pattern)
    for pattern in (
        rf"[.-]{_ROOT}{_YEAR}{_MONTH}{_DAY}{_RIGHT}{_STRIKE}",  # .SPY251001C500.5
        rf"{_ROOT}_{_MONTH}{_DAY}{_YEAR}{_RIGHT}{_STRIKE}",  # SPY_100125C500.5
        rf"{_ROOT} {_MONTH}/{_DAY}/20{_YEAR} {_STRIKE} {_RIGHT}",  # SPY 10/01/2025 500.50 C
        rf"\$?{_ROOT}\|20{_YEAR}{_MONTH}{_DAY}\|{_STRIKE}{_RIGHT}",  # SPY|20251001|500.50C
    )
]
_UNDERLYINGS = {root: index for index, roots in INDEX_ROOTS.items() for root in roots}


def contract_in(cell: str, in_thousandths: bool = False) -> Series | None:
    """`in_thousandths` says that the file's strikes are in thousandths of a dollar."""
    cell = cell.upper()
    try:
        if found := _OCC.fullmatch(cell):
            return parse_symbol(found[1].replace("_", ""))
        if found := next(filter(None, (form.fullmatch(cell) for form in _IN_DOLLARS)), None):
            day = int(found["y"] + found["m"] + found["d"])
            return _series(found["root"], day, found["right"] == "C", found["strike"])
        if in_thousandths and (found := _UNPADDED.fullmatch(cell)):
            return parse_symbol(found[1] + found[2].zfill(8))
        if found := _LETTERED.fullmatch(cell):
            is_put, month = divmod(ord(found[4]) - ord("A"), 12)
            day = int(f"{found[2]}{month + 1:02}{found[3]}")
            return _series(found[1], day, not is_put, found[5])
    except (InputError, ArithmeticError):
        pass
    return None


def underlying_of(root: str) -> str:
    """For a file that gives roots alone. A final digit marks an adjusted contract."""
    return _UNDERLYINGS.get(root) or root.rstrip("0123456789") or root


def _series(root: str, day: int, is_call: bool, strike: str) -> Series:
    right = RIGHT_CALL if is_call else RIGHT_PUT
    return parse_symbol(make_symbol(root, 20_000_000 + day, right, int(Decimal(strike) * DOLLAR)))

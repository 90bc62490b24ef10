"""OCC option symbols: root, expiry as YYMMDD, C or P, and the strike in 1/1,000 of a dollar."""

import re
from typing import Final

from beryl.model.dates import to_date
from beryl.model.enums import RIGHT_CALL, RIGHT_PUT
from beryl.model.errors import InputError
from beryl.model.messages import Series
from beryl.model.prices import format_price

_ROOT: Final = re.compile(r"[A-Z0-9]{1,6}")
_SYMBOL: Final = re.compile(r"([A-Z0-9]{1,6})([0-9]{6})([CP])([0-9]{8})")
_STRIKE_UNIT: Final = 10
_CENTURY: Final = 20_000_000


def canonical(symbol: str) -> str:
    """The symbol in capitals, without the spaces that pad its root to six characters."""
    return symbol.replace(" ", "").upper()


def root_of(underlying: str) -> str:
    """The usual root of an underlying: BRKB for BRK.B."""
    return re.sub(r"[^A-Z0-9]", "", underlying.upper())


def make_symbol(root: str, expiry: int, right: int, strike: int) -> str:
    if not _ROOT.fullmatch(root):
        raise InputError(f'root "{root}" is not 1 to 6 capital letters or digits')
    if not 0 < expiry - _CENTURY < 1_000_000:
        raise InputError(f"expiry {to_date(expiry)} is outside the years 2000 to 2099")
    if strike % _STRIKE_UNIT or not 0 < strike // _STRIKE_UNIT < 10**8:
        raise InputError(f"strike {format_price(strike)} is not from 0.001 to 99999.999")
    day, thousandths = str(expiry)[2:], str(strike // _STRIKE_UNIT).zfill(8)
    return f"{root}{day}{'C' if right == RIGHT_CALL else 'P'}{thousandths}"


def parse_symbol(symbol: str, underlying: str = "", series_id: int = 0) -> Series:
    name = canonical(symbol)
    found = _SYMBOL.fullmatch(name)
    if not found or not int(found[4]):
        raise InputError(f'"{symbol[:60]}" is not an OCC symbol such as SPY251001C00500000')
    expiry = _CENTURY + int(found[2])
    try:
        to_date(expiry)
    except InputError:
        raise InputError(f'the expiry in "{symbol}" is not a date') from None
    right = RIGHT_CALL if found[3] == "C" else RIGHT_PUT
    strike = int(found[4]) * _STRIKE_UNIT
    return Series(series_id, name, underlying, found[1], expiry, right, strike)

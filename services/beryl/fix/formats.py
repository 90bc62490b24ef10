"""The text of FIX's types."""

import datetime
from typing import Final

from mypy_extensions import i64

from beryl.model.dates import MILLISECOND, SECOND

SOH: Final = "\x01"

_EPOCH: Final = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_LONGEST_NUMBER: Final = 18
_SECONDS_LENGTH: Final = 17
# A later time reads as this one, so that its stamp fits in 64 bits.
_LAST_SECOND: Final = 9_000_000_000
_KEPT: Final = 256
# Nearly every timestamp shares its second with the one before.
_seconds: Final[dict[str, int]] = {}
_texts: Final[dict[int, str]] = {}


def natural(text: str) -> i64:
    """The value of a run of digits, or -1 for anything else."""
    length: i64 = len(text)
    if not 0 < length <= _LONGEST_NUMBER:
        return -1
    value: i64 = 0
    for index in range(length):
        digit: i64 = ord(text[index]) - 48
        if not 0 <= digit <= 9:
            return -1
        value = value * 10 + digit
    return value


def is_integer(text: str) -> bool:
    return natural(text) >= 0 or (text.startswith("-") and natural(text[1:]) >= 0)


def is_decimal(text: str) -> bool:
    if natural(text) >= 0:
        return True
    whole, _, fraction = text.removeprefix("-").partition(".")
    digits = whole + fraction
    return digits.isascii() and digits.isdigit()


def parse_timestamp(text: str) -> i64:
    """The stamp of YYYYMMDD-HH:MM:SS with up to nine decimals, or -1 for anything else."""
    head = text[:_SECONDS_LENGTH]
    known = _seconds.get(head)
    if known is None:
        if len(_seconds) >= _KEPT:
            _seconds.clear()
        known = _seconds[head] = _parse_seconds(head)
    stamp: i64 = known
    places: i64 = len(text) - _SECONDS_LENGTH - 1
    if stamp < 0 or places < 0:
        return stamp
    fraction = natural(text[_SECONDS_LENGTH + 1 :])
    if fraction < 0 or places > 9 or text[_SECONDS_LENGTH] != ".":
        return -1
    for _ in range(9 - places):
        fraction *= 10
    return stamp + fraction


def format_timestamp(stamp: i64) -> str:
    """To the millisecond, which is as fine as FIX 4.2 goes."""
    millisecond: i64 = stamp // MILLISECOND
    text = _texts.get(millisecond)
    if text is None:
        if len(_texts) >= _KEPT:
            _texts.clear()
        moment = _EPOCH + datetime.timedelta(milliseconds=int(millisecond))
        text = _texts[millisecond] = moment.strftime("%Y%m%d-%H:%M:%S.%f")[:-3]
    return text


def field(tag: int, value: str) -> str:
    """Nothing for an empty value. Whatever the text holds, it stays one field."""
    if not value:
        return ""
    if not value.isprintable():
        value = "".join([each if each.isprintable() else " " for each in value])
    return f"{tag}={value}{SOH}"


def _parse_seconds(text: str) -> int:
    if len(text) != _SECONDS_LENGTH or text[8] + text[11] + text[14] != "-::":
        return -1
    year, month, day = natural(text[:4]), natural(text[4:6]), natural(text[6:8])
    hour, minute, second = natural(text[9:11]), natural(text[12:14]), natural(text[15:])
    try:
        moment = datetime.datetime(year, month, day, hour, minute, tzinfo=datetime.UTC)
    except ValueError:
        return -1
    if not 0 <= second <= 60:
        return -1
    since: int = (moment - _EPOCH) // datetime.timedelta(seconds=1)
    return min(max(since + int(second), 0), _LAST_SECOND) * SECOND

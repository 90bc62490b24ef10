"""Reads the text files that users hand us, however their editor or spreadsheet saved them."""

import codecs
import re
from pathlib import Path

from beryl.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ODD_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")


def read_text(path: Path, limit_mib: int) -> str:
    """The file's text, with plain spaces and with "\\n" at the end of each line."""
    try:
        with path.open("rb") as file:
            data = file.read((limit_mib << 20) + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit_mib << 20:
        raise InputError(f"{path} is larger than the limit of {limit_mib} MiB")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise InputError(f"{path} is a workbook or an archive; save it as plain text or CSV")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not valid {error.encoding} at byte {error.start}") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return _INVISIBLE.sub("", _ODD_SPACES.sub(" ", re.sub(r"\r\r?\n|\r", "\n", text)))


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    head = data[:200]
    if head.count(0) * 3 > len(head):  # Mostly ASCII, in UTF-16 without a mark.
        return data.decode("utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Every word that has a meaning to Beryl is ASCII, so the exact code page does not matter.
        return data.decode("cp1252", errors="replace")

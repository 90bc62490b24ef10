"""One chain, as editors and spreadsheets save it."""

import datetime

import pytest

from beryl.model.errors import InputError
from tests.listings.samples import markets, read

CLEAN = """\
Quote Date,Ticker,Name,Expiry,Type,Strike,Bid,Ask
2025-09-25,XYZ,Société,2025-10-17,call,52.5,1.10,1.20
2025-09-25,XYZ,Société,2025-10-17,put,1500,1450.30,1451.40
"""
EXPECTED = {
    "XYZ251017C00052500": ("XYZ", 110, 120),
    "XYZ251017P01500000": ("XYZ", 145030, 145140),
}
SEMICOLONS = CLEAN.replace(",", ";")
ENCODINGS = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"]
SAVED = {
    **{encoding: CLEAN.encode(encoding) for encoding in ENCODINGS},
    **{f"lines end in {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n")},
    **{f"cells end in {end!r}": CLEAN.replace(",", end) for end in (";", "\t", "|", " , ")},
    "no final newline": CLEAN.rstrip(),
    "capitals": CLEAN.upper(),
    "small letters": CLEAN.lower(),
    "decimal comma": SEMICOLONS.replace(".", ","),
    "grouped with points": SEMICOLONS.replace(".", ",").replace("145", "1.45"),
    "grouped with spaces": SEMICOLONS.replace(".", ",").replace("145", "1\u202f45"),
    "grouped with commas": CLEAN.replace("1450.30", '"$1,450.30"').replace("1500", '"1,500"'),
    "exponent": CLEAN.replace("1500", "1.5E+03"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "formula text": CLEAN.replace("XYZ", '="XYZ"'),
    "titles": "sep=,\nMy options\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "header repeated": CLEAN + CLEAN.splitlines()[0],
    "full-width": CLEAN.replace("XYZ", "\uff38\uff39\uff3a").replace("52.5", "\uff15\uff12.\uff15"),
    "line break in a cell": CLEAN.replace("Société", '"Société\nAnonyme"'),
    "inch marks": CLEAN.replace("Société", '12" Records'),
}


@pytest.mark.parametrize("form", SAVED)
def test_reads_the_same_as_a_clean_file(tmp_path, form):
    chain = read(tmp_path, SAVED[form])
    assert (markets(chain), chain.skipped, chain.notes) == (EXPECTED, [], [])
    assert chain.date == datetime.date(2025, 9, 25)


@pytest.mark.parametrize(
    "expiry",
    [
        *["10/17/2025", "17/10/2025", "10/17/25", "17.10.2025", "17-10-2025", "2025/10/17"],
        *["20251017", "251017", "17-Oct-25", "17OCT2025", "Fri Oct 17 2025", "Oct 17 '25"],
        *['"October 17th, 2025"', "2025-10-17 16:00:00", "2025-10-17T20:00:00Z", "45947"],
        *["1760731200", "1760731200000", "1760731200000000000"],
    ],
)
def test_dates(tmp_path, expiry):
    assert markets(read(tmp_path, CLEAN.replace("2025-10-17", expiry))) == EXPECTED


def expiry_of(folder, cell, **hints):
    chain = read(folder, f"ticker,expiry,type,strike\nXYZ,{cell},call,50\n", **hints)
    return chain.listings()[0].series.expiry


def test_a_date_that_is_a_weekday_both_ways_needs_the_option(tmp_path):
    # Monday 10 March, or Friday 3 October. Options expire on both.
    with pytest.raises(InputError, match=r'"03/10/2025" could have .* give --date-order'):
        expiry_of(tmp_path, "03/10/2025")
    assert expiry_of(tmp_path, "03/10/2025", date_order="mdy") == 20250310
    assert expiry_of(tmp_path, "03/10/2025", date_order="dmy") == 20251003


@pytest.mark.parametrize(
    ("cell", "expiry"),
    [("01/02/2026", 20260102), ("02/01/2026", 20260102), ("03.10.2025", 20251003)],
)
def test_a_weekend_or_dots_settle_the_order(tmp_path, cell, expiry):
    assert expiry_of(tmp_path, cell) == expiry


def test_symbols_settle_the_order(tmp_path):
    chain = read(tmp_path, "symbol,expiry,date\nXYZ251003C00050000,03/10/2025,01/10/2025\n")
    assert chain.date == datetime.date(2025, 10, 1)


def test_a_doubtful_decimal_mark_needs_the_option(tmp_path):
    text = "ticker;expiry;type;strike\nXYZ;2025-10-17;call;1.500\n"
    with pytest.raises(InputError, match=r'"1\.500" could have .* give --decimal'):
        read(tmp_path, text)
    assert list(markets(read(tmp_path, text, decimal="."))) == ["XYZ251017C00001500"]
    assert list(markets(read(tmp_path, text, decimal=","))) == ["XYZ251017C01500000"]

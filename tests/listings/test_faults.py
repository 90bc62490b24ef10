"""Rows that are skipped, and files that are refused."""

import gzip

import pytest

from beryl.listings.reading import read_chains
from beryl.listings.table import MAX_FILE_MIB, MAX_LINE_LENGTH, MAX_LINES
from beryl.model.errors import InputError
from tests.listings.samples import markets, read

HEADER = "date,ticker,expiry,type,strike,bid,ask\n"
GOOD = "2025-09-25,XYZ,2025-10-17,call,50,1.10,1.20\n"
LISTED = {"XYZ251017C00050000": ("XYZ", 110, 120)}


@pytest.mark.parametrize(
    ("row", "cause", "detail"),
    [
        (",XYZ,2025-10-17,call,5O,1,2\n", "bad strike", 'strike "5O" is not a number'),
        (",XYZ,2025-02-30,call,55,1,2\n", "bad expiry", 'expiry "2025-02-30" is not a date'),
        (",XYZ,2025-10-17,future,55,1,2\n", "bad right", '"future" is not call or put'),
        (",,2025-10-17,call,55,1,2\n", "bad symbol", "names no underlying"),
        (",X Y,2025-10-17,call,55,1,2\n", "bad underlying", '"X Y"'),
        (",XYZ,2025-10-17,call,-5,1,2\n", "no OCC symbol fits", "strike -5.00"),
        (",XYZ,2025-10-17,call,100000,1,2\n", "no OCC symbol fits", "strike 100000.00"),
        (",XYZ,2025-10-17,call,1,500,1,2\n", "too many cells", "it has 8 cells"),
        (",XYZ,2025-09-19,call,55,1,2\n", "expired", "expired before 2025-09-25"),
        (",XYZ,2025-10-17,call,50,3,4\n", "repeated", "repeats chain.csv line 2"),
        ("2025-09-24,XYZ,2025-10-17,call,50,3,4\n", "another day", "quoted on 2025-09-24"),
        ("2025-09-25,XYZ,2025-10-17,call,5", "cut short", "the file ends within this row"),
        ("Downloaded on 09-25-2025\n", "bad strike", 'strike "" is not a number'),
    ],
)
def test_a_bad_row_is_counted_and_explained(tmp_path, row, cause, detail):
    chain = read(tmp_path, HEADER + GOOD + row)
    assert markets(chain) == LISTED
    [skipped] = chain.skipped
    assert (skipped.where, skipped.cause) == ("chain.csv line 3", cause)
    assert detail in skipped.detail
    assert chain.explain_skipped() == [f"1 skipped ({cause}); first: {skipped}"]


def test_stray_quotation_marks_spoil_only_their_own_rows(tmp_path):
    stray = '2025-09-25,"XYZ,2025-10-17,put,55,1,2\n'
    chain = read(tmp_path, HEADER + stray + GOOD + stray.replace('"XYZ', 'XYZ"'))
    assert markets(chain) == LISTED
    assert [each.where for each in chain.skipped] == ["chain.csv line 2", "chain.csv line 4"]


@pytest.mark.parametrize("terms", ["2025-10-17,call,56", "2025-11-21,call,55", "2025-10-17,put,55"])
def test_columns_that_contradict_the_symbol(tmp_path, terms):
    rows = f"XYZ251017C00050000,2025-10-17,call,50\nXYZ251017C00055000,{terms}\n"
    chain = read(tmp_path, "symbol,expiry,type,strike\n" + rows)
    assert list(markets(chain)) == list(LISTED)
    assert [each.cause for each in chain.skipped] == ["columns disagree"]


def test_a_gap_in_a_second_symbol_column_invents_no_puts(tmp_path):
    rows = "XYZ251017C00050000,.XYZ251017C50,2025-10-17,50\nXYZ251017C00055000,?,2025-10-17,55\n"
    chain = read(tmp_path, "symbol,streamer,expiry,strike\n" + rows)
    assert (list(markets(chain)), chain.skipped) == ([*LISTED, "XYZ251017C00055000"], [])


def test_a_bad_price_counts_as_none_and_is_noted(tmp_path):
    chain = read(tmp_path, HEADER + GOOD.replace("1.10,1.20", "#REF!,N/A"))
    assert markets(chain) == {"XYZ251017C00050000": ("XYZ", 0, 0)}
    assert chain.notes == [
        'chain.csv: 1 bids or asks are not prices and count as none; first: "#REF!"'
    ]


def test_a_file_without_prices_is_noted(tmp_path):
    chain = read(tmp_path, HEADER.replace("bid,ask", "low,high") + GOOD)
    assert chain.notes == ["chain.csv: no column gives a bid or an ask"]


def test_the_date_picks_a_day_from_a_history(tmp_path):
    text = HEADER + GOOD + GOOD.replace("09-25", "09-26").replace("1.10", "1.15")
    assert markets(read(tmp_path, text, "2025-09-25")) == LISTED
    assert markets(read(tmp_path, text))["XYZ251017C00050000"] == ("XYZ", 115, 120)


def test_several_files_trade_as_of_the_earliest(tmp_path):
    (tmp_path / "a.csv").write_text(HEADER + GOOD)
    (tmp_path / "b.csv").write_text(HEADER + "2020-03-21,ABC,2020-04-17,put,9,1,2\n")
    chain = read_chains([tmp_path / "a.csv", tmp_path / "b.csv"])
    assert (str(chain.trading_date), list(chain.classes)) == ("2020-03-23", ["XYZ", "ABC"])


REFUSED = {
    "has no header": "",
    "no rows below its header": "Expiration Date,Calls,Bid,Ask,Strike,Puts,Bid,Ask\n",
    "no column gives the expiry": HEADER.replace("expiry", "when") + GOOD,
    "no column gives the call or put": HEADER.replace("type", "what") + GOOD,
    "give --underlying": HEADER.replace("ticker", "who") + GOOD,
    'lists no series; chain.csv line 2: strike "x"': HEADER + GOOD.replace("50", "x"),
    "workbook or an archive": gzip.compress((HEADER + GOOD).encode()),
    "is JSON": '[\n {"symbol": "XYZ251017C00050000",\n "bid": 1.1}]',
    "not a text file": HEADER + GOOD + "\0",
    "not valid utf-16": (HEADER + GOOD).encode("utf-16")[:-1],
    "line 2 is longer than the limit of 10,000": HEADER + "," * (MAX_LINE_LENGTH + 1),
    "limit of 1,000,000 lines": HEADER + "\r" * MAX_LINES,
}


@pytest.mark.timeout(20)
@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused(tmp_path, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(tmp_path, REFUSED[cause])
    assert str(refusal.value).startswith(str(tmp_path / "chain.csv"))


def test_a_huge_or_missing_file_is_refused(tmp_path):
    path = tmp_path / "chain.csv"
    with pytest.raises(InputError, match=r"cannot read .* No such file"):
        read_chains([path])
    with path.open("wb") as file:
        file.truncate((MAX_FILE_MIB << 20) + 1)
    with pytest.raises(InputError, match="limit of 64 MiB"):
        read_chains([path])

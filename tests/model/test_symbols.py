import pytest

from beryl.model.enums import RIGHT_CALL, RIGHT_PUT
from beryl.model.errors import InputError
from beryl.model.messages import Series
from beryl.model.symbols import make_symbol, parse_symbol, root_of


@pytest.mark.parametrize(
    ("symbol", "terms"),
    [
        ("SPY251001C00500000", ("SPY", 20251001, RIGHT_CALL, 500_0000)),
        ("F000121P00000001", ("F", 20000121, RIGHT_PUT, 10)),
        ("GOOGL1991231C99999999", ("GOOGL1", 20991231, RIGHT_CALL, 99999_9990)),
    ],
)
def test_symbols_round_trip(symbol, terms):
    assert make_symbol(*terms) == symbol
    assert parse_symbol(symbol, "U", 7) == Series(7, symbol, "U", *terms)


def test_padding_and_case_do_not_matter():
    assert parse_symbol("spy   251001c00500000").symbol == "SPY251001C00500000"
    assert root_of("brk.b") == "BRKB"


@pytest.mark.parametrize(
    "symbol",
    [
        *["", "SPY", "251001C00500000", "TOOLONG251001C00500000", "SPY251001X00500000"],
        *["SPY251001C500", "SPY251001C00000000", "SPY250230C00500000", "SPY251001C00500000\n"],
    ],
)
def test_bad_symbols(symbol):
    with pytest.raises(InputError, match=r"is not (an OCC symbol|a date)"):
        parse_symbol(symbol)


@pytest.mark.parametrize(
    ("root", "expiry", "strike", "fault"),
    [
        ("BRK.B", 20251001, 1_0000, "root"),
        ("SPY", 19991217, 1_0000, "expiry"),
        ("SPY", 21000115, 1_0000, "expiry"),
        ("SPY", 20251001, 0, "strike"),
        ("SPY", 20251001, 1_0005, "strike"),
        ("SPY", 20251001, 100_000_0000, "strike"),
    ],
)
def test_terms_that_no_symbol_fits(root, expiry, strike, fault):
    with pytest.raises(InputError, match=f"^{fault}"):
        make_symbol(root, expiry, RIGHT_CALL, strike)

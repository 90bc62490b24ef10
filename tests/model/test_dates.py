import datetime

import pytest

from beryl.model.dates import date_number, format_duration, parse_duration, to_date
from beryl.model.errors import InputError


def test_dates_are_numbers():
    leap_day = datetime.date(2028, 2, 29)
    assert date_number(leap_day) == date_number(" 2028-02-29 ") == 20280229
    assert to_date(20280229) == leap_day


@pytest.mark.parametrize("text", ["", "01/02/2027", "2027-02-29"])
def test_text_that_is_no_date(text):
    with pytest.raises(InputError, match="write it as 2027-08-20"):
        date_number(text)


@pytest.mark.parametrize("number", [0, -20270101, 20270229, 20271301, 2**62])
def test_numbers_that_are_no_date(number):
    with pytest.raises(InputError, match="YYYYMMDD"):
        to_date(number)


@pytest.mark.parametrize(
    ("given", "nanoseconds", "shown"),
    [
        ("250us", 250_000, "250us"),
        ("100 MS", 10**8, "100ms"),
        ("1.5s", 15 * 10**8, "1500ms"),
        ("2m", 120 * 10**9, "120s"),
        (datetime.timedelta(hours=1), 3600 * 10**9, "3600s"),
    ],
)
def test_durations(given, nanoseconds, shown):
    assert (parse_duration(given), format_duration(nanoseconds)) == (nanoseconds, shown)


@pytest.mark.parametrize("text", ["5", "-1s", "1d", "s"])
def test_bad_durations(text):
    with pytest.raises(InputError, match="is not a duration"):
        parse_duration(text)

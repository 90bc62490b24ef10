"""What the scenarios cannot reach of the calendar, since they all begin on one day."""

from beryl import Exchange


def test_the_day_after_thanksgiving_ends_at_one():
    exchange = Exchange("2027-11-26")
    symbols = []
    for underlying in "XYZ", "SPY":
        exchange.list_class(underlying)
        symbols.append(exchange.list_series(underlying, "2027-12-17", "call", 50))
    exchange.set_setting("hours", "calendar")
    states = []
    for duration in "209m", "1m", "15m":
        exchange.advance(duration)
        states.append([exchange.book(each).state for each in symbols])
    assert states == [["open", "open"], ["closed", "open"], ["closed", "closed"]]

"""Who may correct a trade and when, and who is told. The rulings are in the scenarios."""

from decimal import Decimal

import pytest

from beryl import AccessError, Exchange, InputError
from beryl.backoffice.errors import allowance, least_error
from beryl.model import enums as e
from beryl.model.prices import parse_price
from tests.backoffice.days import open_day, trade
from tests.support.exchanges import CALL


def erroneous(exchange, **terms):
    """An ISO pays 1.60 through an offer of 1.10."""
    exchange.away_quote(CALL, (10, "1.00"), (10, "1.10"))
    exchange.member("A").order(CALL, "sell", 5, "1.60")
    return exchange.member("B").order(CALL, "buy", 5, "1.60", iso=True, **terms).fills[0].trade_id


@pytest.mark.parametrize(
    ("theoretical", "obvious", "catastrophic"),
    [
        ("1.99", "0.25", "0.50"),
        ("2.00", "0.40", "1.00"),
        ("5.00", "0.40", "1.00"),
        ("5.01", "0.50", "1.50"),
        ("20.00", "0.80", "2.00"),
        ("50.00", "1.00", "2.50"),
        ("100.00", "1.50", "3.00"),
        ("100.01", "2.00", "4.00"),
    ],
)
def test_the_bands(theoretical, obvious, catastrophic):
    grounds = e.GROUND_OBVIOUS, e.GROUND_CATASTROPHIC
    least = [least_error(parse_price(theoretical), each) for each in grounds]
    assert least == [parse_price(obvious), parse_price(catastrophic)]


def test_the_allowance_grows_with_price_and_size():
    sizes = 50, 51, 250, 251, 1000, 1001
    assert [allowance(29_900, each) // 100 for each in sizes] == [15, 30, 30, 38, 38, 45]
    assert allowance(30_000, 1) == 3000


def test_a_party_asks_and_everyone_is_told_once():
    exchange = open_day(None)
    id = erroneous(exchange)
    drop, feed, public = exchange.clearing_trades(), exchange.subscribe("top"), exchange.watch()
    list(feed), list(public)
    made = exchange.member("B").review(id)
    assert (made.ruling, made.theoretical_price, made.price) == (
        "adjusted",
        Decimal("1.10"),
        Decimal("1.25"),
    )
    assert exchange.member("A").review(id) == made and made.author == ""
    assert [(each.mpid, each.kind, str(each.last_price), each.reason) for each in drop] == [
        (mpid, "adjusted", "1.25", "obvious-error") for mpid in "AB"
    ]
    for updates in feed, public:
        assert [(s.trade_id, s.condition, s.volume) for s in updates] == [(id, "adjusted", 5)]
    assert exchange.nullify(id) == exchange.nullify(id)
    assert [(each.kind, str(each.last_price)) for each in drop] == [("nullified", "1.25")] * 2
    assert [(each.condition, each.volume) for each in public] == [("nullified", 0)]
    assert [each.ruling for each in exchange.corrections()] == ["adjusted", "nullified"]
    with pytest.raises(InputError, match="has been nullified"):
        exchange.adjust(id, "1.00")


@pytest.mark.parametrize(
    ("origin", "catastrophic", "last"),
    [("firm", False, "15m"), ("customer", False, "30m"), ("firm", True, "23h")],
)
def test_a_member_must_ask_in_time_and_the_operator_need_not(origin, catastrophic, last):
    exchange = open_day(None)
    id = erroneous(exchange, origin=origin)
    exchange.advance(last)
    in_time = Exchange.restore(exchange.snapshot())
    assert in_time.member("B").review(id, catastrophic=catastrophic).ruling == "adjusted"
    exchange.advance("1ms")
    with pytest.raises(InputError, match="the time to ask ended"):
        exchange.member("B").review(id, catastrophic=catastrophic)
    assert exchange.review(id).ruling == "adjusted"


def test_what_a_member_may_not_do():
    exchange = open_day(None)
    id = trade(exchange)
    for mpid, asked in ("M", id), ("B", id + 1000), ("B", id + 7), ("B", -5):
        with pytest.raises(InputError, match="you have no option trade"):
            exchange.member(mpid).review(asked)
    with pytest.raises(AccessError):
        exchange.member("B").review(id, theoretical_price="0.10")
    with pytest.raises(InputError, match="one side of your own"):
        exchange.member("B").reallocate(id, "sell", clearing_firm="X")
    with pytest.raises(InputError, match="whole cents"):
        exchange.adjust(id, "1.005")


def test_a_change_of_clearing_is_told_to_its_own_side_alone():
    exchange = open_day(None)
    id, drop = trade(exchange, account="fund"), exchange.clearing_trades()
    for _ in range(2):
        exchange.member("B").reallocate(id, clearing_firm="NEW", closing=True)
    exchange.adjust(id, "0.90")
    assert [(r.mpid, r.kind, r.account, r.clearing_firm, r.closing) for r in drop] == [
        ("B", "reallocated", "fund", "NEW", True),
        ("A", "adjusted", "", "", False),
        ("B", "adjusted", "fund", "NEW", True),
    ]


def test_a_trade_can_be_corrected_after_a_move_and_until_the_next_day_ends():
    exchange = open_day(None)
    first, second = trade(exchange), trade(exchange)
    exchange.move_class("XYZ", 1)
    for id in first, second:
        exchange.close_trading()
        exchange.open_trading()
        exchange = Exchange.restore(exchange.snapshot())
        if id == first:
            assert exchange.nullify(id).ruling == "nullified"
    with pytest.raises(InputError, match="this trading day or the last"):
        exchange.nullify(second)
    assert exchange.corrections() == []

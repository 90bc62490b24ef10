"""Who may correct a trade and when, and who is told. The rulings are in the scenarios."""

from decimal import Decimal

import pytest

from beryl import AccessError, Exchange, InputError
from beryl.backoffice.errors import allowance, least_error
from beryl.model import enums as e
from beryl.model.prices import parse_price
from tests.backoffice.days import open_day, trade
from tests.support.exchanges import CALL, PUT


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
        with pytest.raises(InputError, match="there is no option trade"):
            exchange.member(mpid).review(asked)
    with pytest.raises(AccessError):
        exchange.member("B").review(id, theoretical_price="0.10")
    with pytest.raises(InputError, match="name one side"):
        exchange.member("B").reallocate(id, "sell", clearing_firm="X")
    with pytest.raises(InputError, match="to change"):
        exchange.member("B").reallocate(id)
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


def test_a_correction_after_a_move_does_not_say_that_a_live_order_is_done():
    exchange = open_day(None)
    exchange.member("A").order(CALL, "sell", 10, "1.00")
    [fill] = exchange.member("B").order(CALL, "buy", 4, "1.00").fills
    exchange.move_class("XYZ", 1)
    exchange.nullify(fill.trade_id)
    assert exchange.member("A").take_reports()[-1].leaves == 6


def test_one_party_cannot_use_up_the_others_review():
    exchange = open_day(None)
    id = erroneous(exchange)
    with pytest.raises(InputError, match="at most 20 times"):
        for number in range(21):
            exchange.member("A").reallocate(id, account=str(number))
    assert exchange.member("B").reallocate(id, account="b").ruling == "reallocated"
    assert exchange.member("B").review(id).ruling == "adjusted"


def test_asking_again_does_not_undo_the_operators_ruling():
    exchange = open_day(None)
    exchange.member("B").cross("prime", PUT, "buy", 50, "1.00")
    exchange.advance("1s")
    id = exchange.member("B").take_reports()[-1].trade_id
    assert exchange.member("B").review(id).ruling == "referred"
    assert exchange.review(id, theoretical_price="1.00").ruling == "stands"
    rulings = {exchange.member("B").review(id, catastrophic=n % 2).ruling for n in range(6)}
    assert rulings == {"stands"} and len(exchange.corrections()) == 3


def crossed_spread(exchange):
    """A fill of each of its two legs."""
    exchange.member("A").cross("prime", [(1, CALL), (-1, PUT)], "buy", 5, "1.50")
    exchange.advance("1s")
    fills = {each.symbol: each for each in exchange.member("A").take_reports()}
    return fills[CALL], fills[PUT]


def test_a_leg_that_has_been_adjusted_undoes_no_other():
    exchange = open_day(None)
    exchange.away_quote(CALL, (10, "1.00"), (10, "1.10"))
    exchange.away_quote(PUT, (10, "0.05"), (10, "0.10"))
    call, put = crossed_spread(exchange)
    unadjusted = Exchange.restore(exchange.snapshot())
    assert unadjusted.review(put.trade_id).ruling == "nullified"
    exchange.adjust(call.trade_id, "1.10")
    assert exchange.review(put.trade_id).ruling == "stands"


def test_the_operator_prices_each_referred_leg_in_turn():
    exchange = open_day(None)
    legs = crossed_spread(exchange)
    rulings = [exchange.review(e.trade_id, theoretical_price=e.last_price).ruling for e in legs]
    assert rulings == ["referred", "stands"]


def test_the_deadline_follows_the_trades_own_day():
    exchange = open_day(None)
    exchange.close_trading()
    exchange.open_trading()
    id = erroneous(exchange)
    exchange.advance("24h")
    assert exchange.member("B").review(id, catastrophic=True).ruling == "adjusted"

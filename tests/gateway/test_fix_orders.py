"""Trading by FIX on a running exchange."""

import pytest

from tests.support.fix import leg, series


@pytest.fixture
def market(live):
    """Two series that a maker quotes at 2.00 to 2.20 and at 1.00 to 1.20."""
    listed, maker = live.new_class(series=2), live.client(live.new_member("rmm"))
    maker.set_arm("", 100_000)
    for symbol, dollars in zip(listed.symbols, "21", strict=True):
        maker.quote(symbol, (100, f"{dollars}.00"), (100, f"{dollars}.20"))
    return listed


def spread(market, sign=1):
    low, high = market.symbols
    return f"555=2|{leg(high, -sign, '654=short|564=C')}|{leg(low, sign, '654=long|564=O')}"


def test_an_orders_life(live):
    symbol, member, other = live.new_class().symbol, live.fix(), live.client()
    mpid, terms = member.port.mpid, series(symbol)
    member.order("a", symbol, "buy", 10, "1.05", "59=1|204=0|77=C|1=fund|439=CLR|440=77|21=1")
    echo = f"57={mpid}|{terms}|54=1|40=2|59=1|204=0|77=C|1=fund|439=CLR|440=77"
    order_id = member.expect(f"35=8|11=a|20=0|150=0|39=0|38=10|44=1.05|151=10|14=0|6=0|{echo}")[37]
    [sale] = other.order(symbol, "sell", 3, "1.00").fills
    fill = f"150=1|39=1|32=3|31=1.05|151=7|14=3|6=1.05|1003={sale.trade_id}|9730=M"
    member.expect(f"11=a|37={order_id}|{fill}|{echo}")

    other.order(symbol, "sell", 4, "1.06")
    member.send("G", f"11=b|41=a|{terms}|54=1|38=12|40=2|44=1.06")
    member.expect(f"11=b|41=a|37={order_id}|150=5|39=1|38=12|44=1.06|151=9|14=3|{echo}")
    member.expect("11=b|150=1|39=1|32=4|31=1.06|151=5|14=7|6=1.05571429|9730=T")
    member.ask("H", "11=b", "35=8|20=3|17=0|150=1|39=1|151=5|14=7|6=1.05571429")
    member.ask("F", f"11=c|41=b|{terms}|54=1", "11=c|41=b|150=4|39=4|151=0|14=7|6=1.05571429")
    member.ask("F", "11=d|41=b", f"35=9|11=d|41=b|37={order_id}|39=4|434=1|102=0")
    member.ask("F", "11=e|41=never", "35=9|37=NONE|39=8|102=1")
    member.ask("H", "11=b", "20=3|39=4|14=7|6=1.05571429")


def test_a_market_order_and_what_is_left_of_an_ioc(live, market):
    member, terms = live.fix(), series(market.symbol)
    member.ask("D", f"11=m|55={market.symbol}|54=2|38=5|40=1", f"150=0|40=1|44=|{terms}")
    member.expect("150=2|39=2|31=2.00|151=0")
    member.order("i", market.symbol, "buy", 130, "2.2000", "59=3")
    member.expect("150=0|59=3")
    member.expect("150=1|39=1|32=100")
    member.expect("150=4|39=4|151=0|14=100|6=2.20|9210=unfilled")


@pytest.mark.parametrize(
    ("old", "new", "answer"),
    [
        ("202=50", "202=51", "103=1|9210=unknown-series"),
        ("|202=50", "", "103=1|9210=unknown-series"),
        ("205=20", "205=32", "103=1"),
        ("38=1", "38=1.5", "103=0|9210=bad-size"),
        ("38=1", "38=20000", "103=3|9210=order-size"),
        ("|44=1", "", "103=0|9210=bad-price"),
        ("44=1", "44=1.001", "103=0|9210=bad-price"),
        ("44=1", "44=1|59=9|9385=7", "103=4|9210=no-auction"),
        ("44=1", "44=1|18=X", "103=0|9210=bad-instruction"),
        ("44=1", "44=1|1=" + "x" * 41, "103=0|9210=bad-instruction"),
        ("11=b", "11=a", "103=6|9210=duplicate-id"),
        ("11=b", "11=caf\xe9", "11=caf\xe9|9210=bad-id"),
        ("11=b", "50=OTHER|11=b", "9210=not-permitted"),
    ],
)
def test_a_rejection_says_why(live, old, new, answer):
    symbol, member = live.new_class().symbol, live.fix()
    text = f"11=b|{series(symbol)}|54=1|38=1|40=2|44=1"
    member.ask("D", text.replace("11=b", "11=a"), "150=0")
    assert member.ask("D", text.replace(old, new), f"35=8|150=8|39=8|37=NONE|151=0|{answer}")[58]
    member.has_no_more()


def test_instructions_reach_the_engine(live):
    symbol, member, lead = live.new_class().symbol, live.fix(), live.new_member("lmm")
    for id, more in (
        ("p", "18=6"),
        ("q", "76=PO"),
        ("d", "76=DNR|9732=Y"),
        ("l", f"204=0|76={lead.mpid}"),
    ):
        member.order(id, symbol, "buy", 1, "1.00", more)
        member.expect("150=0")
    orders = live.client(member.port).open_orders()
    assert [(e.post_only, e.dnr, e.attributable) for e in orders] == [
        *[(True, False, False)] * 2,
        (False, True, True),
        (False, False, False),
    ]
    for changed in "54=2", "54=1|59=1":
        replace = f"11=r|41=p|{series(symbol)}|38=1|40=2|44=1.01|{changed}"
        member.ask("G", replace, "35=9|11=r|41=p|39=0|434=2|102=2|9210=bad-instruction")


def test_a_session_hears_only_of_its_own_orders_and_requests(live):
    symbol, member = live.new_class().symbol, live.fix()
    colleague = live.client(member.port)
    colleague.order(symbol, "sell", 5, "1.00", id="theirs")
    member.order("ours", symbol, "buy", 2, "1.00")
    member.expect("11=ours|150=0")
    member.expect("11=ours|150=2")
    member.ask("F", "11=c|41=theirs", "11=c|41=theirs|150=4|14=2")
    member.order("rests", symbol, "buy", 2, "1.00")
    member.expect("150=0")
    colleague.cancel("rests")
    member.expect("11=rests|41=|150=4")
    member.ask("8", "37=1|17=1|20=0|150=0|39=0|55=X|54=1|151=0|14=0|6=0", "35=j|372=8|380=3")
    member.has_no_more()


def test_a_spread_is_replaced_and_fills_with_its_legs(live, market):
    member, (low, high) = live.fix(), market.symbols
    member.send("AB", f"11=s|{spread(market, -1)}|38=4|40=2|44=-1.10")
    booked = member.expect(f"150=0|55={market.underlying}|167=MLEG|442=3|44=-1.10|555=2")
    assert (booked.all(654), booked.all(624)) == (["long", "short"], ["2", "1"])
    member.ask("AC", f"11=t|41=s|{spread(market)}|38=4|40=2|44=1", "35=9|9210=bad-instruction")
    member.ask("AC", "11=t|41=s|38=5|40=2|44=-0.80", "11=t|150=5|39=5|44=-0.80")
    whole = "11=t|150=2|39=2|38=5|14=5|151=0|6=-0.80"
    member.expect(f"{whole}|442=3|32=5|31=-0.80")
    member.expect(f"{whole}|442=2|{series(low)}|54=2|32=5|31=2.00|654=long|77=O")
    member.expect(f"{whole}|442=2|{series(high)}|54=1|32=5|31=1.20|654=short|77=C")


def test_a_stock_leg_fills_in_shares_and_a_failed_one_cancels_the_trade(live, market):
    member, other, stock = live.fix(), live.client(), market.underlying
    live.admin.underlying_quote(stock, (100, "50.00"), (100, "50.10"))
    legs = f"555=2|{leg(market.symbol, 1)}|600={stock}|608=ES|623=100|624=5"
    member.ask("AB", f"11=s|{legs}|38=2|40=2|44=-47.95", "150=0")
    other.order([(1, market.symbol), (-1, stock)], "sell", 1, "-47.95")
    member.expect("442=3|14=1")
    member.expect("442=2|167=OPT|32=1")
    member.expect(f"442=2|55={stock}|167=CS|54=2|32=100|14=1|151=1")
    live.admin.set_setting("simulated-broker-rejects", "on")
    try:
        other.order([(1, market.symbol), (-1, stock)], "sell", 1, "-47.95")
        for fill in member.expect("20=0|442=3"), member.expect("20=0|442=2"):
            member.expect(f"20=1|19={fill[17]}|1003={fill[1003]}|442={fill[442]}|9210=stock-leg")
    finally:
        live.admin.set_setting("simulated-broker-rejects", "off")


def test_a_prime_and_a_response_that_names_it(live, market):
    member, responder, terms = live.fix(), live.fix(), series(market.symbol)
    feed = live.client().subscribe("admin", market.underlying)
    next(feed)
    sides = "552=2|54=1|11=agency|38=50|204=0|1=jones|54=2|11=contra|38=50|204=1"
    live.admin.set_setting("prime-timer", "1s")
    try:
        member.ask("s", f"548=x1|549=2|{sides}|{terms}|44=2.10", "11=agency|150=0|548=x1|1=jones")
    finally:
        live.admin.set_setting("prime-timer", "100ms")
    member.expect("11=contra|150=0|548=x1|54=2|1=")
    auction = next(each for each in feed if hasattr(each, "auction_id"))
    responder.order("r", market.symbol, "sell", 20, "2.08", f"59=9|9385={auction.auction_id}")
    responder.expect("150=0|59=9")
    responder.expect("150=2|31=2.08")
    reports = [member.read() for _ in range(4)]
    [each for each in reports if each[11] == "agency"][-1].has("39=2|14=50|6=2.092")
    [each for each in reports if each[11] == "contra"][-1].has("39=4|14=30")


def test_a_multileg_cross_and_one_that_is_rejected_on_every_side(live, market):
    member = live.fix()
    sides = "552=3|54=1|11=a|38=9|204=0|54=2|11=b|38=4|204=0|54=2|11=c|38=5|204=0"
    member.send("s", f"548=x|549=6|{sides}|{series(market.symbol)}|44=2.10")
    rejections = [
        member.expect(f"150=8|548=x|{e}") for e in ("11=a|54=1", "11=b|38=4", "11=c|54=2")
    ]
    assert len({each[17] for each in rejections}) == 3
    pair = "552=2|54=1|11=d|38=9|204=0|54=2|11=e|38=9|204=0|77=C"
    member.send("As", f"548=y|549=4|{pair}|{spread(market)}|44=1.00")
    reports = [member.read().has("548=y") for _ in range(8)]
    assert sorted((e[11], e[442], e[54], e[77]) for e in reports if e[150] == "2") == [
        *[("d", "2", "1", "O"), ("d", "2", "2", "C"), ("d", "3", "1", "O")],
        *[("e", "2", "1", "C"), ("e", "2", "2", "C"), ("e", "3", "2", "C")],
    ]


@pytest.mark.parametrize(
    ("type", "gone"),
    [(31, "abcd"), (32, "bd"), (33, "ac"), (34, "ab"), (35, "b"), (36, "a"), (37, "abcd")],
)
def test_mass_cancel(live, type, gone):
    member, classes = live.fix(), [live.new_class(shard) for shard in (0, 1)]
    sibling = live.client(live.new_member(firm=member.port.mpid))
    sibling.order(classes[0].symbol, "buy", 1, "1.00")
    for index, id in enumerate("abcd"):
        member.order(id, classes[index // 2].symbol, "buy", 1, "1.00", f"59={index % 2}")
        member.expect("150=0")
    member.send("F", f"11=all|9100={type}|55={classes[0].underlying}")
    assert sorted(member.expect("150=4|9210=mass-cancel")[11] for _ in gone) == list(gone)
    member.expect(f"35=CB|9210=done|11=all|533={len(gone) + (type == 37)}")
    assert bool(sibling.open_orders()) == (type != 37)
    member.ask("F", "11=x|9100=34|55=NOSUCH", "35=9|11=x|102=2")


def test_mass_quotes_their_fills_arm_and_reentry(live):
    listed, port = live.new_class(series=2), live.new_member("rmm")
    maker, taker, (one, two) = live.fix(port), live.client(), map(series, listed.symbols)
    entries = f"299=e1|{one}|132=1.00|134=10|133=1.20|135=10|299=e2|{two}|133=1.20|135=3"
    maker.send("i", f"117=q1|296=1|302=s|295=2|{entries}")
    maker.expect("35=b|117=q1|297=0|302=s|295=1|299=e2|54=2|9212=bad-size")
    live.client(port).set_arm(listed.underlying, 50)
    maker.expect("35=CB|9210=setting")
    taker.order(listed.symbol, "buy", 6, "1.20")
    maker.expect(f"35=8|11=|150=1|{one}|54=2|32=6|31=1.20|151=4")
    news = {each[35]: each for each in (maker.read(), maker.read())}
    news["b"].has("297=1|9210=arm|295=2")
    news["CB"].has(f"9210=arm|9211={port.mpid}|311={listed.underlying}")
    requote = f"117=q2|296=1|302=s|295=1|299=e|{one}|132=1.00|134=10"
    maker.ask("i", requote, "297=5|9212=reentry-required")
    maker.ask("F", f"11=r|9100=41|55={listed.underlying}", "35=CB|9210=done|11=r")
    maker.ask("i", requote, "297=0|296=")
    maker.ask("i", requote.replace("202=50", "202=99"), "117=q2|297=5|9210=unknown-series")
    maker.ask("F", "11=c|9100=40", "35=b|297=1|9210=mass-cancel|54=1")
    maker.expect("35=CB|11=c|533=1")


def test_rpm_applies_and_is_told_of(live):
    symbol, member = live.new_class().symbol, live.fix()
    live.admin.set_rpm(member.port.mpid, "orders", 1, "60s")
    member.expect("35=CB|9210=setting")
    member.order("a", symbol, "buy", 1, "1.00")
    member.expect("150=0")
    member.order("b", symbol, "buy", 1, "1.00")
    news = {each[35]: each for each in (member.read(), member.read())}
    news["8"].has("11=b|103=3|9210=rpm")
    news["CB"].has("9210=rpm")


def test_a_drop_copy_has_its_firms_fills_and_nothing_else(live, market):
    trader, stranger = live.client(), live.client()
    drop = live.fix(live.new_port("drop", firms=[trader.mpid]))
    sibling = live.client(live.new_member(firm=trader.mpid))
    trader.order(market.symbol, "buy", 1, "2.10", id="rests", account="fund")
    stranger.order(market.symbol, "sell", 2, "2.00")
    drop.expect(f"35=8|57={trader.mpid}|11=rests|150=2|31=2.10|1=fund")
    sibling.order([(1, market.symbols[0]), (-1, market.symbols[1])], "sell", 1, "0.80")
    for symbol in market.symbols:
        drop.expect(f"57={sibling.mpid}|442=2|{series(symbol)}")
    drop.order("x", market.symbol, "buy", 1, "2.00")
    drop.expect("35=j|380=3")


def test_a_cancel_finds_an_order_whose_id_was_first_used_in_vain(live):
    symbol, member = live.new_class().symbol, live.fix()
    member.order("re", symbol[:-4] + "9999", "buy", 1, "1.00")
    member.expect("150=8|9210=unknown-series")
    member.order("re", symbol, "buy", 1, "1.00")
    member.expect("150=0")
    member.ask("F", "11=c|41=re", "35=8|150=4")


def test_the_gateways_own_rejections_leave_the_order_as_it_stands(live):
    symbol, member = live.new_class().symbol, live.fix()
    member.order("a", symbol, "buy", 5, "1.00")
    open = f"35=9|37={member.expect('150=0')[37]}|39=0|102=2"
    member.ask("G", f"11=b|41=a|{series(symbol)}|54=1|38=5|40=2|44=1.0500000001", open)
    member.ask("G", f"11=b|41=a|{series(symbol)}|54=1|38=5|40=1", open)
    member.ask("F", f"11={'x' * 41}|41=a", open)
    member.ask("F", f"11=c|41=a|55={symbol[:-4]}9999", open)
    member.order("p", symbol, "buy", 5, "1.000001", "77=C|1=fund")
    member.expect(f"150=8|9210=bad-price|77=C|1=fund|{series(symbol)}")
    member.order("x" * 2000, symbol, "buy", 5, "1.00")
    member.expect("35=3|371=11|373=5")


def test_a_possible_resend_takes_effect_once(live):
    symbol, member = live.new_class().symbol, live.fix()
    order = f"97=Y|11=a|{series(symbol)}|54=1|38=5|40=2|44=1.00"
    member.ask("D", order, "20=0|150=0")
    member.ask("D", order, "20=3|11=a|39=0|151=5")


def test_a_status_is_never_older_than_the_reports_before_it(live):
    symbol, member, other, count = live.new_class().symbol, live.fix(), live.client(), 60
    member.order("a", symbol, "buy", count, "1.00")
    member.expect("150=0")
    for _ in range(count):
        member.send("H", "11=a")
        other.order(symbol, "sell", 1, "1.00")
    filled = [int(member.read()[14]) for _ in range(2 * count)]
    assert filled == sorted(filled) and filled[-1] == count


def test_types_that_are_not_supported(live):
    member = live.fix(logon="108=30|384=1|372=D|385=S")
    member.ask("Q", "37=1|17=1|127=A|55=X|54=1", "35=j|372=Q|380=3")
    member.send("j", "372=8|380=0")
    member.ask("ZZ", "", "35=3|373=11")

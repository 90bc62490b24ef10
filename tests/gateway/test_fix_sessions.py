"""FIX sessions on a running exchange: who may log on, and what survives each kind of break."""

import itertools
import socket

import pytest

from beryl.gateway.fix.acceptor import LOGON_SECONDS
from tests.support.fix import Member, series
from tests.support.running import Port, port_of
from tests.support.waiting import PATIENCE, until


def test_a_refused_logon_says_why(live):
    port, address = live.new_member(), live.fix_addresses[0]
    for who, more, fault in (
        (Port("", "", "wrong"), "108=30", "Password (554) is missing or unknown"),
        (live.initial_port("viewer"), "108=30", "lacks the trading or quoting or drop role"),
        (live.new_port("trading", port.mpid, allow="10.0.0.0/8"), "108=30", "may not use port"),
        (port, "108=0", "HeartBtInt (108) must be from 1 to 300"),
    ):
        with Member(who) as member:
            assert fault in member.log_on(address, more).has("35=5")[58]
            assert member.read() is None


def test_a_session_has_one_connection_at_a_time_on_any_gateway(live):
    first = live.fix()
    with Member(first.port) as twin, Member(first.port, "OTHER") as other:
        twin.next_out = 2
        assert twin.log_on(live.fix_addresses[1]) is None
        other.log_on(live.fix_addresses[1]).has("35=A|34=1")
    first.ask("1", "112=x", "35=0|34=2")
    first.ask("5", "", "35=5|34=3")
    assert first.read() is None
    first.log_on(live.fix_addresses[1]).has("35=A|34=4")
    live.admin.remove_port(first.port.name)
    assert "has been removed" in first.expect("35=5")[58]


def test_the_limits_on_size_and_on_the_wait_for_a_logon(live):
    with socket.create_connection(("127.0.0.1", port_of(live.fix_addresses[0])), PATIENCE) as idle:
        member = live.fix()
        member.write(b"8=FIX.4.2\x019=99999999\x01")
        assert "at most 65536 bytes" in member.expect("35=5")[58]
        silent = live.fix(logon="108=1")
        assert [each[35] for each in iter(silent.read, None)] == ["0", "1"]
        assert LOGON_SECONDS < PATIENCE and idle.recv(1) == b""


def test_what_happened_while_away_comes_as_new_and_a_reset_keeps_it(live):
    symbol, member, other = live.new_class().symbol, live.fix(), live.client()
    member.order("a", symbol, "buy", 5, "1.00")
    member.expect("150=0")
    member.ask("5", "", "35=5")
    other.order(symbol, "sell", 1, "1.00")
    member.next_out = 1
    assert "too low" in member.log_on(live.fix_addresses[0]).has("35=5")[58]
    member.next_out = 1
    member.log_on(live.fix_addresses[1], "108=30|141=Y").has("35=A|34=1|141=Y")
    member.expect("34=2|11=a|150=1|43=")
    member.order("b", symbol, "buy", 5, "1.00")  # Its MsgSeqNum was "a"'s.
    member.expect("34=3|11=b|150=0")
    member.ask("2", "7=1|16=0", "35=4|34=1|36=2")
    member.expect("34=2|43=Y|11=a|150=1")


def test_a_long_resend_spans_pages_segments_and_the_keepers_death(live):
    symbol, member, count = live.new_class().symbol, live.fix(), 3000
    for number in range(count):
        member.order(number, symbol, "buy", 1, "1.00", "59=3")
    first = [member.read() for _ in range(2 * count)]
    live.admin.take_snapshots()
    live.kill("fix-0")
    member.send("2", "7=10|16=0")
    for old in first[8:]:
        member.expect(f"34={old[34]}|43=Y|122={old[52]}|17={old[17]}")
    member.ask("2", "7=5000|16=5000", "34=5000|43=Y")
    member.has_no_more()


def test_requests_in_flight_when_a_gateway_dies_each_have_one_effect_and_one_answer(live):
    stuck, well, member = live.new_class(shard=1), live.new_class(shard=0), live.fix()
    texts = [
        f"11=stuck|{series(stuck.symbol)}|54=1|38=1|40=2|44=1",
        f"11=well|{series(well.symbol)}|54=1|38=1|40=2|44=1",
        "11=refused|55=NOSUCH|54=1|38=1|40=2|44=1",
        "11=invalid",
    ]
    with live.frozen(stuck.source):
        for text in texts:
            member.send("D", text)
        assert {member.read().get(11) for _ in range(3)} == {"well", "refused", None}
        live.kill("gateway-0")
    member.log_on(live.fix_addresses[1]).has("35=A|34=5")
    member.expect("35=2|7=2")
    for number, text in enumerate(texts, 2):
        member.send("D", text, number)
    member.expect("11=stuck|150=0")
    member.has_no_more()
    assert sorted(each.id for each in live.client(member.port).open_orders()) == ["stuck", "well"]


def test_a_frozen_gateway_loses_its_sessions_and_is_fenced(live):
    symbol, old = live.new_class().symbol, live.fix()
    with Member(old.port) as new:
        with live.frozen("gateway-0"):

            def log_on():
                new.next_out = 2
                return new.log_on(live.fix_addresses[1])

            until(log_on).has("35=A|34=2")
            new.order("a", symbol, "buy", 1, "1.00")
            new.expect("34=3|150=0")
        assert old.read() is None
        new.has_no_more()


@pytest.mark.parametrize(("logon", "left"), [("", ["plain", "gtc"]), ("9001=Y", ["gtc"])])
@pytest.mark.parametrize("logs_out", [True, False])
def test_cancel_on_disconnect(live, logon, left, logs_out):
    symbol, member = live.new_class().symbol, live.fix(logon=f"108=30|{logon}")
    for id, more in ("plain", ""), ("marked", "18=o"), ("gtc", "18=o|59=1"):
        member.order(id, symbol, "buy", 1, "1.00", more)
        member.expect("150=0")
    watcher = live.client(live.new_port("trading", member.port.mpid))
    live.admin.set_setting("loss-of-communication", "1s")
    try:
        member.send("5") if logs_out else member.close()
        until(lambda: [each.id for each in watcher.open_orders()] == left, "the cancellations")
    finally:
        live.admin.set_setting("loss-of-communication", "10s")
    told = [each for each in iter(member.read, None) if each[35] == "8"] if logs_out else []
    member.log_on(live.fix_addresses[0]).has("35=A")
    reports = (each for each in iter(member.read, None) if each[35] == "8")
    told += itertools.islice(reports, 3 - len(left) - len(told))
    assert {each.has("150=4|9210=disconnect")[11] for each in told} == {"plain", "marked"} - {*left}


def test_refused_logons_do_not_put_off_cancel_on_disconnect(live):
    symbol, member = live.new_class().symbol, live.fix(logon="108=30|9001=Y")
    member.order("a", symbol, "buy", 5, "1.00")
    member.expect("150=0")
    member.close()
    watcher = live.client(member.port)

    def is_cancelled():
        member.next_out = 1
        member.log_on(live.fix_addresses[0], "108=30|9001=Y")
        return not watcher.open_orders()

    until(is_cancelled)

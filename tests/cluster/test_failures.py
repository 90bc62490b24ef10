"""kill -9 of one part of a running exchange: nothing is lost or doubled, and clients carry on."""

from decimal import Decimal

import pytest

from beryl import AccessError, Level, Top
from tests.support.commands import beryl
from tests.support.load import Load, assert_journals_verify
from tests.support.waiting import PATIENCE


@pytest.mark.parametrize("part", ["shard-0", "gateway-0", "coordinator"])
def test_a_part_is_killed_under_load(live, part):
    before = live.process_of(part)
    with Load(live) as load:
        load.advance()
        before.kill()
        load.advance()
        live.until_whole()
        load.advance()
    assert live.process_of(part) != before
    assert load.unanswered == {"buy": [], "sell": []}
    load.check(live)


def test_every_source_is_killed_at_once_after_a_snapshot(live):
    processes = [live.process_of(name) for name in live.sources()]
    with Load(live) as load:
        load.advance()
        live.admin.take_snapshots()
        load.advance()
        for process in processes:
            process.kill()
        load.advance()
        live.until_whole()
    assert load.unanswered == {"buy": [], "sell": []}
    load.check(live)
    assert_journals_verify(live.folder)


def test_while_a_shard_is_down_the_other_trades_and_its_own_requests_wait(live):
    lost, well = live.new_class(shard=1), live.new_class(shard=0)
    client, maker = live.client(), live.client(live.new_member("rmm"))
    client.order(lost.symbol, "buy", 5, "1.00", id="before")
    feed = client.watch(lost.underlying)
    assert next(feed).bid.size == 5

    with live.frozen(lost.source) as shard:
        cancel = client.nowait.cancel("before")
        order = client.nowait.order(lost.symbol, "buy", 7, "1.01")
        bulk = maker.nowait.quotes([(each.symbol, "sell", 10, "2.00") for each in (lost, well)])
        assert client.order(well.symbol, "buy", 1, "1.00").accepted
        assert not (cancel.done() or order.done() or bulk.done())
        shard.kill()

    assert cancel.result(PATIENCE).status == "cancelled"
    assert order.result(PATIENCE).status == "open"
    assert bulk.result(PATIENCE).reasons == ["", ""]
    wanted = Decimal("1.01"), Level(Decimal("2.00"), 10)
    tops = (each for each in feed if isinstance(each, Top) and each.bid)
    assert any((top.bid.price, top.offer) == wanted for top in tops)


def test_trading_needs_no_coordinator_and_changes_wait_for_it(live):
    symbol, port = live.new_class().symbol, live.new_member()
    revoked = live.new_port("trading", port.mpid)
    live.admin.remove_port(revoked.name)
    client = live.client(port)
    with live.frozen("coordinator") as coordinator:
        assert client.order(symbol, "buy", 1, "1.00").accepted
        coordinator.kill()
    assert client.order(live.new_class().symbol, "buy", 1, "1.00").accepted
    with pytest.raises(AccessError):
        live.client(revoked)


def test_a_client_of_one_gateway_waits_for_it_to_come_back(live):
    symbol = live.new_class().symbol
    client = live.client(address=live.addresses[1])
    with live.frozen("gateway-1") as gateway:
        in_flight = client.nowait.order(symbol, "buy", 1, "1.00", id="once")
        gateway.kill()
    assert in_flight.result(PATIENCE).status == "open"
    assert [each.id for each in client.open_orders()] == ["once"]


def test_a_second_process_is_refused_the_data_folder(live):
    refusal = beryl("up", live.folder, status=1)
    assert refusal.stderr == (
        f"beryl: {live.folder / 'data'} is in use by process {live.program.process.pid}\n"
    )
    assert live.client().order(live.new_class().symbol, "buy", 1, "1.00").accepted
    assert (live.folder / "endpoints.json").exists()

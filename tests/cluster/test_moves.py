"""Moving a class on a running exchange, while either shard or both die."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.commands import beryl
from tests.support.load import Load, assert_journals_verify
from tests.support.running import RunningExchange, init_folder
from tests.support.waiting import PATIENCE, until


def shard_of(client, listed):
    return next(each.shard for each in client.classes() if each.underlying == listed.underlying)


def test_orders_in_flight_take_effect_once_and_in_turn(live):
    with Load(live) as load:
        for shard in (1, 0, 1):
            load.advance()
            live.admin.move_class(load.classes[0].underlying, shard)
        load.advance()
    load.check(live)


@pytest.mark.parametrize("victims", [["shard-0"], ["shard-1"], ["shard-0", "shard-1"]], ids=str)
def test_a_move_is_carried_on_after_a_death(live, victims):
    with Load(live) as load, ThreadPoolExecutor() as threads:
        load.advance()
        moved, watcher = load.classes[0], live.client()
        processes = [live.process_of(name) for name in victims]
        with live.frozen("coordinator"):
            move = threads.submit(live.admin.move_class, moved.underlying, 1)
            load.advance()  # The move has found both shards up, and waits for the coordinator.
            for process in processes:
                process.suspend()
        until(lambda: shard_of(watcher, moved) == 1)
        for process in processes:
            process.kill()
        move.result(PATIENCE)
        load.advance()
    load.check(live)


def test_quotes_market_data_and_fix_follow_the_class(live):
    listed, maker, member = live.new_class(), live.client(live.new_member("rmm")), live.fix()
    maker.quote(listed.symbol, (10, "1.00"), (10, "1.10"))
    member.order("a", listed.symbol, "buy", 5, "1.01")
    member.expect("150=0")
    updates = maker.watch(listed.underlying)
    next(updates)
    beryl("admin", "move", listed.underlying, "shard-1", "--dir", live.folder)
    assert live.client().order(listed.symbol, "sell", 7, "1.00").filled == 7
    member.expect("11=a|150=2|32=5")
    assert next(each for each in updates if hasattr(each, "trade_id")).size == 5
    maker.mass_cancel()
    assert maker.book(listed.symbol).bids == ()


@pytest.mark.long
def test_a_new_shard_is_started_and_is_there_after_a_restart(own_ray, tmp_path):
    folder = init_folder(tmp_path / "venue")
    with RunningExchange(folder) as exchange:
        with Load(exchange) as load:
            load.advance()
            exchange.admin.move_class(load.classes[0].underlying, 2)
            load.advance()
        load.check(exchange)
        held = load.clients["buy"].open_orders()
        exchange.close_clients()
        exchange.stop()
    with RunningExchange(folder) as exchange:
        client = exchange.client(load.ports["buy"])
        assert shard_of(client, load.classes[0]) == 2 and client.open_orders() == held
        exchange.stop()
    assert_journals_verify(folder)

"""A site that has lost acknowledged records goes on, but only when it is told to."""

import shutil

import pytest

from beryl.config.deriving import set_keys
from tests.support.commands import beryl
from tests.support.load import assert_journals_verify
from tests.support.running import RunningExchange, init_folder
from tests.support.waiting import until


def in_sync(exchange):
    roles = [each["role"] for each in exchange.admin.status()["site"]["parts"]]
    return roles.count("standby") == roles.count("primary") > 0


@pytest.mark.long
def test_it_goes_on_from_a_standby_that_was_behind(own_ray, tmp_path):
    folder = init_folder(tmp_path / "venue")
    set_keys(folder, "cluster", standby=True, standby_data="data-b")
    stale, second = tmp_path / "stale", folder / "data-b" / "shard-0"
    with RunningExchange(folder) as exchange:
        until(lambda: in_sync(exchange))
        symbols, port = exchange.two_symbols(), exchange.new_member()
        client = exchange.client(port)
        for at, symbol in enumerate(symbols):
            assert client.order(symbol, "buy", 1, "1.00", id=f"kept-{at}").accepted
        shutil.copytree(second, stale)
        assert client.order(symbols[0], "buy", 1, "1.00", id="lost").accepted
        client.sync()
        cursors = client.cursors
        exchange.close_clients()
        exchange.stop()
    for each in (second, folder / "data" / "shard-0"):
        shutil.rmtree(each)
    stale.rename(second)
    (second / "copy.json").unlink()

    assert "--salvage" in beryl("up", folder, status=1).stderr
    with RunningExchange(folder, "--salvage") as exchange:
        client = exchange.client(port)
        assert {each.id for each in client.open_orders()} == {"kept-0", "kept-1"}
        [failover] = exchange.client(port, cursors=cursors).failovers
        assert failover.term == cursors.get("site", 0) + 1
        assert exchange.client().order(symbols[0], "sell", 1, "1.00").filled == 1
        until(lambda: in_sync(exchange))
        exchange.close_clients()
        exchange.stop()
    assert_journals_verify(folder)

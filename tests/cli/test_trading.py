"""Trading and operating a running exchange from a shell."""

import json
import os
import subprocess

import pytest

from tests.support.commands import BERYL, beryl, beryl_json
from tests.support.programs import Program


@pytest.fixture
def env(live):
    return os.environ | {"BERYL_DIR": str(live.folder)}


def test_an_orders_life(live, env):
    symbol = live.new_class().symbol
    assert beryl("order", "buy", 5, symbol, "@1.05", "--id", "c1", env=env).stdout == (
        "c1 open, 5 left\n"
    )
    sold = beryl_json("order", "sell", 2, symbol, "market", "--as", "bravo", env=env)
    assert (sold["status"], sold["fills"][0]["last_price"]) == ("filled", "1.05")
    assert beryl_json("replace", "c1", 9, "1.04", "--new-id", "c2", env=env)["leaves"] == 7

    rows = [line.split() for line in beryl("orders", env=env).stdout.splitlines()]
    assert ["c2", symbol, "buy", "1.04", "9", "2", "7", "day", "open"] in rows
    title, _, best, nbbo = beryl("book", symbol, env=env).stdout.splitlines()
    assert title == f"{symbol} open, last 2@1.05, volume 2"
    assert best.startswith("7@1.04") and nbbo.startswith("NBBO 7@1.04")

    assert beryl_json("cancel", "c2", env=env)["status"] == "cancelled"
    assert beryl_json("orders", "c2", env=env)["orders"][0]["status"] == "cancelled"
    assert beryl_json("cancel", "c2", env=env, status=1)["reason"] == "unknown-order"


def test_watch_prints_a_snapshot_then_updates_until_ctrl_c(live, env):
    listed, client = live.new_class(series=2), live.client()
    with Program(*BERYL, "watch", listed.symbol, "--json", env=env) as watch:
        watch.until_printed("\n")
        client.order(listed.symbols[1], "buy", 1, "0.50")
        client.order(listed.symbol, "buy", 4, "1.25")
        watch.until_printed("1.25")
        watch.press_ctrl_c()
        watch.wait()
        tops = [json.loads(line)["top"] for line in watch.stdout.splitlines()]
        assert [top["bid"] and top["bid"]["size"] for top in tops] == [None, 4]
        assert watch.stderr == ""
    assert "4@1.25" in beryl("watch", listed.underlying, "--count", 1, env=env).stdout


def test_watch_ends_quietly_when_its_reader_goes(live, env):
    listed = live.new_class()
    with Program(*BERYL, "watch", listed.underlying, env=env, stdout=subprocess.PIPE) as watch:
        watch.process.stdout.readline()
        watch.process.stdout.close()
        live.client().order(listed.symbol, "buy", 1, "1.00")
        watch.wait(status=1)
        assert watch.stderr == ""


def test_an_operator_lists_a_class_and_admits_a_member(live, env):
    symbol = "SHELL270820C00010000"
    beryl("admin", "list-class", "SHELL", "--ticks", "nickel", "--shard", 1, env=env)
    beryl("admin", "list-class", "SHELL", "--allocation", "price-time", env=env)
    beryl("admin", "list-series", "SHELL", symbol, env=env)
    beryl("admin", "open", "SHELL", env=env)
    beryl("admin", "add-member", "BY-SHELL", env=env)
    token = beryl("admin", "add-port", "by-shell", "--mpid", "BY-SHELL", env=env).stdout.strip()
    [listed] = [each for each in live.client().classes() if each.underlying == "SHELL"]
    assert (listed.ticks, listed.allocation, listed.shard) == ("nickel", "price-time", 1)

    remote = "--address", ",".join(live.addresses), "--token", token
    assert beryl_json("order", "buy", 1, symbol, "1.05", *remote)["accepted"]
    rows = [line.split() for line in beryl("status", env=env).stdout.splitlines()]
    assert ["SHELL", "1", "open", "False", "1"] in rows
    beryl("admin", "remove-port", "by-shell", env=env)
    assert "token" in beryl("orders", *remote, status=2).stderr


def test_status_and_snapshot_name_every_source(live, env):
    names = [each["name"] for each in beryl_json("status", env=env)["sources"] if each["up"]]
    assert {"coordinator", "shard-0", "shard-1"} <= set(names)
    assert list(beryl_json("admin", "snapshot", env=env)["state_hashes"]) == names


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("order buy 1 XYZ270820C00050000 1.o5", "1.o5"),
        ("order buy 99999999999999999999 XYZ270820C00050000 1", "size"),
        ("order buy 1 XYZ270820C00050000 1 --as viewer", "lacks the trading"),
        ("orders nothing", 'no order "nothing"'),
        ("book NONE", "NONE"),
        ("watch NONE", "NONE"),
        ("status --as alpha", "lacks the operator role"),
        ("admin set no-such 1", "no-such"),
        ("admin start-day 2027-02-01", "must be closed first"),
    ],
)
def test_bad_input_gets_status_2_and_one_message(env, command, cause):
    done = beryl(*command.split(), env=env, status=2)
    [message] = done.stderr.splitlines()
    assert message.startswith("beryl: ") and cause in message
    assert done.stdout == ""

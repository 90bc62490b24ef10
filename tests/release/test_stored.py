"""What each format version stored must open whole. Never edit the files in `stored`."""

import csv
import shutil

import pytest

from beryl import Exchange
from beryl.cluster.site_file import read_seen, read_site
from beryl.config.entries import config_entries
from beryl.config.reading import read_config
from beryl.journal.frames import FORMAT_VERSION
from tests.backoffice.days import report
from tests.release.storing import LOW, PUT, running
from tests.support.commands import beryl_json
from tests.support.fix import Member
from tests.support.needs import STORED
from tests.support.running import Port

EVERY_VERSION = pytest.mark.parametrize(
    "stored", [STORED / str(each + 1) for each in range(FORMAT_VERSION)], ids=lambda e: e.name
)


def assert_trading_goes_on(alpha, bravo):
    leaves = {each.id: each.leaves for each in alpha.open_orders()}
    assert leaves.keys() == {"first", "second", "spread"}
    assert leaves["first"] + leaves["second"] == 16
    assert bravo.order(LOW, "buy", 1, "0.50", id="done").reason == "duplicate-id"
    assert bravo.order(PUT, "sell", 20, "0.50").filled == 16


@EVERY_VERSION
def test_an_exchange_starts_from_the_config_journals_and_snapshots(own_ray, stored, tmp_path):
    with running(stored, tmp_path / "venue") as exchange:
        alpha, bravo = (exchange.client(Port(each, "", each)) for each in ("alpha", "bravo"))
        assert_trading_goes_on(alpha, bravo)
        assert alpha.order(PUT, "buy", 501, "0.05").reason == "order-size"
        assert exchange.admin.corrections()[0].ruling == "adjusted"
        with Member(Port("bravo", "BRAVO", "bravo")) as member:
            member.next_out = 4
            member.log_on(exchange.fix_addresses[0]).has("35=A|34=4")


@EVERY_VERSION
def test_the_journals_replay_to_their_snapshots(stored, tmp_path):
    result = beryl_json("journal", "verify", shutil.copytree(stored, tmp_path / "venue"))
    assert result["ok"] and len(result["journals"]) == 5


@EVERY_VERSION
def test_a_site_knows_its_leases_and_that_its_config_is_unchanged(stored):
    """An entry whose digest changed would be applied again, over the operator's changes."""
    assert len(read_site(stored / "data").leases) == 5
    entries = [each.entry for each in config_entries(read_config(stored))]
    seen = read_seen(stored / "data")
    assert seen and [each for each in seen if each not in entries] == []


@EVERY_VERSION
def test_a_report_keeps_its_columns_and_their_values(stored):
    then = list(csv.DictReader((stored / "trades.csv").read_text().splitlines()))
    assert [{key: row[key] for key in then[0]} for row in report("trades", stored)] == then


@EVERY_VERSION
def test_an_embedded_snapshot_is_restored_with_its_auction(stored):
    exchange = Exchange.restore((stored / "embedded.snapshot").read_bytes())
    assert_trading_goes_on(exchange.member("ALPHA"), exchange.member("BRAVO"))
    exchange.advance("1s")
    assert exchange.member("BRAVO").status("auction").filled == 10

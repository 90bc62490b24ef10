"""An exchange with standbys and a second site, worked as an operator would.

Its shards crash on an order with the id "poison". The last test ends the first site.
"""

import contextlib
import json

import grpc
import psutil
import pytest

from beryl.client import Client
from beryl.config.deriving import set_keys
from beryl.config.reading import read_config
from beryl.ops.rolling import unsettled
from beryl.v1 import failover_pb2, site_pb2_grpc
from tests.support.certificates import Authority
from tests.support.commands import BERYL, beryl, beryl_json, mutated
from tests.support.load import Load, assert_journals_verify
from tests.support.programs import Program
from tests.support.running import RunningExchange, init_folder
from tests.support.waiting import PATIENCE, until

HOUR = "3600s"


class Sites:
    def __init__(self, first, second, program):
        self.first, self.second, self.program = first, second, program
        ready = json.loads(program.stdout)
        self.addresses, self.fix_addresses = ready["addresses"], ready["fix"]

    def parts(self):
        site = self.first.admin.status()["site"]
        return {each["name"]: each for each in site["parts"]} if site else {}

    def follower_status(self):
        return beryl_json("dr", "status", self.second)

    def until_whole(self, gone=None):
        until(lambda: not unsettled(self.parts(), gone), "the first site to be whole")

    def until_verified(self):
        """Until the second site has hashed each state as it is now, and found the first's hash."""
        self.until_whole()
        wanted = {name: each["records"] for name, each in self.first.sources().items()}

        def is_verified():
            self.first.admin.take_snapshots()
            status = self.follower_status()
            parts = {each["name"]: each for each in status["parts"]}
            return status["paired"] and all(parts[n]["verified"] > at for n, at in wanted.items())

        until(is_verified, "the second site to verify its states")


@pytest.fixture(scope="module")
def both_sites(own_ray, tmp_path_factory):
    root, env = tmp_path_factory.mktemp("sites"), mutated("poison")
    first, second = init_folder(root / "first"), root / "second"
    beryl("dr", "init", first, second, "--synchronous")
    set_keys(first, "cluster", standby=True)
    with (
        Program(*BERYL, "dr", "follow", second, "--json", env=env) as program,
        RunningExchange(first, env=env) as exchange,
    ):
        program.until_printed("\n")
        yield Sites(exchange, second, program)


@pytest.fixture
def sites(both_sites):
    both_sites.until_whole()
    yield both_sites
    both_sites.first.close_clients()


def test_it_follows_through_a_switchover_and_a_broken_line(sites):
    first = sites.first
    epoch = max(each["epoch"] for each in sites.parts().values() if each["source"] == "shard-0")
    with Load(first) as load:
        load.advance()
        assert beryl_json("admin", "switchover", "shard-0", "--dir", first.folder)["epoch"] > epoch
        load.advance()
        bridge = sites.parts()["bridge"]
        psutil.Process(bridge["pid"]).kill()
        sites.until_whole({"bridge": bridge})
        load.advance()
    assert load.unanswered == {"buy": [], "sell": []}
    load.check(first)
    sites.until_verified()
    status = sites.follower_status()
    assert (status["role"], status["other"]["role"]) == ("follower", "primary")
    assert status["alarms"] == [] and status["lag_seconds"] > 0
    assert "Lag: " in beryl("dr", "status", sites.second).stdout


def test_a_command_that_crashes_the_engine_is_quarantined(sites):
    symbol, client = sites.first.new_class().symbol, sites.first.client()
    assert client.order(symbol, "buy", 1, "1.00", id="before").accepted
    assert client.order(symbol, "buy", 1, "1.00", id="poison").reason == "quarantined"
    assert client.order(symbol, "buy", 1, "1.00", id="after").accepted
    assert [each.id for each in client.open_orders()] == ["before", "after"]
    sites.until_verified()
    for status in (sites.first.admin.status()["site"], sites.follower_status()):
        assert any("ZeroDivisionError" in each for each in status["alarms"])
    dump = beryl("journal", "dump", sites.second / "data" / "shard-0").stdout
    assert dump.count('"quarantine"') == 1


def test_only_the_other_sites_certificate_is_let_in(sites, tmp_path):
    address, own = read_config(sites.first.folder).dr.listen, sites.second / "dr"
    options = [("grpc.ssl_target_name_override", "beryl-site"), ("grpc.enable_http_proxy", 0)]

    def greet(certificate=None, key=None):
        files = [each and each.read_bytes() for each in (own / "ca.pem", key, certificate)]
        with grpc.secure_channel(address, grpc.ssl_channel_credentials(*files), options) as channel:
            return site_pb2_grpc.SiteServiceStub(channel).Greet(failover_pb2.Greeting(), PATIENCE)

    assert greet(own / "site.pem", own / "site.key").site.role == failover_pb2.SITE_ROLE_PRIMARY
    for credentials in ((), Authority(tmp_path, "stranger").issue("beryl-site")):
        with pytest.raises(grpc.RpcError) as refusal:
            greet(*credentials)
        assert refusal.value.code() == grpc.StatusCode.UNAVAILABLE


def test_a_synchronous_primary_waits_for_the_other_site_until_it_is_released(sites):
    symbol, client = sites.first.new_class().symbol, sites.first.client()
    sites.until_verified()
    [bridge] = [
        each["pid"] for each in sites.follower_status()["parts"] if each["role"] == "bridge"
    ]
    with contextlib.ExitStack() as stack:
        psutil.Process(bridge).suspend()
        stack.callback(psutil.Process(bridge).resume)
        waiting = client.nowait.order(symbol, "buy", 1, "1.00")
        assert beryl_json("dr", "status", sites.first.folder)["paired"]
        assert not waiting.done()
        beryl("dr", "release", sites.first.folder)
        assert waiting.result(PATIENCE).accepted
    until(lambda: sites.first.admin.status()["site"]["paired"], "it to be synchronous again")


def test_members_test_against_a_copy_and_production_is_untouched(sites, tmp_path):
    first, port = sites.first, sites.first.new_member()
    symbol, client = first.new_class().symbol, first.client(port)
    client.order(symbol, "sell", 5, "1.00", id="real")
    sites.until_verified()
    beryl("dr", "copy", sites.second, tmp_path / "copy")
    with RunningExchange(tmp_path / "copy") as copy:
        assert copy.client().order(symbol, "buy", 5, "1.00").status == "filled"
        assert copy.client(port).status("real").status == "filled"
    assert client.status("real").leaves == 5
    assert "is not a follower" in beryl("dr", "copy", first.folder, tmp_path / "x", status=2).stderr


def test_promotion_keeps_what_it_should_and_fences_the_old_site(sites):
    first, symbol = sites.first, sites.first.new_class().symbol
    ports = [first.new_member(role) for role in ("eem", "eem", "eem", "rmm")]
    addresses = [*first.addresses, *sites.addresses]
    trader, blocked, limited, maker = (first.client(each, addresses) for each in ports)
    trader.order(symbol, "buy", 5, "1.00", id="kept")
    maker.quote(symbol, (10, "1.01"), (10, "1.10"))
    first.admin.mass_cancel(blocked.mpid, block=True)
    first.admin.set_rpm(limited.mpid, "orders", 2, HOUR)
    assert limited.order(symbol, "buy", 1, "0.50").accepted
    broker = first.fix()
    broker.order("fix", symbol, "buy", 1, "0.60")
    acknowledged = broker.expect("34=2|150=0")
    first.admin.switch_over("fix-0")
    broker.ask("1", "112=x", "35=0|34=3")
    sites.until_verified()

    assert "still answers" in beryl("dr", "promote", sites.second, status=2).stderr
    assert "only a follower" in beryl("dr", "promote", first.folder, status=2).stderr
    promotion = beryl_json("dr", "promote", sites.second, "--force")
    first.program.wait(status=1)
    assert promotion["drained"] and "fenced" in first.program.stderr
    ends = {each["source"]: each["record"] for each in promotion["ends"]}
    old = assert_journals_verify(first.folder / "data")["journals"]
    assert len(ends) == len(old) == 5

    assert [each.id for each in trader.open_orders()] == ["kept"]
    assert trader.order(symbol, "sell", 2, "1.00").status == "filled"
    assert trader.book(symbol).offer is None
    assert blocked.order(symbol, "buy", 1, "0.50").reason == "blocked"
    assert [limited.order(symbol, "buy", 1, "0.50").reason for _ in range(2)] == ["", "rpm"]
    assert maker.quote(symbol, (10, "0.90"), (10, "1.10")).accepted
    purged = [each for each in maker.take_reports() if each.kind == "cancelled"]
    assert [each.reason for each in purged] == ["site-failover"] * 2
    assert [(each.lost, each.complete) for each in trader.failovers] == [((), True)]
    with Client.from_folder(sites.second, "operator") as operator:
        assert operator.admin.status()["site"]["role"] == "primary"
    broker.log_on(sites.fix_addresses[0]).has("35=A|34=10000004")
    broker.expect("35=CB|9210=site-failover")
    broker.ask("2", "7=2|16=10000004", f"34=2|43=Y|17={acknowledged[17]}")
    broker.expect("35=4|34=3|36=10000005")
    broker.ask("F", "11=c|41=fix", "150=4")

    for flags in ((), ("--without-dr",)):
        assert "fenced" in beryl("up", first.folder, *flags, status=1).stderr
    assert "answers as the primary" in beryl("up", first.folder, "--salvage", status=2).stderr
    sites.program.terminate()
    sites.program.wait()
    sites.program.assert_nothing_is_left()

"""Exchanges on a Ray that is already running. They start quickly, so TLS is tested here too."""

import contextlib
import os
import socket
import ssl
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from beryl import AccessError, InputError, UnavailableError
from beryl.client import Client, Tls
from beryl.cluster.processes import is_running
from beryl.cluster.ray_runtime import quiet_environment
from tests.support.certificates import Authority
from tests.support.commands import BERYL, beryl, beryl_json
from tests.support.exchanges import CALL
from tests.support.fix import Member
from tests.support.programs import Program
from tests.support.running import Port, RunningExchange, init_folder
from tests.support.waiting import until

TLS = '[gateway.tls]\ncertificate = "gateway.pem"\nkey = "gateway.key"\n'


class Head:
    def __init__(self, program, address, env):
        self.program = program
        self.arguments = "--ray-address", address
        self.env = env

    def up(self, folder, tls=None):
        return RunningExchange(folder, *self.arguments, env=self.env, tls=tls)


@pytest.fixture(scope="module")
def head(own_ray):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="ray-", dir="/tmp") as home:
        env = os.environ | quiet_environment(Path(home))
        command = [sys.executable, "-m", "ray.scripts.scripts", "start", "--head", "--block"]
        command += [f"--port={port}", "--node-ip-address=127.0.0.1", f"--temp-dir={home}"]
        command += ["--include-dashboard=false", "--num-cpus=4", "--num-gpus=0"]
        command += [f"--object-store-memory={80 << 20}"]
        with Program(*command, env=env | {"PYTHONUNBUFFERED": "1"}) as program:
            program.until_printed("Ray runtime started")
            yield Head(program, f"127.0.0.1:{port}", env)


def assert_unreachable(exchange, tls):
    with pytest.raises(UnavailableError):
        exchange.client(exchange.initial_port("alpha"), tls=tls, patience=0)


def test_an_exchange_with_tls_joins_and_leaves_ray_running(head, tmp_path):
    folder = init_folder(tmp_path, gateway=TLS)
    authority, stranger = Authority(folder, "authority"), Authority(folder, "stranger")
    authority.issue("gateway")
    with head.up(folder, Tls(authority.certificate)) as exchange:
        assert exchange.client().order(CALL, "buy", 1, "1.00").accepted
        with Client.from_folder(folder, "alpha") as local:
            assert local.book(CALL).bid.size == 1
        assert beryl_json("book", CALL, "--dir", folder)["bids"][0]["size"] == 1
        for tls in (None, Tls(), Tls(stranger.certificate)):
            assert_unreachable(exchange, tls)
        with Member(exchange.initial_port("alpha")) as member:
            assert member.log_on(exchange.fix_addresses[0]) is None
            member.next_out, trust = 1, ssl.create_default_context(cafile=authority.certificate)
            member.log_on(exchange.fix_addresses[0], tls=trust).has("35=A")

        # A gateway that cannot come back takes nothing else down, and is tried again.
        def pids_of_parts():
            return {e["name"]: e["pid"] for e in exchange.admin.status()["site"]["parts"]}

        before, key = pids_of_parts(), folder / "gateway.key"
        hidden = key.rename(folder / "hidden")
        psutil.Process(before["gateway-0"]).kill()
        exchange.program.until(lambda: "ALARM gateway-0: " in exchange.program.stderr)
        hidden.rename(key)
        assert pids_of_parts()["shard-0"] == before["shard-0"]

        pids = {source["pid"] for source in exchange.sources().values()}
        parts = [each for each in head.program.processes() if each.pid in pids]
        assert len(parts) == len(pids)
        exchange.stop()
    until(lambda: not any(map(is_running, parts)), "the actors to end")
    assert head.program.running


def test_mutual_tls(head, tmp_path):
    folder = init_folder(tmp_path, gateway=f'{TLS}client_ca = "members.pem"')
    authority, members = Authority(folder, "authority"), Authority(folder, "members")
    authority.issue("gateway")
    certificate, key = members.issue("member")
    with head.up(folder, Tls(authority.certificate, certificate, key)) as exchange:
        assert exchange.client().order(CALL, "buy", 1, "1.00").accepted
        with Client.from_folder(folder, "alpha", tls=Tls(None, certificate, key)) as local:
            assert local.book(CALL).bid.size == 1
        beryl("book", CALL, "--dir", folder, "--certificate", certificate, "--key", key)

        assert_unreachable(exchange, Tls(authority.certificate))
        assert_unreachable(exchange, Tls(authority.certificate, *authority.issue("outsider")))
        trust = ssl.create_default_context(cafile=authority.certificate)
        with Member(exchange.initial_port("alpha")) as member:
            with contextlib.suppress(OSError):
                assert member.log_on(exchange.fix_addresses[0], tls=trust) is None
            trust.load_cert_chain(certificate, key)
            member.next_out = 1
            member.log_on(exchange.fix_addresses[0], tls=trust).has("35=A|34=1")
        with pytest.raises(AccessError):
            exchange.client(Port("", "", "a certificate is no token"))
        with pytest.raises(InputError, match="both a certificate and its key"):
            exchange.client(tls=Tls(authority.certificate, certificate))
        exchange.stop()


def test_a_restart_keeps_the_book_applies_the_config_and_refuses_damage(head, tmp_path):
    folder = init_folder(tmp_path)
    with head.up(folder) as exchange:
        exchange.client(exchange.initial_port("alpha")).order(CALL, "buy", 3, "1.00", id="kept")
        added = exchange.new_member()
        exchange.stop()

    config = folder / "beryl.toml"
    tables = config.read_text().split("\n\n")
    config.write_text("\n\n".join(each for each in tables if 'name = "bravo"' not in each))
    with head.up(folder) as exchange:
        assert exchange.client(added).order(CALL, "sell", 1, "1.00").status == "filled"
        assert exchange.client(exchange.initial_port("alpha")).status("kept").leaves == 2
        with pytest.raises(AccessError):
            exchange.client(exchange.initial_port("bravo"))
        exchange.stop()

    segment = max((folder / "data" / "shard-0").glob("*.journal"))
    with segment.open("r+b") as file:
        file.write(b"damage")
    with Program(*BERYL, "up", folder, *head.arguments, env=head.env) as program:
        program.wait(status=1)
        [message] = program.stderr.splitlines()
        assert str(segment) in message


def test_an_address_with_no_ray_is_named(head, nobody, tmp_path):
    command = "up", init_folder(tmp_path), "--ray-address", nobody
    with Program(*BERYL, *command, env=head.env) as program:
        program.wait(status=1)
        [message] = program.stderr.splitlines()
        assert message.startswith(f"beryl: cannot join the Ray cluster at {nobody}")

"""The commands that run a cluster: demo and up. Each stops cleanly and leaves nothing behind."""

import contextlib
import ipaddress
import json
import os
import pty
import re
import termios
import threading

import pytest

from beryl import Sale
from tests.support.commands import BERYL, beryl, beryl_json
from tests.support.exchanges import CALL
from tests.support.load import assert_journals_verify
from tests.support.needs import tool
from tests.support.programs import Program
from tests.support.running import CHAIN, RunningExchange, init_folder
from tests.support.waiting import PATIENCE

pytestmark = pytest.mark.usefixtures("own_ray")


@pytest.fixture
def chain(tmp_path):
    (tmp_path / "chain.csv").write_text(CHAIN)
    return "--chain", tmp_path / "chain.csv", "--date", "2027-01-04"


def test_a_demo_reports_in_json_and_touches_only_loopback(tmp_path):
    trace, data = tmp_path / "trace", tmp_path / "data"
    strace = tool("strace"), "-f", "--seccomp-bpf", "-e", "trace=connect,bind,sendto", "-s", 0
    arguments = "demo", "--seconds", 2, "--data", data, "--json"
    with Program(*strace, "-o", trace, *BERYL, *arguments) as demo:
        demo.wait(patience=2 * PATIENCE)
        result = json.loads(demo.stdout)
    assert all(result[key] > 0 for key in ("series", "orders", "quotes", "trades"))
    assert result["replay_matches"] is True
    assert beryl_json("journal", "verify", data, "--no-replay")["ok"]

    calls = [line for line in trace.read_text().splitlines() if "sa_family=AF_INET" in line]
    assert any("connect(" in line for line in calls)
    assert [line for line in calls if not is_loopback(line)] == []


def is_loopback(call):
    address = ipaddress.ip_address(re.search(r'(?:inet_addr\(|AF_INET6, )"(.+?)"', call)[1])
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def test_a_demo_prints_plain_lines_until_sigterm(chain):
    with Program(*BERYL, "demo", *chain, "--seconds", 0) as demo:
        demo.until_printed("   last XYZ")
        demo.terminate()
        demo.wait()
        demo.assert_nothing_is_left()
        assert "\x1b" not in demo.stdout and "Traceback" not in demo.stderr
        assert re.search(r"(?m)^ +\d+ s  [\d,]+ orders .* quote sides .* trades .* ms", demo.stdout)
        assert demo.stdout.splitlines()[-1] == "The replayed state hashes match the live ones."


def test_a_demo_shows_a_live_view_on_a_terminal_until_ctrl_c(chain):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (30, 100))
    screen = bytearray()

    def read():
        with contextlib.suppress(OSError):  # This is how a terminal says that all have left it.
            while data := os.read(ours, 1 << 16):
                screen.extend(data)

    reader = threading.Thread(target=read, daemon=True)
    reader.start()
    env = os.environ | {"TERM": "xterm-256color"}
    with Program(*BERYL, "demo", *chain, "--seconds", 0, env=env, stdout=theirs) as demo:
        os.close(theirs)
        demo.until(lambda: re.search(rb"\d\d:\d\d:\d\d\.\d{6}", bytes(screen)), "a trade on show")
        demo.press_ctrl_c()
        demo.wait()
        demo.assert_nothing_is_left()
        assert "Traceback" not in demo.stderr
    reader.join(PATIENCE)
    os.close(ours)
    text = screen.decode()
    for shown in ("BERYL", "Offer", "XYZ 20 Aug 27 50 call", "p99", "match the live ones"):
        assert shown in text
    assert text.rindex("\x1b[?25h") > text.rindex("\x1b[?25l"), "the cursor is left hidden"


def test_up_with_simulated_participants_through_a_close_and_an_open(tmp_path):
    folder = init_folder(tmp_path)
    with RunningExchange(folder, "--simulate") as exchange:
        client = exchange.client(exchange.initial_port("alpha"))
        assert any(isinstance(update, Sale) for update in client.watch())
        client.order(CALL, "sell", 1, "9.00", id="day")
        client.order(CALL, "sell", 1, "9.00", id="gtc", time_in_force="gtc")

        beryl("admin", "close", "--dir", folder)
        assert [each.id for each in client.open_orders()] == ["gtc"]
        started = beryl("admin", "start-day", "--dir", folder)
        assert started.stdout == "The trading date is 2027-01-05.\n"
        beryl("admin", "open", "--dir", folder)
        assert any(isinstance(update, Sale) and update.sequence for update in client.watch())

        exchange.stop()
    assert not (folder / "endpoints.json").exists()
    assert_journals_verify(folder)


def test_ctrl_c_while_ray_starts_leaves_nothing(tmp_path):
    with Program(*BERYL, "up", init_folder(tmp_path)) as up:
        up.until(lambda: any(up.temp.glob("*/session_*/logs/gcs_server.out")), "Ray's first log")
        up.press_ctrl_c()
        up.wait()
        up.assert_nothing_is_left()
        assert "Traceback" not in up.stderr

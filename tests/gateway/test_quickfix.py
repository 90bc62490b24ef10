"""A real QuickFIX initiator, with validation on, against a running exchange."""

import re
import subprocess
import threading
from collections import Counter
from pathlib import Path

import pytest

from tests.docs.pages import blocks
from tests.support.fix import Received, leg, series
from tests.support.needs import ROOT, missing, tool
from tests.support.relay import Relay
from tests.support.running import port_of
from tests.support.waiting import PATIENCE, until

DICTIONARY = ROOT / "docs" / "beryl-fix42.xml"
PAGE = blocks(ROOT / "docs" / "fix.md")


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    if not Path("/usr/include/quickfix/Session.h").exists():
        missing("libquickfix-dev is not installed")
    built, source = tmp_path_factory.mktemp("quickfix") / "initiator", ROOT / "tests/support"
    command = [tool("g++"), "-std=c++14", "-w", source / "initiator.cpp", "-o", built]
    subprocess.run([*command, "-lquickfix", "-lpthread"], check=True)
    return built


class Initiator:
    """It runs on the settings of the manual, and tries its addresses in turn."""

    def __init__(self, program, folder, port, addresses):
        [settings] = [text for language, text in PAGE if language == "ini"]
        for index, address in enumerate(addresses[1:], 1):
            settings += f"SocketConnectHost{index}=127.0.0.1\n"
            settings += f"SocketConnectPort{index}={port_of(address)}\n"
        settings = settings.replace("7750", str(port_of(addresses[0])))
        (folder / "member.cfg").write_text(settings.replace(DICTIONARY.name, str(DICTIONARY)))
        self.seen, self.messages, self.rejects = Counter(), [], []
        self._process = subprocess.Popen(
            [program, "member.cfg", DICTIONARY, port.token],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def __enter__(self):
        until(lambda: self.seen["logon"], "QuickFIX to log on")
        return self

    def __exit__(self, *_):
        self._process.stdin.close()
        try:
            assert self._process.wait(PATIENCE) == 0 and not self.rejects
        finally:
            self._process.kill()

    def send(self, text):
        print(re.sub(r"\|+", "|", text).strip("|"), file=self._process.stdin, flush=True)

    def until(self, text):
        def found():
            assert not self.rejects
            wanted = {
                (int(each.partition("=")[0]), each.partition("=")[2]) for each in text.split("|")
            }
            return next((each for each in list(self.messages) if wanted <= each.items()), None)

        return until(found, text)

    def _listen(self):
        for line in self._process.stdout:
            kind, _, text = line.strip().partition(" ")
            self.seen[kind] += 1
            if kind == "app":
                self.messages.append(Received(e.split("=", 1) for e in text.strip("|").split("|")))
            elif kind == "reject":
                self.rejects.append(text)


def test_the_first_order_of_the_manual_and_every_other_kind_of_message(live, program, tmp_path):
    listed, port = live.new_class(series=2), live.new_member("rmm")
    order, report = [text.strip() for language, text in PAGE if language == "fix"]
    one, two = map(series, listed.symbols)
    with Initiator(program, tmp_path, port, live.fix_addresses) as member:
        member.send(order.replace("GEMS", listed.underlying))
        wanted = re.sub(r"\|(37|17|60|204)=[^|]*", "", report.replace("GEMS", listed.underlying))
        member.until(wanted)
        entries = f"299=a|{one}|132=0.50|134=10|133=1.50|135=10|299=b|{two}|132=0.50|134=1"
        member.send(f"35=i|117=q|296=1|302=s|295=2|{entries}")
        member.until("35=b|117=q|9212=bad-size")
        member.send("35=F|11=c|9100=40")
        member.until("35=b|297=1")
        member.until("35=CB|11=c")
        member.send("35=F|11=d|41=never")
        member.until("35=9|102=1")
        member.send("35=H|11=first")
        member.until("20=3|39=0")
        member.send("35=D|11=e|55=NOSUCH|54=1|38=1|40=1")
        member.until("11=e|103=1")


def test_it_recovers_every_report_once_across_a_cut_line_a_shard_and_a_gateway(
    live, program, tmp_path
):
    listed, port, other = live.new_class(series=4), live.new_member(), live.client()
    (low, high, simple, paired), maker = listed.symbols, live.client(live.new_member("rmm"))
    maker.set_arm("", 100_000)
    maker.quote(low, (999, "2.00"), (999, "2.20"))
    maker.quote(high, (999, "1.00"), (999, "1.20"))
    record, ids = live.client(port), []

    def trade(name):
        """A simple order, a spread and a PRIME, whose last reports come of the other's order."""
        member.send(f"35=D|11={name}-simple|{series(simple)}|54=1|38=2|40=2|44=2.05")
        member.send(
            f"35=AB|11={name}-spread|555=2|{leg(low, -1)}|{leg(high, 1)}|38=1|40=2|44=-0.80"
        )
        sides = f"552=2|54=1|11={name}-agency|38=50|204=0|54=2|11={name}-contra|38=50"
        member.send(f"35=s|548={name}|549=2|{sides}|{series(paired)}|44=1.10")
        ids.extend(f"{name}-{each}" for each in ("simple", "spread", "agency", "contra"))

    def finish(name):
        until(lambda: (found := record.status(f"{name}-agency")) and found.status == "filled")
        other.order(simple, "sell", 2, "2.05")

    def settle():
        for id in ids[-4:]:
            member.until(f"11={id}|39=2")

    with (
        Relay(live.fix_addresses[0]) as line,
        Initiator(program, tmp_path, port, [line.address, live.fix_addresses[1]]) as member,
    ):
        line.lose_answers()
        trade("cut")
        finish("cut")
        line.cut()
        settle()
        assert any(each.get(43) == "Y" for each in member.messages)
        with live.frozen(listed.source) as shard:
            trade("shard")
            shard.kill()
        finish("shard")
        settle()
        for gateway in "gateway-1", "gateway-0":  # One of them has the session.
            with live.frozen(listed.source):
                trade(gateway)
                live.kill(gateway)
            finish(gateway)
            settle()
            live.until_whole()
        member.send("35=H|11=end")
        member.until("11=end")

    record.sync()
    kinds = {"accepted": "0", "fill": "F", "leg-fill": "F"}
    journaled = [(e.id, kinds[e.kind], e.trade_id, e.filled) for e in record.take_reports()]
    got = [
        (e[11], "F" if 1003 in e else e[150], int(e.get(1003, 0)), int(e[14]))
        for e in member.messages
    ]
    assert got[:-1] == journaled and len(journaled) == 4 * 10
    assert member.seen["logon"] >= 3

"""Fills a folder of `stored` that has only its config: python -m tests.release.storing VERSION"""

import shutil
import sys
import tempfile
from pathlib import Path

from beryl import Exchange
from beryl.cluster.site_file import write_seen
from beryl.config.entries import config_entries
from beryl.config.reading import read_config
from tests.backoffice.days import text_of
from tests.support.needs import STORED
from tests.support.running import Port, RunningExchange

LOW, HIGH, PUT = "XYZ270820C00050000", "XYZ270820C00055000", "ABC270820P00020000"
NAMES = "alpha", "bravo", "maker", "operator"


def running(stored, folder):
    """An exchange on a copy of a stored folder."""
    shutil.copytree(stored, folder)
    (folder / "tokens").mkdir()
    for name in NAMES:
        (folder / "tokens" / f"{name}.token").write_text(name)
    return RunningExchange(folder)


def trade(operator, alpha, bravo, maker):
    operator.away_quote(LOW, (10, "1.90"), (10, "2.30"))
    maker.quote(LOW, (20, "2.00"), (20, "2.20"))
    maker.quote(HIGH, (20, "1.00"), (20, "1.20"))
    alpha.order(PUT, "buy", 10, "0.50", id="first", time_in_force="gtc", account="A1")
    alpha.order(PUT, "buy", 10, "0.50", id="second", origin="customer")
    bravo.order(PUT, "sell", 4, "0.50", id="done")
    [fill] = bravo.order(LOW, "buy", 3, "2.20").fills
    operator.adjust(fill.trade_id, "2.15")
    alpha.order([(1, LOW), (-1, HIGH)], "buy", 5, "0.90", id="spread")
    operator.move_class("ABC", 1)


def store(stored):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "venue")
        with running(stored, folder) as exchange:
            trade(exchange.admin, *(exchange.client(Port(e, "", e)) for e in NAMES[:3]))
            member = exchange.fix(Port("bravo", "BRAVO", "bravo"))
            member.order("by-fix", PUT, "sell", 2, "0.90")
            member.expect("150=0")
            member.ask("5", "", "35=5")
            exchange.close_clients()
            exchange.stop()
        # As a site that has followed another does.
        write_seen(folder / "data", [each.entry for each in config_entries(read_config(folder))])
        for path in (folder / "data").rglob("*"):
            if path.suffix in (".journal", ".snapshot", ".json"):
                copy = stored / path.relative_to(folder)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(path, copy)
    (stored / "trades.csv").write_text(text_of("trades", stored))

    exchange = Exchange("2027-01-04", shards=2)
    for underlying, symbols in ("XYZ", [LOW, HIGH]), ("ABC", [PUT]):
        exchange.list_class(underlying, shard=0)
        exchange.list_symbols(underlying, symbols)
    for mpid, role in ("ALPHA", "eem"), ("BRAVO", "eem"), ("MAKER", "lmm"):
        exchange.add_member(mpid, role)
    exchange.open_trading()
    trade(exchange, *(exchange.member(each.upper()) for each in NAMES[:3]))
    exchange.member("BRAVO").cross("prime", LOW, "buy", 10, "2.10", id="auction")
    (stored / "embedded.snapshot").write_bytes(exchange.snapshot())


if __name__ == "__main__":
    store(STORED / sys.argv[1])

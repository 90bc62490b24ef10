"""An embedded exchange that keeps journals, and the reports made from those."""

import csv
import io

from beryl import Exchange
from beryl.backoffice.catalog import KINDS
from beryl.backoffice.period import Period
from beryl.backoffice.records import Records
from beryl.backoffice.tables import Query, write_table
from tests.support.exchanges import CALL, DATE, PUT

RATES = [
    {"origin": "customer", "trade": "prime"},
    {"origin": "customer", "maker": "-0.40", "taker": "0.45"},
    {"underlying": "XYZ", "trade": "book", "maker": "-0.30", "taker": "0.50"},
    {"maker": "0.10", "taker": "0.05"},
]


def open_day(folder, **options):
    """A clears through CLR. P is the PLMM."""
    exchange = Exchange(DATE, shards=2, journal=folder)
    for mpid, role in ("B", "eem"), ("M", "rmm"), ("P", "lmm"), ("D", "lmm"):
        exchange.add_member(mpid, role)
    exchange.add_member("A", clearing_firm="CLR")
    exchange.list_class("XYZ", **{"ticks": "all-penny", "plmm": "P", "shard": 0, **options})
    exchange.list_symbols("XYZ", [CALL, PUT])
    exchange.set_fees(RATES, "0.25")
    exchange.open_trading()
    return exchange


def trade(exchange, size=5, price="1.00", **terms):
    """B buys what A has offered. Returns the trade's id."""
    exchange.member("A").order(CALL, "sell", size, price)
    return exchange.member("B").order(CALL, "buy", size, price, **terms).fills[0].trade_id


def text_of(kind, *folders, period=None, **query):
    out = io.StringIO()
    write_table(KINDS[kind].make(Records(folders), Query(period or Period(), **query)), "csv", out)
    return out.getvalue()


def report(kind, *folders, columns="", **query):
    """Its rows, or for each the named cells with spaces between."""
    rows = list(csv.DictReader(io.StringIO(text_of(kind, *folders, **query))))
    return [" ".join(row[each] for each in columns.split()) for row in rows] if columns else rows

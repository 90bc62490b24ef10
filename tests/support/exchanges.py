"""Embedded exchanges for tests. What a test must be allowed beyond the defaults is set here."""

from beryl import Exchange
from beryl.sandbox.machinery import Machinery

DATE = "2027-01-04"
CALL = "XYZ270820C00050000"
PUT = "XYZ270820P00050000"

EEMS = ("A", "B", "T")
RMMS = ("M1", "M2")
LMMS = ("P", "D")


def admit(exchange, mpid, role="eem", **options):
    """Adds a member and returns its desk, which keeps every report from now on."""
    exchange.add_member(mpid, role, **options)
    return exchange.member(mpid)


def open_exchange(shards=1, **class_options):
    """The members above, and the open all-penny class XYZ with CALL and PUT."""
    exchange = Exchange(DATE, shards=shards)
    for role, mpids in (("eem", EEMS), ("rmm", RMMS), ("lmm", LMMS)):
        for mpid in mpids:
            admit(exchange, mpid, role)
    exchange.list_class("XYZ", **{"ticks": "all-penny", **class_options})
    exchange.list_symbols("XYZ", [CALL, PUT])
    exchange.open_trading()
    return exchange


def open_shard(**class_options):
    """The one shard of such an exchange, for tests that number their own requests."""
    return Machinery.restore(open_exchange(**class_options).snapshot()).shards[0]

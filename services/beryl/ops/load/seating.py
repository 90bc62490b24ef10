"""Lists the classes of a load test and admits its members, on an exchange that is running."""

import contextlib
import secrets
import string
from collections.abc import Iterator

from beryl.client import Client
from beryl.model.limits import MAX_ARM_PERCENT
from beryl.ops.bench import rig
from beryl.ops.load.generator import Seat
from beryl.ops.load.mix import SERIES_PER_CLASS
from beryl.vocabulary.desks import Operator

_LEAST_CLASSES = 8
_EXPIRY = 20991218


@contextlib.contextmanager
def seated(operator: Client, shards: int, count: int) -> Iterator[list[Seat]]:
    """Its ports are revoked afterwards. Nothing can be delisted, so the classes are halted."""
    admin, tag = operator.admin, "".join(secrets.choice(string.ascii_uppercase) for _ in range(3))
    addresses, tls = operator._client._connection.way
    with contextlib.ExitStack() as stack:
        classes, seats = [], []
        for index in range(max(_LEAST_CLASSES, shards)):
            name = f"{tag}{index:03d}"
            admin.list_class(name, ticks="all-penny", shard=index % shards)
            classes.append(rig.symbols(SERIES_PER_CLASS, name, _EXPIRY))
            admin.list_symbols(name, classes[-1])
            admin.open_trading(name)
            stack.callback(admin.halt, name)
        for index in range(count):
            maker = stack.enter_context(_member(admin, f"LOAD-{tag}-M{index}", True))
            broker = stack.enter_context(_member(admin, f"LOAD-{tag}-B{index}", False))
            admin.set_arm(f"LOAD-{tag}-M{index}", "", MAX_ARM_PERCENT)
            turn = index % len(addresses)
            seats.append(Seat(addresses[turn:] + addresses[:turn], tls, maker, broker, classes))
        yield seats


@contextlib.contextmanager
def _member(admin: Operator, mpid: str, quotes: bool) -> Iterator[str]:
    admin.add_member(mpid, "rmm" if quotes else "eem")
    token = admin.add_port(mpid.lower(), "quoting" if quotes else "trading", mpid=mpid)
    try:
        yield token
    finally:
        admin.remove_port(mpid.lower())

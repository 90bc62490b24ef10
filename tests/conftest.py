"""One running exchange for all the tests that can share it, and never two Rays at once."""

import os
import socket

import pytest

# As in a shard, which forks to write snapshots. gRPC reads it on import.
os.environ["GRPC_ENABLE_FORK_SUPPORT"] = "0"
pytest.register_assert_rewrite("tests.support")

from beryl.config.deriving import set_keys  # noqa: E402
from beryl.ops.local import spare_ports  # noqa: E402
from tests.support.running import RunningExchange, init_folder  # noqa: E402

_SHARED_GATEWAY = 'backlog_mib = 1\nallow = ["127.0.0.1", "127.0.0.2"]'


class SharedExchange:
    """It starts when a test first needs it, and afresh if it has been stopped."""

    def __init__(self, folders):
        self._folders = folders
        self._running = None

    def get(self):
        if self._running is not None and not self._running.program.running:
            self.stop()
        if self._running is None:
            folder = init_folder(self._folders.mktemp("shared"), 2, _SHARED_GATEWAY, 2)
            a, b = spare_ports(2)  # The group is joined and sent to on loopback alone.
            set_keys(folder, "udp", a=f"127.0.0.1:{a}", b=f"239.255.77.1:{b}", ttl=0)
            self._running = RunningExchange(folder)
        return self._running

    def stop(self):
        running, self._running = self._running, None
        if running is not None:
            running.close()


@pytest.fixture(scope="session")
def shared_exchange(tmp_path_factory):
    shared = SharedExchange(tmp_path_factory)
    yield shared
    shared.stop()


@pytest.fixture
def live(shared_exchange):
    """The shared RunningExchange: two shards, two gateways, two risk partitions and the real clock.

    A test may kill its parts. One that changes a setting must put it back.
    """
    exchange = shared_exchange.get()
    exchange.until_whole()
    yield exchange
    exchange.close_clients()


@pytest.fixture(scope="module")
def own_ray(shared_exchange):
    """For a module whose tests start Ray themselves. They run last, and cannot use `live`."""
    shared_exchange.stop()


@pytest.fixture
def nobody():
    """An address that is ours, and at which nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{reserved.getsockname()[1]}"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`make test` runs those that need no Ray beside the others, at a low priority."""
    for item in items:
        if {"shared_exchange", "beside_venue"} & set(item.fixturenames):
            item.add_marker(pytest.mark.ray)
    items.sort(key=lambda item: "own_ray" in item.fixturenames)

"""A real exchange under `beryl up`, and the members, ports and classes that tests add to it."""

import contextlib
import itertools
import json
from dataclasses import dataclass

import grpc
import psutil

from beryl.client import AsyncClient, Client
from beryl.client.folder import read_token
from beryl.cluster.processes import is_running
from beryl.model import messages as m
from beryl.model.policy import Policy
from tests.support.commands import BERYL, beryl
from tests.support.exchanges import DATE
from tests.support.fix import Member
from tests.support.programs import Program
from tests.support.waiting import PATIENCE, until

CHAIN = """\
symbol,bid,ask,underlying_price
XYZ270820C00050000,2.00,2.10,50
XYZ270820P00050000,1.90,2.01,50
"""
EVERY_MEMBER_ROLE = "trading,quoting,market-data"


@dataclass(frozen=True)
class Listed:
    underlying: str
    symbols: list[str]
    source: str

    @property
    def symbol(self):
        return self.symbols[0]


@dataclass(frozen=True)
class Port:
    name: str
    mpid: str
    token: str

    @property
    def metadata(self):
        """For calls through the generated stubs."""
        return [("authorization", f"Bearer {self.token}")]


def init_folder(folder, gateways=1, gateway="", partitions=1):
    """`beryl init` with the class XYZ, two shards, and more lines for the [gateway] table."""
    folder.mkdir(exist_ok=True)
    (folder / "chain.csv").write_text(CHAIN)
    beryl("init", folder, "--chain", folder / "chain.csv", "--date", DATE, "--port", 0)
    config = folder / "beryl.toml"
    cluster = f"gateways = {gateways}\nrisk_partitions = {partitions}\nsegment_mib = 1"
    text = config.read_text().replace("gateways = 1", cluster)
    # A busy test machine must not pass for a lost session.
    text += '\n[settings]\nloss-of-communication = "10s"\n'
    config.write_text(text.replace("port = 0\n", f"port = 0\n{gateway}\n"))
    return folder


class RunningExchange:
    """Every name that it hands out is new, so tests that share it do not meet."""

    _numbers = itertools.count(1)

    def __init__(self, folder, *arguments, env=None, tls=None):
        self.folder = folder
        self.tls = tls
        self.program = Program(*BERYL, "up", folder, "--json", *arguments, env=env)
        self._opened = contextlib.ExitStack()
        self._operator = None
        self._parts = {}
        try:
            self.program.until_printed("\n")
            ready = json.loads(self.program.stdout)
            self.addresses, self.fix_addresses = ready["addresses"], ready["fix"]
        except BaseException:
            self.program.close()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    @property
    def admin(self):
        if self._operator is None:
            token = self.initial_port("operator").token
            self._operator = Client(self.addresses, token, tls=self.tls)
        return self._operator.admin

    def initial_port(self, name):
        """One of those that `beryl init` made."""
        return Port(name, "", read_token(self.folder, name))

    def new_class(self, shard=0, series=1, **options):
        """An open, all-penny class of calls."""
        underlying = f"T{next(self._numbers)}"
        symbols = [f"{underlying}270820C{(50 + each) * 1000:08d}" for each in range(series)]
        self.admin.list_class(underlying, **{"ticks": "all-penny", "shard": shard, **options})
        self.admin.list_symbols(underlying, symbols)
        self.admin.open_trading(underlying)
        return Listed(underlying, symbols, f"shard-{shard}")

    def two_symbols(self):
        """A new series on each shard."""
        return [self.new_class(shard).symbol for shard in (0, 1)]

    def new_member(self, role="eem", **options):
        """Admits a member, a firm of its own unless told, and returns a port of it."""
        mpid = f"M{next(self._numbers)}"
        self.admin.add_member(mpid, role, **options)
        return self.new_port(EVERY_MEMBER_ROLE, mpid)

    def new_port(self, roles, mpid="", **options):
        name = f"port-{next(self._numbers)}"
        return Port(name, mpid, self.admin.add_port(name, roles, mpid=mpid, **options))

    def client(self, port=None, address=None, **options):
        """A blocking client, of a new member by default. It is closed when the test ends."""
        token = (port or self.new_member()).token
        client = Client(address or self.addresses, token, **{"tls": self.tls, **options})
        return self._opened.enter_context(client)

    def async_client(self, port, address=None, **options):
        return AsyncClient(address or self.addresses, port.token, **{"tls": self.tls, **options})

    def fix(self, port=None, gateway=0, logon="108=30"):
        """A FIX session that has logged on, of a new member by default."""
        member = self._opened.enter_context(Member(port or self.new_member()))
        member.log_on(self.fix_addresses[gateway], logon).has("35=A")
        return member

    def channel(self, gateway=0, options=()):
        """A plain gRPC channel with a connection of its own. It is closed when the test ends."""
        options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1), *options]
        return self._opened.enter_context(grpc.insecure_channel(self.addresses[gateway], options))

    def risk_of(self, mpid):
        """The name of the risk partition that checks a member's orders."""
        status = self.admin.status()
        changes = [
            m.SetRiskPartitions(sum(each["name"].startswith("risk") for each in status["sources"])),
            *(m.SetMember(m.Member(each["mpid"], each["firm"])) for each in status["members"]),
            *(m.SetGroup(m.RpmGroup(**each)) for each in status["groups"]),
        ]
        return f"risk-{Policy(changes).partition_of(mpid)}"

    def sources(self):
        return {source["name"]: source for source in self.admin.status()["sources"]}

    def process_of(self, name):
        """The process of a source, such as "shard-0", or of a gateway, such as "gateway-0"."""
        if name not in self._parts or not is_running(self._parts[name]):
            self._parts[name] = until(lambda: self._find(name), f"{name} to be up")
        return self._parts[name]

    def kill(self, name):
        """kill -9. Ray starts the part again; `until_whole` waits for that."""
        process = self.process_of(name)
        process.kill()
        until(lambda: not is_running(process), f"{name} to die")

    @contextlib.contextmanager
    def frozen(self, name):
        """The part does nothing during the block, so that requests are surely in flight."""
        process = self.process_of(name)
        process.suspend()
        try:
            yield process
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.resume()

    def until_whole(self):
        """Waits until every gateway reaches every source."""
        token = self.initial_port("operator").token
        for index, address in enumerate(self.addresses):
            self.process_of(f"gateway-{index}")
            with Client(address, token, tls=self.tls, patience=PATIENCE) as client:
                until(lambda: all(each["up"] for each in client.admin.status()["sources"]))

    def close_clients(self):
        self._opened.close()

    def stop(self):
        """A clean stop, by SIGTERM."""
        self.program.terminate()
        self.program.wait()
        self.program.assert_nothing_is_left()

    def close(self):
        self.close_clients()
        if self._operator is not None:
            self._operator.close()
        self.program.close()

    def _find(self, name):
        kind, _, index = name.partition("-")
        pid = None if kind == "gateway" else self.sources()[name]["pid"]
        for process in self.program.processes():
            if process.pid == pid or (
                kind == "gateway" and port_of(self.addresses[int(index)]) in listening(process)
            ):
                return process
        return None


def port_of(address):
    return int(address.rpartition(":")[2])


def listening(process):
    """The address on which the process listens, for each of its ports."""
    try:
        sockets = process.net_connections("tcp")
    except psutil.Error:
        return {}
    return {each.laddr.port: each.laddr.ip for each in sockets if each.status == "LISTEN"}

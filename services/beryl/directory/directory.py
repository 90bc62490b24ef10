"""The directory as a state machine. Gateways keep a copy by learning its directives."""

from beryl.directory.router import Router
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.halts import Halts
from beryl.model.message import altered
from beryl.model.policy import Policy
from beryl.model.sources import shard_name
from beryl.model.symbols import parse_symbol


class Directory:
    """It adopts changes as given: `planning` checks and completes them first."""

    def __init__(self, saved: m.DirectorySnapshot | None = None) -> None:
        self.sequence = 0
        self.stamp = 0
        self.following: dict[str, int] = {}
        self.trading_date = 0
        self.closed = False
        # The regular close has passed, and only classes with a late one still trade.
        self.regular_closed = False
        self.halts = Halts(saved.halts if saved else None)
        self.policy = Policy(saved.policy if saved else None)
        self.settings = self.policy.settings
        self.classes: dict[str, m.OptionClass] = {}
        self.open_classes: set[str] = set()
        self.series: dict[str, list[m.Series]] = {}
        # The class of each root.
        self.roots: dict[str, str] = {}
        self.members: dict[str, m.Member] = {}
        self.ports: dict[str, m.Port] = {}
        # The digest of each config entry, as it was last applied.
        self.config: dict[str, str] = {}
        # The last move of each class that has moved, and the number of the latest of all.
        self.moves: dict[str, m.MoveClass] = {}
        self.last_move = 0
        # Only a gateway, which learns every directive, knows these.
        self.added_shards: set[str] = set()
        self.takeovers: list[m.Takeover] = []
        self.router = Router()
        self._listings: list[m.AddSeries] = []
        if saved is not None:
            self._load(saved)

    def apply(self, stamp: int, command: m.Command) -> list[m.Event]:
        assert isinstance(command, m.Amend)
        self.stamp = stamp
        if command.entry is not None:
            self.config[command.entry.key] = command.entry.digest
        if command.change is None:
            return []
        self.learn(command.change)
        self.sequence += 1
        return [m.Directive(self.sequence, stamp, command.author, command.change)]

    def learn(self, change: m.Change | None) -> None:
        if isinstance(change, m.SetShards) and self.policy.shards:
            self.added_shards.update(map(shard_name, range(self.policy.shards, change.count)))
        self.policy.learn(change)
        self.halts.learn(change)
        match change:
            case m.SetClass(option_class=m.OptionClass() as options):
                self.classes[options.underlying] = options
                self.series.setdefault(options.underlying, [])
                self.router.settle(options.underlying, options.shard or 0, 0)
            case m.MoveClass():
                name, self.last_move = change.underlying, max(change.number, self.last_move)
                self.classes[name] = altered(self.classes[name], shard=int(change.shard))
                self.moves[name] = change
                self.router.settle(name, change.shard, change.number)
            case m.AddSeries():
                self._add_series(change)
            case m.SetMember(member=m.Member() as member):
                self.members[member.mpid] = member
            case m.SetPort(port=m.Port() as port):
                self.ports[port.name] = port
            case m.RemovePort():
                self.ports.pop(change.name, None)
            case m.StartDay():
                self.trading_date, self.closed, self.regular_closed = change.date, False, False
                self.open_classes.clear()
            case m.OpenTrading():
                self.open_classes.update([change.underlying] if change.underlying else self.classes)
            case m.SetClosingOnly():
                for place in filter(None, map(self.router.find, change.symbols)):
                    place.series.closing_only = change.closing_only
            case m.CloseTrading(regular_only=True):
                self.regular_closed = True
            case m.CloseTrading():
                self.closed = True
                self.open_classes.clear()
            case m.Takeover():
                self.takeovers.append(change)
                self.open_classes.clear()

    @property
    def term(self) -> int:
        return self.takeovers[-1].term if self.takeovers else 0

    def surviving(self, source: str, sequence: int, term: int) -> int:
        """How much is left of a source's events up to a sequence that was read in that term."""
        later = (each for each in self.takeovers if each.term > term)
        ends = (end.sequence for each in later for end in each.ends if end.source == source)
        return min([sequence, *ends])

    def state_of(self, underlying: str) -> int:
        if self.closed or (self.regular_closed and self.classes[underlying].close != e.CLOSE_LATE):
            return e.TRADING_STATE_CLOSED
        if self.halts.holds(underlying):
            return e.TRADING_STATE_HALTED
        return e.TRADING_STATE_OPEN if underlying in self.open_classes else e.TRADING_STATE_PRE_OPEN

    def snapshot(self) -> m.DirectorySnapshot:
        return m.DirectorySnapshot(
            sequence=self.sequence,
            stamp=self.stamp,
            trading_date=self.trading_date,
            closed=self.closed,
            policy=self.policy.changes(),
            classes=list(self.classes.values()),
            open_classes=sorted(self.open_classes),
            series=self._listings,
            members=list(self.members.values()),
            ports=list(self.ports.values()),
            config=[m.ConfigEntry(*item) for item in self.config.items()],
            takeovers=self.takeovers,
            halts=self.halts.changes(),
            closing_only=[
                s.symbol for each in self.series.values() for s in each if s.closing_only
            ],
            regular_closed=self.regular_closed,
            moves=list(self.moves.values()),
        )

    def _load(self, saved: m.DirectorySnapshot) -> None:
        self.sequence, self.stamp = saved.sequence, saved.stamp
        self.trading_date, self.closed = saved.trading_date, saved.closed
        self.open_classes, self.regular_closed = set(saved.open_classes), saved.regular_closed
        self.takeovers = list(saved.takeovers)
        self.config = {entry.key: entry.digest for entry in saved.config}
        for change in (
            *map(m.SetClass, saved.classes),
            *saved.series,
            *saved.moves,
            m.SetClosingOnly("", saved.closing_only, True),
            *map(m.SetMember, saved.members),
            *map(m.SetPort, saved.ports),
        ):
            self.learn(change)

    def _add_series(self, listing: m.AddSeries) -> None:
        self._listings.append(listing)
        for series_id, symbol in enumerate(listing.symbols, listing.first_id):
            series = parse_symbol(symbol, listing.underlying, series_id)
            self.series[listing.underlying].append(series)
            self.roots[series.root] = listing.underlying
            self.router.add(series)

"""The whole state of a shard. The rules are functions over it, in the other modules."""

from typing import Final, final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.book import Book
from beryl.engine.complex.strategy import Strategy
from beryl.engine.interest import Interest
from beryl.engine.listed_class import ListedClass
from beryl.engine.outbox import Outbox
from beryl.engine.seat import Seat
from beryl.engine.tape import Tape
from beryl.engine.timers import Timers
from beryl.model.enums import PROTECTION_ARM2_FIRM, PROTECTION_RPM
from beryl.model.halts import Halts
from beryl.model.ids import ID_STRIDE
from beryl.model.latches import Latches
from beryl.model.messages import (
    Expectation,
    Junction,
    RouteOrder,
    Series,
    SetArm,
    StockLeg,
    TapeSnapshot,
)
from beryl.model.policy import Policy
from beryl.model.settings import (
    ARM_PERCENT,
    ARM_WINDOW,
    MVP,
    ORDER_SIZE,
    PRIORITY_WIDTH,
    PUT_VARIANCE,
    RIP,
    VALID_WIDTH,
)

# Each promotion of a site starts a new range of ids, so that none of a lost event is used again.
_IDS_PER_TERM: Final = 100_000_000_000_000


@final
class Route:
    """An order's contracts at an away market, or a stock leg. Once timed out, it is neither."""

    def __init__(self, sent: RouteOrder, order: Interest | None, leg: StockLeg | None) -> None:
        self.sent = sent
        self.order = order
        self.stock_leg = leg

    def is_awaited(self) -> bool:
        return self.order is not None or self.stock_leg is not None


@final
class Market:
    def __init__(self, shard: i64) -> None:
        self.shard = shard
        self.out = Outbox()
        self.trading_date: i64 = 0
        self.closed = False
        self.policy = Policy()
        self.latches = Latches()
        self.halts = Halts()
        self.timers = Timers()
        self.priority_width: i64 = 0
        self.valid_width: i64 = 0
        self.rip: i64 = 0
        self.default_mvp: i64 = 0
        self.put_variance: i64 = 0
        self.default_arm = SetArm()
        self.accounts: dict[str, Account] = {}
        self.classes: dict[str, ListedClass] = {}
        self.books: dict[str, Book] = {}
        # By series id. Other shards' series leave gaps.
        self.books_by_id: list[Book | None] = []
        # By the symbol of either orientation, and by id.
        self.strategies: dict[str, Strategy] = {}
        self.strategy_books: dict[int, Book] = {}
        self.strategies_made: i64 = 0
        # Those that are due an evaluation, and the books whose tops must wait for it.
        self.woken: list[Strategy] = []
        self.unsettled: list[Book] = []
        self.term: i64 = 0
        self.orders: i64 = 0
        self.trades: i64 = 0
        self.tape = Tape(TapeSnapshot())
        self.arrivals: i64 = 0
        # The makers whose Standard quotes have traded at the price in hand.
        self.traded_seats: list[Seat] = []
        # The quotes and eQuotes that it has used up, of makers who have Single Side Protection.
        self.exhausted: list[Interest] = []
        # Oldest first, and how many of them have timed out.
        self.routes: dict[int, Route] = {}
        self.overdue_routes: i64 = 0
        self.routes_sent: i64 = 0
        # The number of the last move of any class. The rest are by the number of a move: the
        # classes on their way here, those that have arrived, and the events of those that left.
        self.moves: i64 = 0
        self.expected: dict[int, Expectation] = {}
        self.arrived: dict[int, ListedClass] = {}
        self.departures: dict[int, int] = {}
        self.junctions: list[Junction] = []
        self.read_policy()

    def read_policy(self) -> None:
        """Puts what the policy and the latches say where the rules can read it at no cost."""
        policy, latches = self.policy, self.latches
        self.priority_width = policy.settings[PRIORITY_WIDTH]
        self.valid_width, self.rip = policy.settings[VALID_WIDTH], policy.settings[RIP]
        self.default_mvp, self.put_variance = policy.settings[MVP], policy.settings[PUT_VARIANCE]
        self.default_arm = SetArm("", policy.settings[ARM_PERCENT], policy.settings[ARM_WINDOW])
        for mpid, account in self.accounts.items():
            firm = account.member.firm
            account.order_size = policy.limit(firm, ORDER_SIZE)
            account.class_order_sizes = policy.class_limits(firm, ORDER_SIZE)
            subjects = policy.subjects_of(mpid)
            account.rpm_engaged = any(latches.action(PROTECTION_RPM, each) for each in subjects)
            account.arm2_engaged = latches.action(PROTECTION_ARM2_FIRM, firm) != 0

    def setting(self, name: str) -> i64:
        value: i64 = self.policy.settings[name]
        return value

    def add_book(self, series: Series, listed: ListedClass, state: i64) -> Book:
        book = Book(series, listed, state, self.out.touched)
        listed.books.append(book)
        self.books[book.symbol] = book
        while len(self.books_by_id) <= series.id:
            self.books_by_id.append(None)
        self.books_by_id[series.id] = book
        return book

    def book_by_id(self, series_id: i64) -> Book | None:
        if 0 <= series_id < len(self.books_by_id):
            return self.books_by_id[series_id]
        return self.strategy_books.get(series_id)

    def size_limit(self, account: Account, book: Book, name: str) -> i64:
        """A firm's limit on the size of one order, in the book's class."""
        firm = account.member.firm
        most: i64 = self.policy.class_limits(firm, name).get(book.listed.underlying, 0)
        return most or self.policy.limit(firm, name)

    def next_order_id(self) -> i64:
        self.orders += 1
        return self._id(self.orders)

    def next_trade_id(self) -> i64:
        self.trades += 1
        self.tape.note(self._id(self.trades), self.out.sequence)
        return self._id(self.trades)

    def next_route_id(self) -> i64:
        self.routes_sent += 1
        return self._id(self.routes_sent)

    def next_arrival(self) -> i64:
        self.arrivals += 1
        return self.arrivals

    def _id(self, count: i64) -> i64:
        return self.term * _IDS_PER_TERM + count * ID_STRIDE + self.shard

"""One side of a book: price levels, each a queue in time priority."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64

from beryl.engine.interest import Interest
from beryl.model.enums import ORIGIN_CUSTOMER, ORIGIN_PRO_CUSTOMER, SIDE_BUY

if TYPE_CHECKING:
    from beryl.engine.away.markets import AwayQuote
    from beryl.engine.book import Book
    from beryl.engine.complex.strategy import DerivedOrder

NO_RANK: Final = -(1 << 60)


@final
class Level:
    def __init__(self, price: i64, rank: i64) -> None:
        self.price = price
        self.rank = rank
        self.size: i64 = 0
        self.customer_size: i64 = 0
        # That of all Public Customers, Priority Customers among them.
        self.public_size: i64 = 0
        self.first: Interest | None = None
        self.last: Interest | None = None

    def count(self, interest: Interest, size: i64) -> None:
        self.size += size
        if interest.origin <= ORIGIN_PRO_CUSTOMER:
            self.public_size += size
            if interest.origin == ORIGIN_CUSTOMER:
                self.customer_size += size

    def queue(self) -> list[Interest]:
        queue: list[Interest] = []
        interest = self.first
        while interest is not None:
            queue.append(interest)
            interest = interest.behind
        return queue


@final
class BookSide:
    """A price's rank is the price times `sign`, so on either side a higher rank is better."""

    def __init__(self, book: Book, which: i64) -> None:
        self.book = book
        self.which = which
        self.sign: i64 = 1 if which == SIDE_BUY else -1
        # The best level is last, where changes are cheapest.
        self.levels: list[Level] = []
        self.best_rank: i64 = NO_RANK
        # The away markets' quotes on this side, and the rank of the best.
        self.away: list[AwayQuote] = []
        self.away_rank: i64 = NO_RANK
        self.derived: list[DerivedOrder] = []
        self.shown_price: i64 = 0
        self.shown_size: i64 = 0
        self.shown_customer_size: i64 = 0
        self.shown_public = False
        # The last level to have emptied. Using it again keeps a book's memory together.
        self._spare: Level | None = None

    def best(self) -> Level | None:
        return None if self.best_rank == NO_RANK else self.levels[-1]

    def show(self, level: Level) -> bool:
        """Notes what the public sees of this side, and returns whether that has changed."""
        if (
            level.size == self.shown_size
            and level.price == self.shown_price
            and level.customer_size == self.shown_customer_size
            and (level.public_size > 0) == self.shown_public
        ):
            return False
        self.shown_price, self.shown_size = level.price, level.size
        self.shown_customer_size, self.shown_public = level.customer_size, level.public_size > 0
        return True

    def resting(self) -> list[Interest]:
        return [interest for level in self.levels for interest in level.queue()]

    def reaching(self, rank: i64) -> list[Interest]:
        """The interest at that rank or better, in price and time priority."""
        found: list[Interest] = []
        for level in reversed(self.levels):
            if level.rank < rank:
                break
            found += level.queue()
        return found

    def add(self, interest: Interest) -> None:
        """Puts interest at the back of the queue at its price."""
        level = self._level_at(interest.price)
        last = level.last
        if last is None:
            level.first = interest
        else:
            last.behind = interest
        interest.ahead = last
        interest.level = level
        level.last = interest
        self._resize(level, interest, interest.leaves)

    def rebook(self, interest: Interest, price: i64) -> None:
        """Moves resting interest to another price, where it keeps its timestamp."""
        old = interest.level
        assert old is not None
        self._resize(old, interest, -interest.leaves)
        self._unlink(old, interest)
        interest.price = price
        level = self._level_at(price)
        ahead = level.last
        while ahead is not None and ahead.arrival > interest.arrival:
            ahead = ahead.ahead
        behind = level.first if ahead is None else ahead.behind
        interest.level, interest.ahead, interest.behind = level, ahead, behind
        if ahead is None:
            level.first = interest
        else:
            ahead.behind = interest
        if behind is None:
            level.last = interest
        else:
            behind.ahead = interest
        self._resize(level, interest, interest.leaves)

    def shrink(self, interest: Interest, size: i64) -> None:
        """Takes contracts from interest, and takes it off the book if none are left."""
        assert 0 <= size <= interest.leaves
        interest.leaves -= size
        level = interest.level
        if level is not None:
            self._resize(level, interest, -size)
            if interest.leaves == 0:
                self._release(level, interest)

    def remove(self, interest: Interest) -> None:
        """Takes interest off the book, if it is on it, and leaves its size as it is."""
        level = interest.level
        if level is not None:
            self._resize(level, interest, -interest.leaves)
            self._release(level, interest)

    def _resize(self, level: Level, interest: Interest, change: i64) -> None:
        level.count(interest, change)
        book = self.book
        if level.rank == self.best_rank or book.is_busy:
            book.touch()
        changed = book.touched.interest
        if changed is not None:
            changed.append(interest)

    def _release(self, level: Level, interest: Interest) -> None:
        self._unlink(level, interest)
        if interest.managed:
            interest.managed = False
            self.book.managed.remove(interest)

    def _unlink(self, level: Level, interest: Interest) -> None:
        ahead, behind = interest.ahead, interest.behind
        if ahead is None:
            level.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            level.last = ahead
        else:
            behind.ahead = ahead
        interest.level = None
        interest.ahead = None
        interest.behind = None
        interest.turner = False
        if level.first is None:
            self._drop(level)

    def _drop(self, level: Level) -> None:
        levels, self._spare = self.levels, level
        if level.rank == self.best_rank:
            levels.pop()
            self.best_rank = levels[-1].rank if levels else i64(NO_RANK)
        else:
            levels.pop(self._index(level.rank))

    def _level_at(self, price: i64) -> Level:
        rank = price * self.sign
        if rank > self.best_rank:
            level = self._new_level(price, rank)
            self.levels.append(level)
            self.best_rank = rank
            return level
        index = self._index(rank)
        level = self.levels[index]
        if level.rank != rank:
            level = self._new_level(price, rank)
            self.levels.insert(index, level)
        return level

    def _new_level(self, price: i64, rank: i64) -> Level:
        level = self._spare
        if level is None:
            return Level(price, rank)
        self._spare, level.price, level.rank = None, price, rank
        return level

    def _index(self, rank: i64) -> i64:
        """The place of the worst level that is at least as good as `rank`, which must exist."""
        levels = self.levels
        low: i64 = 0
        high: i64 = len(levels) - 1
        while low < high:
            middle = (low + high) >> 1
            if levels[middle].rank < rank:
                low = middle + 1
            else:
                high = middle
        return low

"""Trading interest: an order, an eQuote or one side of a Standard quote."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64, mypyc_attr

from beryl.model.enums import ORDER_STATUS_OPEN, SIDE_BUY
from beryl.model.limits import MAX_PRICE
from beryl.model.messages import OrderState

if TYPE_CHECKING:
    from beryl.engine.account import Account
    from beryl.engine.levels import BookSide, Level


@final
@mypyc_attr(free_list_len=1)
class Interest:
    """It has three prices: the member's `limit`, the `price` that it is booked and trades at, and
    the one on `display`. A market order has a limit of zero and is booked beyond every real price.
    """

    def __init__(
        self,
        kind: i64,
        owner: Account,
        side: BookSide,
        id: str,
        order_id: i64,
        time_in_force: i64,
        origin: i64,
    ) -> None:
        self.kind = kind
        self.owner = owner
        self.side = side
        self.id = id
        # The hash of the id, once the order is open.
        self.code: i64 = 0
        self.order_id = order_id
        self.time_in_force = time_in_force
        self.origin = origin
        self.directed_to = ""
        # The session that entered an order.
        self.session = ""
        self.limit: i64 = 0
        self.price: i64 = 0
        self.display: i64 = 0
        self.size: i64 = 0
        self.filled: i64 = 0
        self.leaves: i64 = 0
        # Its place in time among all the shard's interest.
        self.arrival: i64 = 0
        self.turner = False
        self.level: Level | None = None
        self.ahead: Interest | None = None
        self.behind: Interest | None = None
        # The other side of the same Standard quote.
        self.twin: Interest | None = None

    def set_terms(self, limit: i64, size: i64) -> None:
        """Gives new terms to interest that is off the book."""
        self.limit = limit
        self.price = limit
        if limit == 0 and self.side.which == SIDE_BUY:
            self.price = MAX_PRICE + 1
        self.display = limit
        self.size = size
        self.leaves = size - self.filled

    def keeps_priority(self, limit: i64, leaves: i64) -> bool:
        """Whether new terms leave it its place: the same price, and no more size."""
        return self.level is not None and limit == self.limit and leaves <= self.leaves

    def state(self) -> OrderState:
        resting = self.level is not None and self.limit != 0
        return OrderState(
            self.id,
            self.order_id,
            self.side.book.symbol,
            self.side.which,
            self.kind,
            ORDER_STATUS_OPEN,
            self.time_in_force,
            self.origin,
            self.limit,
            self.price if resting else 0,
            self.display if resting else 0,
            self.size,
            self.filled,
            self.leaves,
            self.directed_to,
        )

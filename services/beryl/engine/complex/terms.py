"""What complex interest has besides the terms of all interest."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from beryl.model.limits import MAX_PRICE

# Zero is a net price, so a complex market order has a limit whose rank is this.
NO_LIMIT: Final = MAX_PRICE + 100
UNBOUNDED: Final = 1 << 60


@final
@mypyc_attr(acyclic=True)
class ComplexTerms:
    """The interest itself is always in its strategy's own form, whose first leg is bought."""

    def __init__(self, orientation: i64, symbol: str, contracts: i64) -> None:
        # It is -1 if the member wrote every leg the other way, and `symbol` is as it was written.
        self.orientation = orientation
        self.symbol = symbol
        # The option contracts in one of the strategy.
        self.contracts = contracts
        self.aoa = False
        self.app = False
        # Zero unless it sells stock.
        self.marking: i64 = 0
        # Whether it has been given these two ranks (Rule 532(b)(5) and (6)).
        self.is_protected = False
        self.collar: i64 = 0
        self.mspp: i64 = 0
        # Its price and the dcEBBO when it last took part in an auction.
        self.auctioned: list[int] = []


def turned(side: i64, orientation: i64) -> i64:
    """A side of a strategy as it is in the other orientation, if that is -1."""
    return side if orientation > 0 else 3 - side

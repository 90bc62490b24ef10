"""Where a scenario runs."""

import datetime
from typing import Protocol

from beryl.sandbox.exchange import Exchange
from beryl.vocabulary.desks import Operator, Trader

START_DATE = datetime.date(2027, 1, 4)
SHARDS = 2


class Venue(Protocol):
    """A fresh exchange of SHARDS shards, whose clock stands at the opening of START_DATE."""

    @property
    def operator(self) -> Operator: ...

    def member(self, mpid: str) -> Trader: ...

    def disconnect(self, mpid: str) -> None:
        """Ends the member's session, which has asked for cancel on disconnect."""

    def advance(self, duration: str) -> None: ...

    def settle(self) -> None:
        """Returns when the last statement has had all its effects, and every report has come."""

    def close(self) -> None: ...


class EmbeddedVenue:
    def __init__(self) -> None:
        self.operator = Exchange(START_DATE, shards=SHARDS)

    def member(self, mpid: str) -> Trader:
        return self.operator.member(mpid)

    def disconnect(self, mpid: str) -> None:
        self.operator.disconnect(mpid, cancel_orders=True)

    def advance(self, duration: str) -> None:
        self.operator.advance(duration)

    def settle(self) -> None:
        """Every effect is immediate here."""

    def close(self) -> None:
        """There is nothing to release."""

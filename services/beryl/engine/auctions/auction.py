"""An auction that is running, and the interest that competes in it."""

from typing import final

from mypy_extensions import i64

from beryl.engine.allocation import Allotment, Share
from beryl.engine.display import national_rank
from beryl.engine.interest import Interest
from beryl.model.enums import TIER_INITIATOR
from beryl.model.messages import AuctionNotice, Cross


@final
class Auction:
    """Its ranks are the agency order's, so the lower of two is the better price for that order."""

    def __init__(
        self, notice: AuctionNotice, cross: Cross, agency: Interest, contras: list[Interest]
    ) -> None:
        self.notice = notice
        self.cross = cross
        self.agency = agency
        self.contras = contras
        self.book = agency.side.book
        self.stop: i64 = notice.price * agency.side.sign
        # By order id. One that is cancelled stays here with nothing left.
        self.responses: dict[int, Interest] = {}
        # When it began: the last timestamp, and our displayed best on the other side.
        self.last_arrival: i64 = 0
        self.shown_rank: i64 = 0

    def live_responses(self) -> list[Interest]:
        return [each for each in self.responses.values() if each.leaves > 0]

    def rank_of(self, response: Interest) -> i64:
        """A response through the NBBO counts as being at it."""
        side = self.agency.side
        return min(max(response.price * side.sign, national_rank(side)), self.stop)

    def competition(self, with_book: bool) -> dict[int, list[Interest]]:
        """The responses and the resting interest that are at the stop price or better, by rank."""
        side = self.agency.side
        found: dict[int, list[Interest]] = {self.stop: []}
        for response in self.live_responses():
            found.setdefault(self.rank_of(response), []).append(response)
        if with_book:
            for resting in self.book.opposite(side).reaching(-self.stop):
                found.setdefault(resting.price * side.sign, []).append(resting)
        for queue in found.values():
            queue.sort(key=lambda interest: interest.arrival)
        return found

    def allotment(self) -> Allotment:
        allotment = Allotment(self.agency.leaves)
        allotment.cap = self.cross.size
        return allotment


def contra_shares(contras: list[Interest], size: i64) -> list[Share]:
    """The contra parties share by size."""
    allotment = Allotment(size)
    allotment.give_pro_rata(contras, TIER_INITIATOR)
    return allotment.shares

"""Who gets how much of a trade at one price (Rule 514). Nothing here changes the book."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from beryl.engine.interest import Interest
from beryl.engine.levels import Level
from beryl.engine.listed_class import ListedClass
from beryl.model.enums import (
    INTEREST_KIND_EQUOTE,
    ORIGIN_CUSTOMER,
    TIER_CUSTOMER,
    TIER_DIRECTED,
    TIER_MARKET_TURNER,
    TIER_PLMM,
    TIER_PRIORITY_QUOTE,
    TIER_PROFESSIONAL,
    TIER_SMALL_ORDER,
    TIER_TIME,
    TIME_IN_FORCE_AOC,
)

SMALL_ORDER: Final = 5


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Share:
    def __init__(self, interest: Interest, size: i64, tier: i64) -> None:
        self.interest = interest
        self.size = size
        self.tier = tier
        # For the audit trail, as a Trade has them.
        self.claim: i64 = 0
        self.pool: i64 = 0
        self.claims: i64 = 0


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Allotment:
    """The shares given so far, and the contracts that are still to be given."""

    def __init__(self, size: i64) -> None:
        self.shares: list[Share] = []
        self.left = size
        # If not zero, a response to an auction counts for no more than this.
        self.cap: i64 = 0
        # While it shares pro rata: what, and among how much.
        self._pool: i64 = 0
        self._claims: i64 = 0

    def weight(self, interest: Interest) -> i64:
        if self.cap > 0 and interest.time_in_force == TIME_IN_FORCE_AOC:
            return min(interest.leaves, self.cap)
        return interest.leaves

    def total_weight(self, queue: list[Interest]) -> i64:
        total: i64 = 0
        for interest in queue:
            total += self.weight(interest)
        return total

    def give(self, interest: Interest, most: i64, tier: i64) -> None:
        size = min(most, self.left)
        if size > 0:
            share = Share(interest, size, tier)
            share.claim, share.pool = self.weight(interest), self._pool or self.left
            share.claims = self._claims
            self.shares.append(share)
            self.left -= size

    def give_in_turn(self, queue: list[Interest], tier: i64) -> None:
        for interest in queue:
            self.give(interest, self.weight(interest), tier)

    def give_pro_rata(self, queue: list[Interest], tier: i64) -> None:
        """Rounds each share down; odd contracts go one each to the largest, then the oldest."""
        size = self.left
        if size == 0:
            return
        total = self.total_weight(queue)
        if size >= total:
            self.give_in_turn(queue, tier)
            return
        odd, self._pool, self._claims = size, size, total
        for interest in queue:
            odd -= size * self.weight(interest) // total
        # Everyone above this size gets an odd contract, and so do the oldest at it.
        cutoff: i64 = sorted([self.weight(each) for each in queue])[-odd] if odd else total + 1
        for interest in queue:
            if self.weight(interest) > cutoff:
                odd -= 1
        for interest in queue:
            weight = self.weight(interest)
            share = size * weight // total
            if weight > cutoff:
                share += 1
            elif weight == cutoff and odd > 0:
                share += 1
                odd -= 1
            self.give(interest, share, tier)
        self._pool = self._claims = 0


def total_leaves(queue: list[Interest]) -> i64:
    total: i64 = 0
    for interest in queue:
        total += interest.leaves
    return total


def allocate(level: Level, incoming: Interest, at_nbbo: bool, priority_width: i64) -> list[Share]:
    if incoming.side.book.listed.price_time:
        return price_time(level, incoming.leaves)
    return pro_rata(level, incoming, at_nbbo, priority_width)


def price_time(level: Level, size: i64) -> list[Share]:
    """Rule 514(c)(1)."""
    allotment = Allotment(size)
    interest = level.first
    while interest is not None and allotment.left > 0:
        allotment.give(interest, interest.leaves, TIER_TIME)
        interest = interest.behind
    return allotment.shares


def pro_rata(level: Level, incoming: Interest, at_nbbo: bool, priority_width: i64) -> list[Share]:
    """Priority Customers, then priority quotes, then Professional Interest (Rule 514(e)).

    `at_nbbo` says that this level was the national best when the incoming interest arrived.
    """
    listed = incoming.side.book.listed
    allotment = Allotment(incoming.leaves)
    customers: list[Interest] = []
    quotes: list[Interest] = []
    professionals: list[Interest] = []
    interest = level.first
    while interest is not None and allotment.left > 0:
        if interest.turner and listed.turner_overlay:
            allotment.give(interest, interest.leaves, TIER_MARKET_TURNER)
        elif interest.origin == ORIGIN_CUSTOMER and listed.customer_overlay:
            allotment.give(interest, interest.leaves, TIER_CUSTOMER)
        elif interest.origin == ORIGIN_CUSTOMER:
            customers.append(interest)
        elif is_priority_quote(interest, priority_width):
            quotes.append(interest)
        else:
            professionals.append(interest)
        interest = interest.behind
    allotment.give_pro_rata(customers, TIER_CUSTOMER)
    holder = _entitled(listed, incoming, quotes) if at_nbbo else None
    if holder is None:
        allotment.give_pro_rata(quotes, TIER_PRIORITY_QUOTE)
    else:
        _give_with_entitlement(allotment, incoming, holder, quotes)
    allotment.give_pro_rata(professionals, TIER_PROFESSIONAL)
    return allotment.shares


def is_priority_quote(interest: Interest, priority_width: i64) -> bool:
    """Both sides of a Standard quote rest, no further apart than the width (Rule 517(b))."""
    twin = interest.twin
    if twin is None or twin.level is None:
        return False
    return (twin.limit - interest.limit) * interest.side.sign <= priority_width


def give_by_class(
    allotment: Allotment, queue: list[Interest], listed: ListedClass, priority_width: i64
) -> None:
    """The class's own method, for an opening or an auction, where nobody has an entitlement."""
    if listed.price_time:
        allotment.give_in_turn(queue, TIER_TIME)
        return
    customers = [each for each in queue if each.origin == ORIGIN_CUSTOMER]
    if listed.customer_overlay:
        allotment.give_in_turn(customers, TIER_CUSTOMER)
    else:
        allotment.give_pro_rata(customers, TIER_CUSTOMER)
    give_to_professionals(allotment, queue, priority_width)


def give_to_professionals(allotment: Allotment, queue: list[Interest], priority_width: i64) -> None:
    """Priority quotes with their makers' responses, and then all others but Priority Customers."""
    quotes: list[Interest] = []
    others: list[Interest] = []
    for interest in queue:
        if interest.origin != ORIGIN_CUSTOMER:
            (quotes if _has_priority(interest, priority_width) else others).append(interest)
    allotment.give_pro_rata(quotes, TIER_PRIORITY_QUOTE)
    allotment.give_pro_rata(others, TIER_PROFESSIONAL)


def entitlement(remaining: i64, quoted: i64, rivals: i64, pro_rata_share: i64) -> i64:
    """Contracts owed to a lead market maker quoting at the NBBO (Rule 514(g), (h))."""
    percent: i64 = 60 if rivals == 1 else 40
    return min(quoted, max(max(pro_rata_share, remaining * percent // 100), i64(1)))


def _has_priority(interest: Interest, priority_width: i64) -> bool:
    if interest.kind != INTEREST_KIND_EQUOTE and interest.time_in_force != TIME_IN_FORCE_AOC:
        return is_priority_quote(interest, priority_width)
    book = interest.side.book
    seat = book.listed.seats.get(interest.owner.mpid)
    sides = [] if seat is None else seat.live_sides([book])
    return len(sides) == 2 and is_priority_quote(sides[0], priority_width)


def _entitled(listed: ListedClass, incoming: Interest, quotes: list[Interest]) -> Interest | None:
    """The directed LMM's priority quote, or failing that the PLMM's."""
    plmm: Interest | None = None
    for quote in quotes:
        if listed.directed_overlay and quote.owner.mpid == incoming.directed_to:
            return quote
        if quote.owner.mpid == listed.entitled_plmm:
            plmm = quote
    return plmm


def _give_with_entitlement(
    allotment: Allotment, incoming: Interest, holder: Interest, quotes: list[Interest]
) -> None:
    is_plmm = holder.owner.mpid == holder.side.book.listed.entitled_plmm
    remaining = allotment.left
    if is_plmm and incoming.size <= SMALL_ORDER <= holder.leaves:
        allotment.give(holder, remaining, TIER_SMALL_ORDER)
        return
    rivals = [quote for quote in quotes if quote is not holder]
    rivals_size = total_leaves(rivals)
    share = remaining * holder.leaves // (holder.leaves + rivals_size)
    owed = entitlement(remaining, holder.leaves, len(rivals), share)
    # The entitlement is at least the pro-rata share, so it leaves the rivals no more than they can
    # take, but for rounding. That remainder is the holder's, ahead of Professional Interest.
    owed = min(holder.leaves, max(owed, remaining - rivals_size))
    allotment.give(holder, owed, TIER_PLMM if is_plmm else TIER_DIRECTED)
    allotment.give_pro_rata(rivals, TIER_PRIORITY_QUOTE)

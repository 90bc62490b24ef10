"""cPRIME: a PRIME auction in a strategy (Rule 515A.12)."""

from mypy_extensions import i64

from beryl.engine.allocation import Allotment
from beryl.engine.auctions.auction import Auction, contra_shares
from beryl.engine.auctions.prime import allot, clear_of_customer, midpoint
from beryl.engine.booking import placement as simple_placement
from beryl.engine.booking import reach_of as simple_reach
from beryl.engine.complex.auctions import begin, end
from beryl.engine.complex.booking import take
from beryl.engine.complex.bounds import is_market, reach_of
from beryl.engine.complex.clearing import at_rank
from beryl.engine.complex.eligibility import may_leg
from beryl.engine.complex.execution import match
from beryl.engine.complex.implied import BOOKED, TRADING, far_rank, managed_bound, phase_of
from beryl.engine.complex.leg_markets import leg_markets, legal_rank, prices_at
from beryl.engine.complex.leg_prices import leg_prices
from beryl.engine.complex.legging import leg_in, leg_size
from beryl.engine.complex.priority import give_at_one_price, give_to_others
from beryl.engine.complex.strategy import Strategy, strategy_of
from beryl.engine.complex.terms import UNBOUNDED
from beryl.engine.display import are_locked, national_rank
from beryl.engine.interest import Interest
from beryl.engine.levels import NO_RANK
from beryl.engine.market import Market
from beryl.engine.matching import check_protections
from beryl.engine.removal import cancel_order
from beryl.model import enums as e
from beryl.model.messages import AuctionNotice, Cross
from beryl.model.settings import PRIME_TIMER
from beryl.model.ticks import PENNY


def start_prime(market: Market, cross: Cross, agency: Interest, contras: list[Interest]) -> None:
    """`cross` is in the strategy's own orientation."""
    notice = AuctionNotice(kind=e.AUCTION_KIND_PRIME, size=cross.size, price=cross.price)
    begin(market, agency.side, notice, PRIME_TIMER).prime = Auction(notice, cross, agency, contras)
    for leg in strategy_of(agency.side).legs:
        leg.book.tie(1)


def prime_of(strategy: Strategy) -> Auction | None:
    return None if strategy.auction is None else strategy.auction.prime


def meet_prime(market: Market, prime: Auction, incoming: Interest) -> bool:
    """New complex interest is a response, or may end the auction. Returns whether it goes on."""
    if incoming.time_in_force == e.TIME_IN_FORCE_AOC:
        prime.responses[incoming.order_id] = incoming
        return False
    reach, ranks = reach_of(market, incoming), _response_ranks(market, prime)
    if incoming.side is prime.agency.side:
        is_ending = reach >= min([prime.stop, *ranks])
    else:
        is_ending = -reach <= _floor(prime) or any(-reach < rank for rank in ranks)
    opposite = incoming.side.book.opposite(incoming.side)
    if is_ending or reach >= managed_bound(incoming.side) or are_locked(reach, opposite.best_rank):
        conclude_prime(market, prime, incoming, True)
    return incoming.leaves > 0


def meet_in_leg(market: Market, incoming: Interest) -> None:
    """Simple interest ends each cPRIME that it would spoil, before it trades or is booked."""
    primes = [prime_of(each) for each in incoming.side.book.watchers]
    running = [each for each in primes if each is not None]
    for prime in sorted(running, key=lambda each: each.agency.order_id):
        if _is_spoilt_by(market, prime, incoming):
            conclude_prime(market, prime, None, True)


def review_prime(market: Market, prime: Auction) -> None:
    """It ends when a response reaches the agency side's best, or the legs reach the stop price."""
    side = prime.agency.side
    if far_rank(side, BOOKED) <= prime.stop or any(
        rank <= _floor(prime) for rank in _response_ranks(market, prime)
    ):
        conclude_prime(market, prime, None, True)


def conclude_prime(
    market: Market, prime: Auction, unrelated: Interest | None, with_book: bool
) -> None:
    """In a halt the agency order trades with the contra side and the responses alone."""
    agency, strategy = prime.agency, strategy_of(prime.agency.side)
    competition = _competition(market, prime, unrelated, with_book)
    for rank in sorted(competition):
        _trade_at(market, prime, rank, competition[rank], with_book)
    reason: i64 = e.REASON_PRICE_TEST if agency.leaves > 0 else e.REASON_UNFILLED
    for order in [agency, *prime.contras]:
        if order.leaves > 0:
            cancel_order(market.out, order, reason)
    check_protections(market)
    if unrelated is not None and unrelated.side is agency.side:
        _trade_balance(market, prime, unrelated)
    for response in prime.live_responses():
        cancel_order(market.out, response, e.REASON_UNFILLED)
    for leg in strategy.legs:
        leg.book.tie(-1)
    end(market, strategy)


def _competition(
    market: Market, prime: Auction, unrelated: Interest | None, with_book: bool
) -> dict[int, list[Interest]]:
    side, floor = prime.agency.side, _floor(prime)
    found: dict[int, list[Interest]] = {prime.stop: []}
    for each in at_rank(market, side.book.opposite(side), prime.live_responses(), -prime.stop):
        if with_book or each.level is None:
            found.setdefault(max(-reach_of(market, each), floor), []).append(each)
    if unrelated is not None and unrelated.side is not side:
        limit = -reach_of(market, unrelated)
        if limit <= prime.stop:
            best: i64 = max(min([prime.stop, *_response_ranks(market, prime)]), floor)
            is_lost = is_market(unrelated) and floor == -UNBOUNDED
            rank = best if is_lost else midpoint(best, max(limit, floor))
            found.setdefault(rank, []).append(unrelated)
    for queue in found.values():
        queue.sort(key=lambda interest: interest.arrival)
    return found


def _trade_at(
    market: Market, prime: Auction, rank: i64, queue: list[Interest], with_book: bool
) -> None:
    """The legs go first only at a better price, or at one that the strategy cannot trade at."""
    agency, strategy = prime.agency, strategy_of(prime.agency.side)
    sign, marking = agency.side.sign, prime.cross.marking
    price = clear_of_customer(prime, rank, queue) if with_book else rank
    if with_book:
        leg_in(market, agency, price - PENNY)
        if prices_at(market, strategy, price * sign, marking) is None:
            leg_in(market, agency, price)
    price = legal_rank(market, agency.side, price, price, prime.stop, marking)
    if price == NO_RANK:
        return
    allotment, live = prime.allotment(), [each for each in queue if each.leaves > 0]
    initiator = allot(prime, allotment, rank, live, give_to_others)
    for share in allotment.shares + contra_shares(prime.contras, initiator):
        match(market, agency, share, price * sign, e.CONDITION_PRIME)
    if rank == prime.stop:  # The short sale test may have kept another from its share.
        for share in contra_shares(prime.contras, agency.leaves):
            match(market, agency, share, price * sign, e.CONDITION_PRIME)


def _trade_balance(market: Market, prime: Auction, incoming: Interest) -> None:
    """What is left of the responses trades with the order that ended the auction."""
    if phase_of(market, strategy_of(incoming.side)) != TRADING:
        return
    reach, floor = reach_of(market, incoming), _floor(prime)
    by_rank: dict[int, list[Interest]] = {}
    for each in prime.live_responses():
        if each.owner is not incoming.owner or not each.owner.is_maker:
            by_rank.setdefault(max(-reach_of(market, each), floor), []).append(each)
    for rank in sorted([each for each in by_rank if each <= reach]):
        take(market, incoming, rank)
        allotment = Allotment(incoming.leaves)
        give_at_one_price(allotment, [each for each in by_rank[rank] if each.leaves > 0])
        for share in allotment.shares:
            match(market, incoming, share, rank * incoming.side.sign, e.CONDITION_COMPLEX)
        check_protections(market)


def _floor(prime: Auction) -> i64:
    """The best price that the agency order can get: its own side's icEBBO or Strategy Book."""
    side = prime.agency.side
    return min(max(-managed_bound(side.book.opposite(side)), side.best_rank), prime.stop)


def _response_ranks(market: Market, prime: Auction) -> list[int]:
    return [-reach_of(market, each) for each in prime.live_responses()]


def _is_spoilt_by(market: Market, prime: Auction, incoming: Interest) -> bool:
    """It is marketable, or it would leave the stop price with no legal leg prices.

    If it would only offer the agency order a better price by legging, it is booked first.
    """
    side, agency, strategy = incoming.side, prime.agency, strategy_of(prime.agency.side)
    if are_locked(simple_reach(market, incoming), national_rank(side.book.opposite(side))):
        return True
    rank = simple_placement(market, incoming)[0]
    if rank < side.best_rank or incoming.time_in_force > e.TIME_IN_FORCE_GTC:
        return False
    index = [leg.book for leg in strategy.legs].index(side.book)
    is_new_best = rank > side.best_rank and rank >= side.away_rank
    if is_new_best and _can_take(market, agency, incoming):
        return False
    markets = leg_markets(market, strategy, prime.cross.marking, BOOKED)
    leg, is_customer = markets[index], incoming.origin == e.ORIGIN_CUSTOMER
    cents = rank * side.sign // PENNY
    if side.sign > 0:
        leg.customer_bid = is_customer or (leg.customer_bid and cents == leg.bid)
        leg.bid = leg.low = cents
    else:
        leg.customer_offer = is_customer or (leg.customer_offer and cents == leg.offer)
        leg.offer, leg.high = cents, min(leg.high, cents)
    return leg_prices(markets, prime.notice.price // PENNY) is None


def _can_take(market: Market, agency: Interest, incoming: Interest) -> bool:
    """Whether legging would leave nothing of the simple interest to stand in the way."""
    strategy, size = strategy_of(agency.side), min(agency.leaves, incoming.leaves)
    return may_leg(agency) and all(
        leg.size == 1 and leg.side_for(agency.side) is not incoming.side
        if leg.book is incoming.side.book
        else leg_size(market, leg, agency.side, UNBOUNDED) >= size
        for leg in strategy.legs
    )

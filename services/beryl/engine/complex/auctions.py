"""The Complex Auction and the cLEP, from their start to their end (Rule 518(d) and (e))."""

from mypy_extensions import i64

from beryl.engine.allocation import total_leaves
from beryl.engine.complex.booking import hold, shelve
from beryl.engine.complex.bounds import is_collared, placement, protect, reach_of, widen_collar
from beryl.engine.complex.clearing import at_rank, clear
from beryl.engine.complex.implied import (
    DISPLAYED,
    SMAT,
    TRADING,
    far_rank,
    improves_by,
    managed_bound,
    phase_of,
)
from beryl.engine.complex.listing import wake
from beryl.engine.complex.priority import note_priority
from beryl.engine.complex.strategy import ComplexAuction, Strategy, strategy_of, terms_of
from beryl.engine.display import are_locked
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.engine.removal import cancel
from beryl.model.enums import (
    AUCTION_KIND_CLEP,
    AUCTION_KIND_COMPLEX,
    INTEREST_KIND_ORDER,
    REASON_MANAGED_INTEREST,
    TIME_IN_FORCE_AOC,
    TIME_IN_FORCE_GTC,
    TIME_IN_FORCE_IOC,
    TRADING_STATE_OPEN,
)
from beryl.model.messages import AuctionNotice
from beryl.model.settings import CLEP_TIMER, COMPLEX_TIMER, URIP


def begin(market: Market, side: BookSide, notice: AuctionNotice, timer: str) -> ComplexAuction:
    """For a cPRIME too. The caller has filled in the notice's kind, size and price."""
    strategy, book = strategy_of(side), side.book
    notice.underlying, notice.symbol, notice.side = book.listed.underlying, book.symbol, side.which
    notice.ends = market.out.stamp + market.setting(timer)
    auction = strategy.auction = ComplexAuction(notice, market.arrivals)
    note_priority(auction, side)
    market.timers.add(notice.ends, notice.underlying, book.series_id)
    market.out.announce(book, notice)
    _stir(market, strategy)
    return auction


def end(market: Market, strategy: Strategy) -> None:
    strategy.auction = None
    _stir(market, strategy)


def start(market: Market, kind: i64, side: BookSide, rank: i64, waiting: list[Interest]) -> None:
    rank = min(rank, far_rank(side, DISPLAYED)) if kind == AUCTION_KIND_COMPLEX else rank
    size = total_leaves(at_rank(market, side, waiting, rank))
    matched = min(size, total_leaves(at_rank(market, side.book.opposite(side), waiting, -rank)))
    notice = AuctionNotice(kind=kind, size=size - matched, price=rank * side.sign, matched=matched)
    auction = begin(
        market, side, notice, CLEP_TIMER if kind == AUCTION_KIND_CLEP else COMPLEX_TIMER
    )
    auction.waiting = dict.fromkeys(waiting)


def start_on_arrival(market: Market, order: Interest, phase: i64) -> bool:
    """A cAOA order must meet the URIP and better the book. Returns whether an auction has begun."""
    side, book, reach = order.side, order.side.book, reach_of(market, order)
    if not (book.listed.options.complex_auctions and phase <= SMAT and book.has_opened):
        return False
    if reach <= side.best_rank or not improves_by(side, reach, market.setting(URIP)):
        return False
    start(market, AUCTION_KIND_COMPLEX, side, reach, [order])
    return True


def start_for_resting(market: Market, side: BookSide, rank: i64, percent: i64) -> bool:
    """The top of the book must meet the IIP or RIP at that rank, and not have had its turn."""
    best = side.best()
    if best is None or not side.book.listed.options.complex_auctions:
        return False
    if not improves_by(side, rank, percent):
        return False
    orders = [each for each in best.queue() if _may_initiate(each)]
    if all(terms_of(each).auctioned == _turn_of(each) for each in orders):
        return False
    start(market, AUCTION_KIND_COMPLEX, side, best.rank, [])
    return True


def start_exposure(market: Market, strategy: Strategy) -> bool:
    collared = [each for each in strategy.book.managed if is_collared(market, each)]
    if collared:
        oldest = min(collared, key=lambda each: each.arrival)
        start(market, AUCTION_KIND_CLEP, oldest.side, reach_of(market, oldest), [])
    return len(collared) > 0


def join(market: Market, auction: ComplexAuction, incoming: Interest) -> None:
    """An order that would trade waits off the book, so that the display is never crossed."""
    side, book = incoming.side, incoming.side.book
    is_response = incoming.time_in_force == TIME_IN_FORCE_AOC
    if incoming.time_in_force == TIME_IN_FORCE_IOC or not (
        is_response or book.state == TRADING_STATE_OPEN
    ):
        hold(market, incoming)
        return
    rank = reach_of(market, incoming)
    if (
        is_response
        or rank >= managed_bound(side)
        or are_locked(rank, book.opposite(side).best_rank)
    ):
        auction.waiting[incoming] = None
    else:
        shelve(incoming, rank)


def conclude(market: Market, strategy: Strategy, auction: ComplexAuction) -> None:
    if phase_of(market, strategy) != TRADING:
        abandon(market, strategy, auction)
        return
    book, notice = strategy.book, auction.notice
    side = book.side(notice.side)
    displayed = far_rank(side, DISPLAYED)
    clear(market, strategy, auction.live(), side)
    abandon(market, strategy, auction)
    if phase_of(market, strategy) != TRADING:  # It has taken the last of a leg.
        return
    open_for_trading(market, strategy)
    for each in book.resting():
        terms_of(each).auctioned = _turn_of(each)
    if notice.kind == AUCTION_KIND_CLEP:
        for each in [each for each in book.managed if each.side is side]:
            if is_collared(market, each) and reach_of(market, each) <= notice.price * side.sign:
                widen_collar(market, each)
    elif far_rank(side, DISPLAYED) > displayed:
        _repeat(market, side, displayed)


def abandon(market: Market, strategy: Strategy, auction: ComplexAuction) -> None:
    """It ends with no more trading. Responses are cancelled, and orders go on the book."""
    end(market, strategy)
    for each in auction.live():
        hold(market, each)


def open_for_trading(market: Market, strategy: Strategy) -> None:
    place_all(market, strategy)
    strategy.book.set_state(TRADING_STATE_OPEN)


def place_all(market: Market, strategy: Strategy) -> None:
    """Gives its protections to what lacks them, and books everything within its bounds."""
    for each in strategy.book.resting():
        if strategy.is_stale or not terms_of(each).is_protected:
            protect(market, each)
        shelve(each, placement(market, each))
    strategy.is_stale = False


def _repeat(market: Market, side: BookSide, exhausted: i64) -> None:
    """What is left after the dcEBBO has gone is booked there, and auctioned again."""
    left = side.reaching(exhausted)
    if any(_may_initiate(each) for each in left):
        for each in left:
            if _may_initiate(each):
                shelve(each, exhausted)
            else:
                cancel(market.out, each, REASON_MANAGED_INTEREST)
        start(market, AUCTION_KIND_COMPLEX, side, exhausted, [])


def _may_initiate(interest: Interest) -> bool:
    return interest.kind == INTEREST_KIND_ORDER and interest.time_in_force <= TIME_IN_FORCE_GTC


def _turn_of(interest: Interest) -> list[int]:
    book = interest.side.book
    return [interest.price, far_rank(book.bids, DISPLAYED), far_rank(book.offers, DISPLAYED)]


def _stir(market: Market, strategy: Strategy) -> None:
    """An auction keeps every strategy's derived orders out of its legs."""
    wake(market, strategy)
    for leg in strategy.legs:
        leg.book.stir()

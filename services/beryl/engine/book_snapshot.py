"""The book of a series or a strategy as a BookSnapshot, and back."""

import sys

from beryl.engine.auctions.auction import Auction
from beryl.engine.away.markets import AwayQuote, rank_away
from beryl.engine.book import Book
from beryl.engine.complex.strategy import strategy_of
from beryl.engine.complex.terms import ComplexTerms, turned
from beryl.engine.interest import Interest
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.seat import seat_of
from beryl.model.enums import INTEREST_KIND_QUOTE
from beryl.model.ids import code_of
from beryl.model.messages import (
    AuctionSnapshot,
    AwaySnapshot,
    BookSnapshot,
    ComplexSnapshot,
    InterestSnapshot,
)
from beryl.model.symbols import parse_symbol


def save_book(book: Book) -> BookSnapshot:
    saved = BookSnapshot(book.series_id, book.symbol, book.state, book.last_sale)
    saved.opening, saved.imbalance_rounds = book.opening, book.imbalance_rounds
    saved.has_opened, saved.needs_sweep = book.has_opened, book.needs_sweep
    saved.closing_only = book.closing_only
    places = {interest: place for place, interest in enumerate(book.managed, 1)}
    for interest in book.resting():
        saved.resting.append(save_interest(interest))
        if interest.managed:
            saved.resting[-1].managed = places[interest]
    saved.waiting = [save_interest(order) for order in book.waiting()]
    for side in (book.bids, book.offers):
        saved.away += [
            AwaySnapshot(side.which, q.venue, q.price, q.size, q.taken) for q in side.away
        ]
    saved.auction = None if book.auction is None else save_auction(book.auction)
    return saved


def save_auction(auction: Auction) -> AuctionSnapshot:
    parties = [auction.agency, *auction.contras, *auction.live_responses()]
    saved = AuctionSnapshot(auction.notice, auction.cross, [save_interest(e) for e in parties])
    saved.last_arrival, saved.shown_rank = auction.last_arrival, auction.shown_rank
    return saved


def load_book(market: Market, listed: ListedClass, saved: BookSnapshot) -> None:
    series = parse_symbol(saved.symbol, listed.underlying, saved.series)
    fill_book(market, market.add_book(series, listed, saved.state), saved)


def fill_book(market: Market, book: Book, saved: BookSnapshot) -> None:
    book.state, book.last_sale, book.closing_only = saved.state, saved.last_sale, saved.closing_only
    book.opening, book.imbalance_rounds = saved.opening, saved.imbalance_rounds
    book.has_opened, book.needs_sweep = saved.has_opened, saved.needs_sweep
    managed: dict[int, Interest] = {}
    for each in saved.resting:
        interest = load_interest(market, book, each)
        interest.side.add(interest)
        if each.managed:
            interest.managed, managed[each.managed] = True, interest
    book.managed = [managed[place] for place in sorted(managed)]
    for each in saved.waiting:
        load_interest(market, book, each)
    for away in saved.away:
        side = book.side(away.side)
        side.away.append(AwayQuote(sys.intern(away.venue), away.price, away.size, away.taken))
        rank_away(side)
    if saved.auction is not None:
        book.auction = load_auction(market, book, saved.auction)
    running = book.running()
    if running is not None:
        market.timers.add(running.ends, book.listed.underlying, book.series_id)
    book.is_busy = book.strategy is None and (running is not None or len(managed) > 0)


def save_interest(interest: Interest) -> InterestSnapshot:
    state = interest.state()
    state.symbol = ""  # The book has it.
    return InterestSnapshot(
        mpid=interest.owner.mpid,
        state=state,
        arrival=interest.arrival,
        turner=interest.turner,
        session=interest.session,
        mvp=interest.mvp,
        protection=interest.protection,
        ending=interest.ending,
        resubmissions=interest.resubmissions,
        paired=interest.paired,
        price=interest.price,
        details=interest.details,
        was_managed=interest.was_managed,
        cancel_on_disconnect=interest.cancel_on_disconnect,
        terms=None if interest.terms is None else _save_terms(interest, interest.terms),
    )


def _save_terms(interest: Interest, terms: ComplexTerms) -> ComplexSnapshot:
    saved = ComplexSnapshot(terms.orientation, interest.limit, terms.aoa, terms.app, terms.marking)
    saved.is_protected, saved.collar, saved.mspp = terms.is_protected, terms.collar, terms.mspp
    saved.auctioned = terms.auctioned
    return saved


def _load_terms(book: Book, saved: ComplexSnapshot) -> ComplexTerms:
    terms = strategy_of(book.bids).new_terms(saved.orientation)
    terms.aoa, terms.app, terms.marking = saved.aoa, saved.app, saved.marking
    terms.is_protected, terms.collar, terms.mspp = saved.is_protected, saved.collar, saved.mspp
    terms.auctioned = saved.auctioned
    return terms


def load_interest(market: Market, book: Book, saved: InterestSnapshot) -> Interest:
    owner, state = market.accounts[saved.mpid], saved.state
    assert state is not None
    terms = None if saved.terms is None else _load_terms(book, saved.terms)
    side = turned(state.side, 1 if terms is None else terms.orientation)
    if state.interest == INTEREST_KIND_QUOTE:
        interest = seat_of(owner, book.listed).quote(book, side)
        interest.terms = terms
    else:
        interest = Interest(
            state.interest,
            owner,
            book.side(side),
            state.id,
            state.order_id,
            state.time_in_force,
            state.origin,
        )
        interest.code, interest.terms = code_of(state.id), terms
        owner.adopt(interest)
        owner.count_contracts(interest, state.leaves)
    interest.filled, interest.routed, interest.value = state.filled, state.routed, state.value
    interest.details, interest.cancel_on_disconnect = saved.details, saved.cancel_on_disconnect
    interest.set_terms(state.price if saved.terms is None else saved.terms.limit, state.size)
    interest.price = saved.price
    if state.book_price:
        interest.display = state.display_price if terms is None else saved.price
    if state.routed:
        book.routing.append(interest)
    interest.directed_to, interest.session = state.directed_to, sys.intern(saved.session)
    interest.post_only, interest.dnr = state.post_only, state.dnr
    interest.attributable, interest.closing = state.attributable, state.closing
    interest.arrival, interest.turner, interest.paired = saved.arrival, saved.turner, saved.paired
    interest.was_managed = saved.was_managed
    interest.mvp, interest.protection = saved.mvp, saved.protection
    interest.ending, interest.resubmissions = saved.ending, saved.resubmissions
    return interest


def load_auction(market: Market, book: Book, saved: AuctionSnapshot) -> Auction:
    assert saved.notice is not None and saved.cross is not None
    parties = [load_interest(market, book, each) for each in saved.parties]
    contras = [each for each in parties[1:] if each.paired]
    auction = Auction(saved.notice, saved.cross, parties[0], contras)
    auction.responses = {each.order_id: each for each in parties if not each.paired}
    auction.last_arrival, auction.shown_rank = saved.last_arrival, saved.shown_rank
    return auction

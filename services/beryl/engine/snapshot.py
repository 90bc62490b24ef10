"""A shard's state as a ShardSnapshot, and back."""

import sys

from beryl.engine.account import Account
from beryl.engine.arm_count import Execution
from beryl.engine.book import Book
from beryl.engine.interest import Interest
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.seat import Seat, seat_of
from beryl.model.enums import INTEREST_KIND_QUOTE
from beryl.model.ids import code_of
from beryl.model.latches import Latches
from beryl.model.messages import (
    AccountSnapshot,
    BookSnapshot,
    ClassSnapshot,
    ExecutionSnapshot,
    InterestSnapshot,
    LostPort,
    OrderState,
    SeatSnapshot,
    ShardSnapshot,
)
from beryl.model.policy import Policy
from beryl.model.symbols import parse_symbol


def save(market: Market) -> ShardSnapshot:
    """The snapshot shares objects with the market, so encode it before the next command."""
    return ShardSnapshot(
        sequence=market.out.sequence,
        stamp=market.out.stamp,
        trading_date=market.trading_date,
        closed=market.closed,
        orders=market.orders,
        trades=market.trades,
        arrivals=market.arrivals,
        term=market.term,
        policy=market.policy.changes(),
        latches=market.latches.snapshot(),
        accounts=[_save_account(account) for account in market.accounts.values()],
        classes=[_save_class(listed) for listed in market.classes.values()],
    )


def load(market: Market, saved: ShardSnapshot) -> None:
    """Fills a market that is new."""
    market.out.sequence, market.out.stamp = saved.sequence, saved.stamp
    market.trading_date, market.closed = saved.trading_date, saved.closed
    market.orders, market.trades, market.arrivals = saved.orders, saved.trades, saved.arrivals
    market.term = saved.term
    market.policy, market.latches = Policy(saved.policy), Latches(saved.latches)
    for account in saved.accounts:
        _load_account(market, account)
    for saved_class in saved.classes:
        _load_class(market, saved_class)
    market.out.publish_tops()  # There is no news, and this empties the queue of touched books.
    market.read_policy()


def _save_account(account: Account) -> AccountSnapshot:
    return AccountSnapshot(
        member=account.member,
        sessions=list(account.sessions.values()),
        finished=account.finished.oldest_first(),
        blocks=account.blocks,
        arm=list(account.arm.values()),
        arm2=list(account.arm2.values()),
        watched=list(account.watched.values()),
        lost_ports=[LostPort(port, stamp) for port, stamp in account.lost_ports.items()],
    )


def _load_account(market: Market, saved: AccountSnapshot) -> None:
    assert saved.member is not None
    account = Account(saved.member)
    account.sessions = {marks.session: marks for marks in saved.sessions}
    account.blocks = saved.blocks
    account.arm = {setting.underlying: setting for setting in saved.arm}
    account.arm2 = {setting.underlying: setting for setting in saved.arm2}
    account.watched = {presence.session: presence for presence in saved.watched}
    account.lost_ports = {lost.port: lost.stamp for lost in saved.lost_ports}
    for state in saved.finished:
        account.finished.restore(state)
    market.accounts[account.mpid] = account


def _save_class(listed: ListedClass) -> ClassSnapshot:
    books = [_save_book(book) for book in listed.books]
    seats = [_save_seat(seat) for seat in listed.seats.values()]
    return ClassSnapshot(listed.options, listed.state, listed.feed_sequence, seats, books)


def _load_class(market: Market, saved: ClassSnapshot) -> None:
    assert saved.option_class is not None
    listed = ListedClass(saved.option_class, saved.state)
    listed.feed_sequence = saved.feed_sequence
    market.classes[listed.underlying] = listed
    for seat in saved.seats:
        seat_of(market.accounts[seat.mpid], listed)
    for book in saved.books:
        _load_book(market, listed, book)
    for seat in saved.seats:
        _load_seat(market, listed.seats[seat.mpid], seat)


def _save_seat(seat: Seat) -> SeatSnapshot:
    saved = SeatSnapshot(seat.owner.mpid, seat.quotes_held, seat.equotes_held, seat.arm2_engaged)
    saved.arm_stamps, saved.ssp = seat.arm_stamps, sorted(seat.ssp)
    for each in seat.count.executions():
        side = each.quote.side
        saved.executions.append(
            ExecutionSnapshot(each.stamp, side.book.series_id, side.which, each.share)
        )
    return saved


def _load_seat(market: Market, seat: Seat, saved: SeatSnapshot) -> None:
    seat.quotes_held, seat.equotes_held = saved.quotes_held, saved.equotes_held
    seat.arm2_engaged, seat.arm_stamps, seat.ssp = (
        saved.arm2_engaged,
        saved.arm_stamps,
        set(saved.ssp),
    )
    for each in saved.executions:
        book = market.book_by_id(each.series)
        assert book is not None
        seat.count.add(Execution(each.stamp, seat.quote(book, each.side), each.share))


def _save_book(book: Book) -> BookSnapshot:
    saved = BookSnapshot(book.series_id, book.symbol, book.state, book.last_sale)
    for interest in book.resting():
        state = interest.state()
        state.symbol = ""  # The book has it.
        mpid, arrival = interest.owner.mpid, interest.arrival
        saved.resting.append(
            InterestSnapshot(mpid, state, arrival, interest.turner, interest.session)
        )
    return saved


def _load_book(market: Market, listed: ListedClass, saved: BookSnapshot) -> None:
    series = parse_symbol(saved.symbol, listed.underlying, saved.series)
    book = market.add_book(series, listed, saved.state)
    book.last_sale = saved.last_sale
    for each in saved.resting:
        assert each.state is not None
        interest = _load_interest(market.accounts[each.mpid], book, each.state)
        interest.arrival, interest.turner = each.arrival, each.turner
        interest.session = sys.intern(each.session)
        interest.side.add(interest)
    book.take_news()


def _load_interest(owner: Account, book: Book, state: OrderState) -> Interest:
    if state.interest == INTEREST_KIND_QUOTE:
        interest = seat_of(owner, book.listed).quote(book, state.side)
    else:
        interest = Interest(
            state.interest,
            owner,
            book.side(state.side),
            state.id,
            state.order_id,
            state.time_in_force,
            state.origin,
        )
        interest.code = code_of(state.id)
        owner.orders.add(interest)
        owner.open_contracts += state.leaves
    interest.set_terms(state.price, state.size)
    if state.book_price:
        interest.price, interest.display = state.book_price, state.display_price
    interest.directed_to = state.directed_to
    interest.filled, interest.leaves = state.filled, state.leaves
    return interest

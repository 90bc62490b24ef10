"""A shard's state as a ShardSnapshot, and back."""

from beryl.engine.account import Account
from beryl.engine.book import Book
from beryl.engine.interest import Interest
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.seat import seat_of
from beryl.model.enums import INTEREST_KIND_QUOTE
from beryl.model.messages import (
    AccountSnapshot,
    BookSnapshot,
    ClassSnapshot,
    InterestSnapshot,
    OrderState,
    Setting,
    ShardSnapshot,
)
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
        settings=[Setting(name, value) for name, value in sorted(market.settings.items())],
        accounts=[_save_account(account) for account in market.accounts.values()],
        classes=[_save_class(listed) for listed in market.classes.values()],
    )


def load(market: Market, saved: ShardSnapshot) -> None:
    """Fills a market that is new."""
    market.out.sequence, market.out.stamp = saved.sequence, saved.stamp
    market.trading_date, market.closed = saved.trading_date, saved.closed
    market.orders, market.trades, market.arrivals = saved.orders, saved.trades, saved.arrivals
    for setting in saved.settings:
        market.set_setting(setting.name, setting.value)
    for account in saved.accounts:
        _load_account(market, account)
    for saved_class in saved.classes:
        _load_class(market, saved_class)
    market.out.touched.clear()


def _save_account(account: Account) -> AccountSnapshot:
    finished = account.finished.oldest_first()
    return AccountSnapshot(account.member, list(account.sessions.values()), finished)


def _load_account(market: Market, saved: AccountSnapshot) -> None:
    assert saved.member is not None
    account = Account(saved.member)
    account.sessions = {marks.session: marks for marks in saved.sessions}
    for state in saved.finished:
        account.finished.restore(state)
    market.accounts[account.mpid] = account


def _save_class(listed: ListedClass) -> ClassSnapshot:
    books = [_save_book(book) for book in listed.books]
    return ClassSnapshot(
        listed.options, listed.state, listed.feed_sequence, list(listed.seats), books
    )


def _load_class(market: Market, saved: ClassSnapshot) -> None:
    assert saved.option_class is not None
    listed = ListedClass(saved.option_class, saved.state)
    listed.feed_sequence = saved.feed_sequence
    market.classes[listed.underlying] = listed
    for mpid in saved.makers:
        seat_of(market.accounts[mpid], listed)
    for book in saved.books:
        _load_book(market, listed, book)


def _save_book(book: Book) -> BookSnapshot:
    saved = BookSnapshot(book.series_id, book.symbol, book.state, book.last_sale)
    for interest in book.resting():
        state = interest.state()
        state.symbol = ""  # The book has it.
        saved.resting.append(
            InterestSnapshot(interest.owner.mpid, state, interest.arrival, interest.turner)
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
        interest.side.add(interest)
    book.published = book.top()
    book.is_touched = False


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
        owner.orders[state.id] = interest
    interest.set_terms(state.price, state.size)
    if state.book_price:
        interest.price, interest.display = state.book_price, state.display_price
    interest.directed_to = state.directed_to
    interest.filled, interest.leaves = state.filled, state.leaves
    return interest

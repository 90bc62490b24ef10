"""A shard's state as a ShardSnapshot, and back."""

from beryl.engine.account import Account
from beryl.engine.arm_count import Execution
from beryl.engine.book_snapshot import load_book, save_book
from beryl.engine.complex.derived import derive
from beryl.engine.complex.snapshot import load_strategy, save_strategy
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market, Route
from beryl.engine.seat import Seat, seat_of
from beryl.engine.tape import Tape
from beryl.model.halts import Halts
from beryl.model.ids import code_of
from beryl.model.latches import Latches
from beryl.model.message import altered
from beryl.model.messages import (
    AccountSnapshot,
    ClassSnapshot,
    Departure,
    ExecutionSnapshot,
    LostPort,
    RouteSnapshot,
    SeatSnapshot,
    SessionMarks,
    ShardSnapshot,
    TapeSnapshot,
)
from beryl.model.policy import Policy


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
        halts=market.halts.changes(),
        routes_sent=market.routes_sent,
        strategies_made=market.strategies_made,
        moves=market.moves,
        expected=list(market.expected.values()),
        departures=[Departure(move, sequence) for move, sequence in market.departures.items()],
        junctions=list(market.junctions),
        tape=market.tape.snapshot(),
        routes=[save_route(route) for route in market.routes.values()],
        policy=market.policy.changes(),
        latches=market.latches.snapshot(),
        accounts=[_save_account(account) for account in market.accounts.values()],
        classes=[save_class(listed) for listed in market.classes.values()],
    )


def load(market: Market, saved: ShardSnapshot) -> None:
    """Fills a market that is new."""
    market.out.sequence, market.out.stamp = saved.sequence, saved.stamp
    market.trading_date, market.closed = saved.trading_date, saved.closed
    market.orders, market.trades, market.arrivals = saved.orders, saved.trades, saved.arrivals
    market.term, market.halts = saved.term, Halts(saved.halts)
    market.routes_sent, market.strategies_made = saved.routes_sent, saved.strategies_made
    market.policy, market.latches = Policy(saved.policy), Latches(saved.latches)
    market.moves, market.departures = saved.moves, {e.move: e.sequence for e in saved.departures}
    market.junctions, market.tape = list(saved.junctions), Tape(saved.tape or TapeSnapshot())
    market.expected = {each.move.number: each for each in saved.expected if each.move is not None}
    for account in saved.accounts:
        _load_account(market, account)
    for saved_class in saved.classes:
        load_class(market, saved_class)
    for route in saved.routes:
        load_route(market, route)
    market.read_policy()
    for listed in market.classes.values():
        finish_loading(market, listed)


def finish_loading(market: Market, listed: ListedClass) -> None:
    for strategy in listed.strategies:
        derive(market, strategy)
    for book in listed.all_books():  # There is no news.
        book.take_news()
    while market.out.touched.take() is not None:
        pass


def save_route(route: Route) -> RouteSnapshot:
    saved, order = RouteSnapshot(route.sent, stock_leg=route.stock_leg), route.order
    if order is not None:
        saved.mpid, saved.id = order.owner.mpid, order.id
    return saved


def load_route(market: Market, saved: RouteSnapshot) -> None:
    assert saved.route is not None
    route = market.routes[saved.route.route_id] = Route(saved.route, None, saved.stock_leg)
    if saved.id:
        named = market.accounts[saved.mpid].orders.all_named(saved.id, code_of(saved.id))
        route.order = next(each for each in named if each.order_id == route.sent.order_id)
    if not route.is_awaited():
        market.overdue_routes += 1


def _save_account(account: Account) -> AccountSnapshot:
    return AccountSnapshot(
        member=account.member,
        sessions=list(account.sessions.values()),
        finished=account.finished.oldest_first(),
        blocks=account.blocks,
        sweeps=account.sweeps,
        exported=[int(each) for each in account.exported],
        arm=list(account.arm.values()),
        arm2=list(account.arm2.values()),
        watched=list(account.watched.values()),
        lost_ports=[LostPort(port, stamp) for port, stamp in account.lost_ports.items()],
    )


def _load_account(market: Market, saved: AccountSnapshot) -> None:
    assert saved.member is not None
    account = Account(saved.member)
    account.sessions = {marks.session: marks for marks in saved.sessions}
    account.blocks, account.sweeps = saved.blocks, saved.sweeps
    account.arm = {setting.underlying: setting for setting in saved.arm}
    account.arm2 = {setting.underlying: setting for setting in saved.arm2}
    account.watched = {presence.session: presence for presence in saved.watched}
    account.lost_ports = {lost.port: lost.stamp for lost in saved.lost_ports}
    for index, count in enumerate(saved.exported):
        account.exported[index] = count
    for state in saved.finished:
        account.finished.restore(state)
    market.accounts[account.mpid] = account


def save_class(listed: ListedClass) -> ClassSnapshot:
    books = [save_book(book) for book in listed.books]
    seats = [_save_seat(seat) for seat in listed.seats.values()]
    return ClassSnapshot(
        listed.options,
        listed.state,
        listed.feed_sequence,
        seats,
        books,
        listed.reopens,
        listed.underlying_quote,
        [save_strategy(each) for each in listed.strategies],
        listed.move,
        [
            altered(e, mpid=mpid)
            for mpid in sorted(listed.marks)
            for e in listed.marks[mpid].values()
        ],
    )


def load_class(market: Market, saved: ClassSnapshot) -> None:
    assert saved.option_class is not None
    listed = ListedClass(saved.option_class, saved.state)
    listed.feed_sequence, listed.underlying_quote = saved.feed_sequence, saved.underlying_quote
    listed.halted, listed.reopens = market.halts.holds(listed.underlying), saved.reopens
    listed.luld = listed.underlying in market.halts.luld
    if listed.reopens:
        market.timers.add(listed.reopens, listed.underlying, 0)
    market.classes[listed.underlying] = listed
    if saved.move != 0:
        listed.move, market.arrived[saved.move] = saved.move, listed
    for marks in saved.marks:
        own = SessionMarks(marks.session, marks.orders, marks.quotes)
        listed.marks.setdefault(marks.mpid, {})[marks.session] = own
    for seat in saved.seats:
        seat_of(market.accounts[seat.mpid], listed)
    for book in saved.books:
        load_book(market, listed, book)
    for strategy in saved.strategies:
        load_strategy(market, strategy)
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
        list(saved.arm_stamps),
        set(saved.ssp),
    )
    for each in saved.executions:
        book = market.book_by_id(each.series)
        assert book is not None
        seat.count.add(Execution(each.stamp, seat.quote(book, each.side), each.share))

"""What happens to accepted interest: it trades as far as it can, then rests or is cancelled."""

from mypy_extensions import i64

from beryl.engine.allocation import Share, price_time, pro_rata
from beryl.engine.arm import check_arm, count_execution
from beryl.engine.book import Book
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.engine.outbox import Outbox
from beryl.engine.removal import cancel, finish
from beryl.engine.single_side import protect_side
from beryl.model.enums import (
    INTEREST_KIND_ORDER,
    INTEREST_KIND_QUOTE,
    ORDER_STATUS_FILLED,
    REASON_SELF_TRADE,
    REASON_UNFILLED,
    REPORT_KIND_FILL,
    SIDE_BUY,
    TIME_IN_FORCE_FOK,
    TIME_IN_FORCE_IOC,
    TRADING_STATE_OPEN,
)
from beryl.model.messages import Sale, Trade


def is_immediate(time_in_force: i64) -> bool:
    return time_in_force in (TIME_IN_FORCE_IOC, TIME_IN_FORCE_FOK)


def enter(market: Market, incoming: Interest) -> None:
    side = incoming.side
    book = side.book
    is_open = book.state == TRADING_STATE_OPEN
    if is_open:
        contra = book.opposite(side)
        if contra.is_reached_by(incoming.price):
            _trade(market, incoming, contra)
            if incoming.leaves == 0:
                return
        if incoming.limit == 0 or is_immediate(incoming.time_in_force):
            cancel(market.out, incoming, REASON_UNFILLED)
            return
    # The Market Turner is the first to better the disseminated price (Rule 514(d)(2)).
    incoming.turner = is_open and incoming.price * side.sign > side.best_rank
    incoming.arrival = market.next_arrival()
    side.add(incoming)


def _trade(market: Market, incoming: Interest, contra: BookSide) -> None:
    best_on_arrival = contra.best_rank
    if incoming.owner.is_maker:
        _prevent_self_trade(market.out, incoming, contra)
    while incoming.leaves > 0 and contra.is_reached_by(incoming.price):
        level = contra.levels[-1]
        if incoming.time_in_force == TIME_IN_FORCE_FOK and level.size < incoming.leaves:
            return  # It fills whole at a single price or not at all (Rule 516).
        if contra.book.listed.price_time:
            shares = price_time(level, incoming.leaves)
        else:
            at_nbbo = level.rank == best_on_arrival
            shares = pro_rata(level, incoming, at_nbbo, market.priority_width)
        for share in shares:
            _execute(market, incoming, share, level.price)
        if market.traded_seats:
            check_arm(market)


def _prevent_self_trade(out: Outbox, incoming: Interest, contra: BookSide) -> None:
    """Cancels the maker's own resting interest at every price that the new interest reaches."""
    own: list[Interest] = []
    worst = incoming.price * contra.sign
    for level in reversed(contra.levels):
        if level.rank < worst:
            break
        resting = level.first
        while resting is not None:
            if resting.owner is incoming.owner:
                own.append(resting)
            resting = resting.behind
    for interest in own:
        cancel(out, interest, REASON_SELF_TRADE)


def _execute(market: Market, incoming: Interest, share: Share, price: i64) -> None:
    resting, size = share.interest, share.size
    assert 0 < size <= incoming.leaves
    book = resting.side.book
    buyer, seller = resting, incoming
    if incoming.side.which == SIDE_BUY:
        buyer, seller = incoming, resting
    trade = Trade(
        trade_id=market.next_trade_id(),
        symbol=book.symbol,
        price=price,
        size=size,
        buyer=buyer.owner.mpid,
        buy_order_id=buyer.order_id,
        seller=seller.owner.mpid,
        sell_order_id=seller.order_id,
        aggressor=incoming.side.which,
        tier=share.tier,
    )
    market.out.record(trade)
    resting.side.shrink(resting, size)
    incoming.leaves -= size
    _fill(market, resting, trade)
    _fill(market, incoming, trade)
    _publish_sale(market.out, book, trade)


def _fill(market: Market, interest: Interest, trade: Trade) -> None:
    out, owner, size = market.out, interest.owner, trade.size
    interest.filled += size
    if interest.leaves == 0:
        finish(interest, ORDER_STATUS_FILLED)
    report = out.report(REPORT_KIND_FILL, interest)
    report.last_size = size
    report.last_price = trade.price
    report.trade_id = trade.trade_id
    report.resting = interest.side.which != trade.aggressor
    if interest.kind == INTEREST_KIND_QUOTE:
        count_execution(market, interest, size)
    else:
        owner.open_contracts -= size
    if interest.kind == INTEREST_KIND_ORDER:
        out.usage(owner).executed += size
    elif interest.leaves == 0 and owner.member.ssp:
        protect_side(out, interest)


def _publish_sale(out: Outbox, book: Book, trade: Trade) -> None:
    last = book.last_sale
    sale = Sale(
        underlying=book.listed.underlying,
        symbol=book.symbol,
        trade_id=trade.trade_id,
        price=trade.price,
        size=trade.size,
        volume=trade.size if last is None else last.volume + trade.size,
    )
    book.last_sale = sale
    out.publish(book, sale)

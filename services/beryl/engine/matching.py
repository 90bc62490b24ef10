"""Trades on this exchange: their reports, and the protections that they may set off."""

from mypy_extensions import i64

from beryl.engine.allocation import Share, allocate
from beryl.engine.arm import check_arm, count_execution
from beryl.engine.book import Book
from beryl.engine.interest import Interest
from beryl.engine.levels import NO_RANK, BookSide
from beryl.engine.market import Market
from beryl.engine.outbox import Outbox
from beryl.engine.removal import finish
from beryl.engine.single_side import protect_side
from beryl.model.enums import (
    CONDITION_ADJUSTED,
    CONDITION_COMPLEX_AUCTION,
    CONDITION_ISO,
    CONDITION_NULLIFIED,
    CONDITION_OPENING,
    CONDITION_UNCROSS,
    INTEREST_KIND_ORDER,
    INTEREST_KIND_QUOTE,
    ORDER_STATUS_FILLED,
    REPORT_KIND_FILL,
    SIDE_BUY,
    TIME_IN_FORCE_FOK,
)
from beryl.model.messages import OrderReport, Sale, Trade


def sweep(market: Market, incoming: Interest, contra: BookSide, reach: i64, nbbo: i64) -> None:
    """Trades with the book at its prices, as far as `reach`, a rank on the incoming side.

    `nbbo` is the rank that the other side's national best had when the interest came.
    """
    condition: i64 = CONDITION_ISO if incoming.iso else 0
    while incoming.leaves > 0 and contra.best_rank >= -reach:
        level = contra.levels[-1]
        if incoming.time_in_force == TIME_IN_FORCE_FOK and level.size < incoming.leaves:
            return  # It fills whole at a single price or not at all (Rule 516).
        shares = allocate(level, incoming, level.rank == nbbo, market.priority_width)
        execute_all(market, incoming, shares, level.price, condition)
        check_protections(market)


def execute_all(
    market: Market, taker: Interest, shares: list[Share], price: i64, condition: i64
) -> None:
    for share in shares:
        execute(market, taker, share, price, condition)


def execute(market: Market, taker: Interest, share: Share, price: i64, condition: i64) -> None:
    """Either party may be on the book or off it. Call `check_protections` afterwards."""
    maker, size = share.interest, share.size
    trade = record_trade(market, taker, share, price, condition)
    maker.side.shrink(maker, size)
    taker.side.shrink(taker, size)
    fill(market, maker, trade)
    fill(market, taker, trade)
    publish_sale(market.out, maker.side.book, trade.trade_id, price, size, condition)


def record_trade(
    market: Market, taker: Interest, share: Share, price: i64, condition: i64
) -> Trade:
    maker, size = share.interest, share.size
    book = maker.side.book
    is_passive = condition in (CONDITION_OPENING, CONDITION_UNCROSS, CONDITION_COMPLEX_AUCTION)
    buyer, seller = maker, taker
    if taker.side.which == SIDE_BUY:
        buyer, seller = taker, maker
    trade = Trade(
        trade_id=market.next_trade_id(),
        symbol=book.symbol,
        price=price,
        size=size,
        buyer=buyer.owner.mpid,
        buy_order_id=buyer.order_id,
        seller=seller.owner.mpid,
        sell_order_id=seller.order_id,
        aggressor=i64(0) if is_passive else taker.side.which,
        tier=share.tier,
        condition=condition,
        allocated=maker.side.which,
        claim=share.claim,
        pool=share.pool,
        claims=share.claims,
    )
    directed = taker if taker.directed_to else maker
    if directed.directed_to:
        trade.directed_to, trade.directed = directed.directed_to, directed.side.which
    record_with_markets(market, book, trade)
    return trade


def record_with_markets(market: Market, book: Book, trade: Trade) -> None:
    """The EBBO is the one from before the request in hand, which is what a review needs."""
    bids, offers = book.bids, book.offers
    trade.underlying, trade.trading_date = book.listed.underlying, market.trading_date
    trade.bid, trade.offer, trade.luld = bids.shown_price, offers.shown_price, book.listed.luld
    trade.away_bid = i64(0) if bids.away_rank == NO_RANK else bids.away_rank
    trade.away_offer = i64(0) if offers.away_rank == NO_RANK else -offers.away_rank
    market.out.record(trade)


def fill(market: Market, interest: Interest, trade: Trade) -> OrderReport:
    """The trade's contracts have been taken from the interest already."""
    out, owner, size = market.out, interest.owner, trade.size
    interest.filled += size
    interest.value += size * trade.price
    if interest.leaves == 0 and interest.routed == 0:
        finish(interest, ORDER_STATUS_FILLED)
    report = out.report(REPORT_KIND_FILL, interest)
    report.last_size = size
    report.last_price = trade.price
    report.trade_id, report.condition = trade.trade_id, trade.condition
    report.resting = interest.side.which != trade.aggressor
    if interest.kind == INTEREST_KIND_ORDER:
        owner.open_contracts -= size
        out.usage(owner).executed += size
        return report
    if interest.kind == INTEREST_KIND_QUOTE:
        count_execution(market, interest, size)
    if interest.leaves == 0 and owner.member.ssp:
        market.exhausted.append(interest)
    return report


def check_protections(market: Market) -> None:
    """They may cancel quotes, so they wait until every share of an allocation has traded."""
    if market.exhausted:
        for interest in market.exhausted:
            protect_side(market.out, interest)
        market.exhausted.clear()
    if market.traded_seats:
        check_arm(market)


def publish_sale(
    out: Outbox, book: Book, trade_id: i64, price: i64, size: i64, condition: i64
) -> None:
    last = book.last_sale
    volume = i64(0) if last is None else last.volume
    if condition == CONDITION_NULLIFIED:
        volume = max(volume - size, i64(0))
    elif condition != CONDITION_ADJUSTED:
        volume += size
    sale = Sale(0, 0, book.listed.underlying, book.symbol, trade_id, price, size, volume, condition)
    sale.product, book.last_sale = book.series_id, sale
    out.publish(book.listed, sale)

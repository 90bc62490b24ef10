"""Trades in a strategy. Each party gets a fill at the net price, and then one for each leg."""

from mypy_extensions import i64

from beryl.engine.allocation import Share
from beryl.engine.arm import count_execution
from beryl.engine.complex.leg_fills import leg_fill
from beryl.engine.complex.leg_markets import prices_at
from beryl.engine.complex.stock import send_stock_leg
from beryl.engine.complex.strategy import OptionLeg, strategy_of, terms_of
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.engine.matching import fill, publish_sale, record_trade
from beryl.engine.outbox import name_entrant
from beryl.engine.removal import finish
from beryl.model.enums import (
    CONDITION_COMPLEX,
    CONDITION_COMPLEX_AUCTION,
    CONDITION_LEGGING,
    INTEREST_KIND_ORDER,
    INTEREST_KIND_QUOTE,
    ORDER_STATUS_FILLED,
    REPORT_KIND_FILL,
    TIME_IN_FORCE_AOC,
)
from beryl.model.messages import Trade
from beryl.model.ticks import PENNY


def match(market: Market, taker: Interest, share: Share, net: i64, condition: i64) -> bool:
    """Two complex interests trade, unless no leg prices are legal. Returns whether they have."""
    marking = terms_of(taker).marking or terms_of(share.interest).marking
    cents = prices_at(market, strategy_of(taker.side), net, marking)
    if cents is not None:
        match_at(market, taker, share, net, condition, cents)
    return cents is not None


def match_at(
    market: Market, taker: Interest, share: Share, net: i64, condition: i64, cents: list[int]
) -> None:
    """Call `check_protections` afterwards."""
    out, maker, size, strategy = market.out, share.interest, share.size, strategy_of(taker.side)
    first_event, first_update, parent = len(out.events), len(out.updates), market.next_trade_id()
    is_passive = condition == CONDITION_COMPLEX_AUCTION
    fill_strategy(market, maker, size, net, parent, True)
    fill_strategy(market, taker, size, net, parent, is_passive)
    publish_sale(out, strategy.book, parent, net, size, condition)
    for index, leg in enumerate(strategy.legs):
        one, other = stand_in(taker, leg, size), stand_in(maker, leg, size)
        part = Share(other, size * leg.size, share.tier)
        part.claim, part.pool = share.claim * leg.size, share.pool * leg.size
        part.claims = share.claims * leg.size
        trade = record_trade(market, one, part, cents[index] * PENNY, condition)
        trade.parent_id = parent
        report_leg(market, other, trade)
        report_leg(market, one, trade)
        publish_sale(out, leg.book, trade.trade_id, trade.price, trade.size, CONDITION_COMPLEX)
    if strategy.lots != 0:
        send_stock_leg(market, [maker, taker], size, cents[-1] * PENNY, first_event, first_update)


def fill_strategy(
    market: Market, interest: Interest, size: i64, net: i64, trade_id: i64, resting: bool
) -> None:
    out, owner, terms = market.out, interest.owner, terms_of(interest)
    interest.side.shrink(interest, size)
    interest.filled += size
    interest.value += size * net * terms.orientation
    if interest.leaves == 0:
        finish(interest, ORDER_STATUS_FILLED)
    report = out.report(REPORT_KIND_FILL, interest)
    report.last_size, report.last_price = size, net * terms.orientation
    report.trade_id, report.resting = trade_id, resting
    if interest.kind == INTEREST_KIND_ORDER:
        owner.count_contracts(interest, -size)
        out.usage(owner).executed += size * terms.contracts
        return
    if interest.kind == INTEREST_KIND_QUOTE:
        count_execution(market, interest, size)
    if interest.leaves == 0 and owner.member.ssp and interest.time_in_force != TIME_IN_FORCE_AOC:
        market.exhausted.append(interest)


def stand_in(interest: Interest, leg: OptionLeg, size: i64) -> Interest:
    """Complex interest as it appears in one leg, for that many of the strategy."""
    part = Interest(
        interest.kind,
        interest.owner,
        leg.side_for(interest.side),
        interest.id,
        interest.order_id,
        interest.time_in_force,
        interest.origin,
    )
    part.size = part.leaves = size * leg.size
    part.whole = interest
    return part


def trade_leg(market: Market, taker: Interest, share: Share, price: i64, parent: i64) -> Trade:
    """Between simple interest and a stand-in. The caller tells each of them."""
    trade = record_trade(market, taker, share, price, CONDITION_LEGGING)
    trade.parent_id = parent
    publish_sale(market.out, taker.side.book, trade.trade_id, price, share.size, CONDITION_LEGGING)
    return trade


def fill_simple(market: Market, interest: Interest, trade: Trade) -> None:
    interest.side.shrink(interest, trade.size)
    fill(market, interest, trade)


def report_leg(market: Market, part: Interest, trade: Trade) -> None:
    whole = part.whole
    assert whole is not None
    report = leg_fill(whole, trade.symbol, part.side.which)
    report.last_size, report.last_price, report.trade_id = trade.size, trade.price, trade.trade_id
    report.resting, report.condition = part.side.which != trade.aggressor, trade.condition
    market.out.tell(part.owner, report)
    name_entrant(report, whole.session)

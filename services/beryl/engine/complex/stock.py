"""The stock leg of a trade, which the broker executes. If it does not, the options are undone."""

from mypy_extensions import i64

from beryl.engine.complex.leg_fills import leg_fill
from beryl.engine.complex.strategy import strategy_of, terms_of
from beryl.engine.corrections import restate, tell_late
from beryl.engine.interest import Interest
from beryl.engine.market import Market, Route
from beryl.model.enums import (
    GROUND_STOCK_LEG,
    RULING_NULLIFIED,
    SIDE_BUY,
    SIDE_SELL,
)
from beryl.model.message import altered
from beryl.model.messages import Correction, OrderReport, RouteOrder, Sale, StockCross, StockLeg
from beryl.model.strategies import SHARES_PER_LOT


def send_stock_leg(
    market: Market, parties: list[Interest], size: i64, price: i64, event: i64, update: i64
) -> None:
    """The trade's reports and sales are those from `event` and `update` on."""
    out, strategy = market.out, strategy_of(parties[0].side)
    stock = strategy.book.listed.underlying
    shares = size * max(strategy.lots, -strategy.lots) * SHARES_PER_LOT
    buyer, seller = parties if strategy.lots * parties[0].side.sign > 0 else parties[::-1]
    leg, trade_id = StockLeg(trading_date=market.trading_date), market.next_trade_id()
    leg.fills = [each for each in out.events[event:] if isinstance(each, OrderReport)]
    leg.sales = [each for each in out.updates[update:] if isinstance(each, Sale)]
    for party, side in ((buyer, SIDE_BUY), (seller, SIDE_SELL)):
        report = leg_fill(party, stock, side)
        report.entered_by = party.session
        report.last_size, report.last_price, report.trade_id = shares, price, trade_id
        leg.stock_fills.append(report)
    sent = RouteOrder(0, 0, market.next_route_id(), "", stock, SIDE_BUY, shares, price, price)
    sent.stock = StockCross(buyer.owner.mpid, seller.owner.mpid, terms_of(seller).marking)
    out.record(sent)
    market.routes[sent.route_id] = Route(sent, None, leg)


def confirm(market: Market, leg: StockLeg) -> None:
    for report in leg.stock_fills:
        tell_late(market, altered(report))


def nullify(market: Market, leg: StockLeg) -> None:
    corrections = [
        Correction(0, 0, each.trade_id, each.symbol, each.size, each.price, each.price)
        for each in leg.sales
    ]
    for correction in corrections:
        correction.ground, correction.ruling = GROUND_STOCK_LEG, RULING_NULLIFIED
        correction.trading_date = leg.trading_date
    restate(market, corrections, leg.fills)

"""The stock leg of a trade, which the broker executes. If it does not, the options are undone."""

from mypy_extensions import i64

from beryl.engine.complex.leg_fills import leg_fill
from beryl.engine.complex.strategy import strategy_of, terms_of
from beryl.engine.interest import Interest
from beryl.engine.market import Market, Route
from beryl.engine.matching import publish_sale
from beryl.model.enums import (
    CONDITION_NULLIFIED,
    ORDER_STATUS_REPLACED,
    REASON_STOCK_LEG,
    REPORT_KIND_NULLIFIED,
    SIDE_BUY,
    SIDE_SELL,
)
from beryl.model.ids import code_of
from beryl.model.message import altered
from beryl.model.messages import Nullification, OrderReport, RouteOrder, Sale, StockCross, StockLeg
from beryl.model.strategies import SHARES_PER_LOT


def send_stock_leg(
    market: Market, parties: list[Interest], size: i64, price: i64, event: i64, update: i64
) -> None:
    """The trade's reports and sales are those from `event` and `update` on."""
    out, strategy = market.out, strategy_of(parties[0].side)
    stock = strategy.book.listed.underlying
    shares = size * max(strategy.lots, -strategy.lots) * SHARES_PER_LOT
    buyer, seller = parties if strategy.lots * parties[0].side.sign > 0 else parties[::-1]
    leg, trade_id = StockLeg(), market.next_trade_id()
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
        _tell_late(market, altered(report))


def nullify(market: Market, leg: StockLeg) -> None:
    out = market.out
    for fill in leg.fills:
        report = altered(fill, kind=REPORT_KIND_NULLIFIED, reason=REASON_STOCK_LEG, resting=False)
        report.entered_by, report.session, report.request = fill.entered_by or fill.session, "", 0
        _tell_late(market, report)
    for sale in leg.sales:
        out.record(Nullification(0, 0, sale.trade_id, REASON_STOCK_LEG))
        strategy = market.strategies.get(sale.symbol)
        book = market.books.get(sale.symbol) if strategy is None else strategy.book
        if book is not None and book.last_sale is not None:  # The day may have ended.
            publish_sale(out, book, sale.trade_id, sale.price, sale.size, CONDITION_NULLIFIED)


def _tell_late(market: Market, report: OrderReport) -> None:
    """The order may have traded again, been replaced or been cancelled since the trade."""
    account = market.accounts[report.mpid]
    state = account.find(report.id, code_of(report.id)) if report.id else None
    if state and (state.status == ORDER_STATUS_REPLACED or state.order_id != report.order_id):
        state = account.latest(report.order_id)
    if state is not None:
        report.size, report.filled, report.value = state.size, state.filled, state.value
        report.leaves = state.leaves
    market.out.tell(account, report)

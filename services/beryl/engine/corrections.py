"""Tells the parties, their clearers and the public that a trade has been corrected."""

from typing import Final

from beryl.engine.market import Market
from beryl.engine.matching import publish_sale
from beryl.model import enums as e
from beryl.model.ids import code_of
from beryl.model.message import altered
from beryl.model.messages import Correction, OrderReport

_KINDS: Final = {
    e.RULING_NULLIFIED: e.REPORT_KIND_NULLIFIED,
    e.RULING_ADJUSTED: e.REPORT_KIND_ADJUSTED,
    e.RULING_REALLOCATED: e.REPORT_KIND_REALLOCATED,
}
_CONDITIONS: Final = {
    e.RULING_NULLIFIED: e.CONDITION_NULLIFIED,
    e.RULING_ADJUSTED: e.CONDITION_ADJUSTED,
}
_REASONS: Final = {
    e.GROUND_OBVIOUS: e.REASON_OBVIOUS_ERROR,
    e.GROUND_CATASTROPHIC: e.REASON_CATASTROPHIC_ERROR,
    e.GROUND_OPERATOR: e.REASON_OPERATOR,
    e.GROUND_STOCK_LEG: e.REASON_STOCK_LEG,
}


def restate(market: Market, corrections: list[Correction], fills: list[OrderReport]) -> None:
    """Neither list is changed, for both may be in the journal."""
    by_trade = {each.trade_id: each for each in corrections}
    is_here = any(each.symbol in market.books for each in corrections)
    has_moved = len(market.departures) > 0 and not is_here
    for fill in fills:
        correction = by_trade[fill.trade_id]
        if correction.ruling in _KINDS and correction.side in (0, fill.side):
            if has_moved:  # What has become of the order is not known here.
                market.out.tell(market.accounts[fill.mpid], _report(fill, correction))
            else:
                tell_late(market, _report(fill, correction))
    for given in corrections:
        correction = altered(given)
        market.out.record(correction)
        market.tape.add(correction)
        if correction.ruling in _CONDITIONS and correction.trading_date == market.trading_date:
            _publish(market, correction)


def tell_late(market: Market, report: OrderReport) -> None:
    """The order may have traded again, been replaced or been cancelled since the trade."""
    account = market.accounts[report.mpid]
    state = account.find(report.id, code_of(report.id)) if report.id else None
    if state and (state.status == e.ORDER_STATUS_REPLACED or state.order_id != report.order_id):
        state = account.latest(report.order_id)
    if state is not None:
        report.size, report.filled, report.value = state.size, state.filled, state.value
    report.leaves = 0 if state is None else state.leaves
    market.out.tell(account, report)


def _report(fill: OrderReport, correction: Correction) -> OrderReport:
    report = altered(
        fill, kind=_KINDS[correction.ruling], reason=_REASONS.get(correction.ground, 0)
    )
    report.entered_by, report.session, report.request = fill.entered_by or fill.session, "", 0
    if correction.ruling == e.RULING_ADJUSTED:
        report.last_price = correction.price
    elif correction.ruling == e.RULING_REALLOCATED:
        report.details, report.closing = correction.details, correction.closing
    return report


def _publish(market: Market, correction: Correction) -> None:
    """A trade on an away market was never published here."""
    strategy = market.strategies.get(correction.symbol)
    book = market.books.get(correction.symbol) if strategy is None else strategy.book
    if book is not None and book.last_sale is not None and not correction.routed:
        id, condition = correction.trade_id, _CONDITIONS[correction.ruling]
        publish_sale(market.out, book, id, correction.price, correction.size, condition)

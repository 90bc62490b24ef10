"""The first answer to a request."""

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.checks import Refusal
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.model.enums import ORIGIN_FIRM, ORIGIN_MARKET_MAKER, REPORT_KIND_ACCEPTED
from beryl.model.messages import NewOrder, OrderReport, OrderState, Request
from beryl.model.rejections import rejection_of


def reject(market: Market, account: Account, request: Request, refusal: Refusal) -> None:
    market.out.tell(account, rejection_of(request, refusal.reason, refusal.text))


def reject_change(
    market: Market, account: Account, request: Request, refusal: Refusal, named: OrderState | None
) -> None:
    report = rejection_of(request, refusal.reason, refusal.text)
    assert isinstance(report, OrderReport)
    report.named = named
    market.out.tell(account, report)


def accept(market: Market, interest: Interest, code: i64, limit: i64, size: i64) -> None:
    interest.code = code
    interest.set_terms(limit, size)
    interest.owner.adopt(interest)
    interest.owner.count_contracts(interest, size)
    market.out.report(REPORT_KIND_ACCEPTED, interest)


def label(market: Market, order: Interest, request: NewOrder) -> None:
    """What simple and complex orders alike keep of their requests."""
    order.session, order.details = market.out.session, request.details
    order.attributable, order.closing = request.attributable, request.closing
    order.cancel_on_disconnect = request.cancel_on_disconnect


def origin_of(account: Account, given: i64) -> i64:
    return ORIGIN_MARKET_MAKER if account.is_maker else given or ORIGIN_FIRM

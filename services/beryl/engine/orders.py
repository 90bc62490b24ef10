"""New orders, eQuotes, cancels and replaces (Rules 516 and 517)."""

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.admission import Admission
from beryl.engine.checks import (
    Refusal,
    check_equote,
    check_id,
    check_order,
    check_price,
    check_size,
    check_state,
)
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.engine.matching import enter
from beryl.engine.order_monitor import check_market_order, market_order_limit
from beryl.engine.removal import cancel_order
from beryl.engine.seat import seat_of
from beryl.model.enums import (
    INTEREST_KIND_EQUOTE,
    INTEREST_KIND_ORDER,
    ORDER_STATUS_REPLACED,
    ORDER_STATUS_WORDS,
    ORDER_TYPE_MARKET,
    ORIGIN_FIRM,
    ORIGIN_MARKET_MAKER,
    REASON_BLOCKED,
    REASON_REQUESTED,
    REASON_RPM,
    REASON_UNKNOWN_ORDER,
    REPORT_KIND_ACCEPTED,
    REPORT_KIND_REPLACED,
    TIME_IN_FORCE_DAY,
)
from beryl.model.ids import code_of
from beryl.model.messages import CancelOrder, EQuote, NewOrder, ReplaceOrder, Request
from beryl.model.rejections import rejection_of


def new_order(market: Market, admission: Admission, request: NewOrder) -> None:
    account, book = admission.account, market.books[request.symbol]
    limit, code = request.price, code_of(request.id)
    refusal = check_id(account, request.id, code) or check_order(market, account, book, request)
    if refusal is None and request.type == ORDER_TYPE_MARKET:
        refusal = check_market_order(book, request.side)
        limit = market_order_limit(book, request.side)
    if refusal is None:
        refusal = (
            admission.stopped(book)
            or admission.check_exposure(book, request.size, 1, request.size)
            or admission.count_entry()
        )
    if refusal is not None:
        reject(market, account, request, refusal)
        return
    order = Interest(
        INTEREST_KIND_ORDER,
        account,
        book.side(request.side),
        request.id,
        market.next_order_id(),
        request.time_in_force,
        request.origin,
    )
    if order.time_in_force == 0:
        order.time_in_force = TIME_IN_FORCE_DAY
    if account.is_maker:
        order.origin = ORIGIN_MARKET_MAKER
    elif order.origin == 0:
        order.origin = ORIGIN_FIRM
    order.directed_to, order.session = request.directed_to, market.out.session
    _accept(market, order, code, limit, request.size)


def new_equote(market: Market, account: Account, request: EQuote) -> None:
    book = market.books[request.symbol]
    refusal = check_equote(account, book, request)
    if refusal is None:
        seat = seat_of(account, book.listed)
        if reason := seat.objection(INTEREST_KIND_EQUOTE, book.side(request.side)):
            refusal = Refusal(reason, "")
    if refusal is not None:
        reject(market, account, request, refusal)
        return
    equote = Interest(
        INTEREST_KIND_EQUOTE,
        account,
        book.side(request.side),
        request.id,
        market.next_order_id(),
        request.time_in_force,
        ORIGIN_MARKET_MAKER,
    )
    _accept(market, equote, code_of(request.id), request.price, request.size)


def cancel_request(market: Market, account: Account, request: CancelOrder) -> None:
    order = _open_order(market, account, request, request.id, request.symbol)
    if order is not None:
        cancel_order(market.out, order, REASON_REQUESTED)


def replace_order(market: Market, admission: Admission, request: ReplaceOrder) -> None:
    account = admission.account
    order = _open_order(market, account, request, request.id, request.symbol)
    if order is None:
        return
    side, code = order.side, code_of(request.new_id)
    refusal = (
        admission.stopped(side.book)
        or check_id(account, request.new_id, code)
        or _check_replace(admission, order, request)
    )
    if refusal is not None:
        reject(market, account, request, refusal)
        if refusal.reason in (REASON_RPM, REASON_BLOCKED):  # Only its cancel part is acted on.
            cancel_order(market.out, order, refusal.reason)
        return
    account.retire(order, ORDER_STATUS_REPLACED)
    order.id, order.code = request.new_id, code
    account.orders.add(order)
    leaves = request.size - order.filled
    if leaves <= 0:
        cancel_order(market.out, order, REASON_REQUESTED).previous_id = request.id
        return
    account.open_contracts += leaves - order.leaves
    keeps_priority = order.keeps_priority(request.price, leaves)
    if keeps_priority:
        side.shrink(order, order.leaves - leaves)
        order.size = request.size
    else:
        side.remove(order)
        order.set_terms(request.price, request.size)
    market.out.report(REPORT_KIND_REPLACED, order).previous_id = request.id
    if not keeps_priority:
        enter(market, order)


def reject(market: Market, account: Account, request: Request, refusal: Refusal) -> None:
    market.out.tell(account, rejection_of(request, refusal.reason, refusal.text))


def _check_replace(admission: Admission, order: Interest, request: ReplaceOrder) -> Refusal | None:
    book = order.side.book
    refusal = (
        (None if request.size == 0 else check_size(request.size))
        or check_price(book, request.price)
        or check_state(book, order.time_in_force)
    )
    if refusal is not None or request.size <= order.filled:
        return refusal
    increase = request.size - order.size
    # One that only takes size away is a kind of cancel, and goes through when risk is down.
    if increase > 0 or request.price != order.limit:
        refusal = admission.check_exposure(book, request.size, 0, increase)
    return refusal or admission.count_entry()


def _accept(market: Market, interest: Interest, code: i64, limit: i64, size: i64) -> None:
    interest.code = code
    interest.set_terms(limit, size)
    interest.owner.orders.add(interest)
    interest.owner.open_contracts += size
    market.out.report(REPORT_KIND_ACCEPTED, interest)
    enter(market, interest)


def _open_order(
    market: Market, account: Account, request: Request, id: str, symbol: str
) -> Interest | None:
    """The member's own open order of that id; if there is none, the request is rejected."""
    code = code_of(id)
    order = account.orders.get(id, code)
    if order is not None and order.side.book.symbol == symbol:
        return order
    finished = account.finished.find(id, code)
    text = "there is no order of this id in the series"
    if finished is not None and finished.symbol == symbol:
        text = f"the order is {ORDER_STATUS_WORDS[finished.status]}"
    reject(market, account, request, Refusal(REASON_UNKNOWN_ORDER, text))
    return None

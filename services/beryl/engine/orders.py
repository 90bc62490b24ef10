"""New orders, eQuotes, cancels and replaces (Rules 516 and 517)."""

from mypy_extensions import i64

from beryl.engine.acceptance import accept, label, origin_of, reject, reject_change
from beryl.engine.account import Account
from beryl.engine.admission import Admission
from beryl.engine.checks import (
    Refusal,
    check_closing,
    check_equote,
    check_id,
    check_limit,
    check_max_put,
    check_order,
    check_post_only,
    check_size,
    check_state,
)
from beryl.engine.complex.entry import enter_complex, prepare
from beryl.engine.complex.orders import check_complex_replace, new_complex_equote, new_complex_order
from beryl.engine.entry import enter
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.engine.order_monitor import market_order_limit, monitor
from beryl.engine.removal import cancel_order
from beryl.engine.seat import seat_of
from beryl.model.enums import (
    INTEREST_KIND_EQUOTE,
    INTEREST_KIND_ORDER,
    ORDER_STATUS_REPLACED,
    ORDER_STATUS_WORDS,
    ORIGIN_MARKET_MAKER,
    REASON_AUCTION,
    REASON_BAD_INSTRUCTION,
    REASON_BLOCKED,
    REASON_MAX_PUT,
    REASON_REQUESTED,
    REASON_ROUTING,
    REASON_RPM,
    REASON_UNKNOWN_ORDER,
    REPORT_KIND_REPLACED,
    TIME_IN_FORCE_DAY,
    TIME_IN_FORCE_IOC,
)
from beryl.model.ids import code_of
from beryl.model.messages import CancelOrder, EQuote, NewOrder, ReplaceOrder, Request


def new_order(market: Market, admission: Admission, request: NewOrder) -> None:
    account, book = admission.account, market.books.get(request.symbol)
    if book is None:
        new_complex_order(market, admission, request)
        return
    limit, code, side = request.price, code_of(request.id), book.side(request.side)
    refusal = (
        check_id(account, request.id, code)
        or check_order(market, account, book, request)
        or (None if request.iso else monitor(side, limit))
        or admission.stopped(book)
        or admission.check_exposure(book, request.size, 1, request.size)
        or admission.count_entries(1)
    )
    if refusal is not None:
        reject(market, account, request, refusal)
        return
    order = Interest(
        INTEREST_KIND_ORDER,
        account,
        side,
        request.id,
        market.next_order_id(),
        request.time_in_force,
        origin_of(account, request.origin),
    )
    if order.time_in_force <= TIME_IN_FORCE_DAY:
        order.time_in_force = TIME_IN_FORCE_IOC if request.iso else TIME_IN_FORCE_DAY
    label(market, order, request)
    order.directed_to = request.directed_to
    order.post_only, order.dnr, order.iso = request.post_only, request.dnr, request.iso
    order.mvp = market.default_mvp if request.mvp is None else i64(request.mvp)
    accept(market, order, code, limit or market_order_limit(side), request.size)
    enter(market, order)


def new_equote(market: Market, account: Account, request: EQuote) -> None:
    book = market.books.get(request.symbol)
    if book is None:
        new_complex_equote(market, account, request)
        return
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
    equote.iso = request.iso
    accept(market, equote, code_of(request.id), request.price, request.size)
    if check_max_put(market, book, request.side, request.price) is None:
        enter(market, equote)
    else:
        cancel_order(market.out, equote, REASON_MAX_PUT)


def cancel_request(market: Market, account: Account, request: CancelOrder) -> None:
    order = _open_order(market, account, request, request.id, request.symbol, request.equote)
    if order is not None:
        cancel_order(market.out, order, REASON_REQUESTED).reference = request.reference


def replace_order(market: Market, admission: Admission, request: ReplaceOrder) -> None:
    account = admission.account
    order = _open_order(market, account, request, request.id, request.symbol, request.equote)
    if order is None:
        return
    side, code = order.side, code_of(request.new_id)
    refusal = (
        _check_stopped(admission, order)
        or check_id(account, request.new_id, code)
        or _check_unchanged(order, request)
        or _check_replace(market, admission, order, request)
    )
    if refusal is not None:
        reject_change(market, account, request, refusal, order.state())
        if refusal.reason in (REASON_RPM, REASON_BLOCKED):  # Only its cancel part is acted on.
            cancel_order(market.out, order, refusal.reason)
        return
    account.retire(order, ORDER_STATUS_REPLACED)
    order.id, order.code = request.new_id, code
    account.adopt(order)
    leaves = request.size - order.filled
    if leaves <= 0:
        cancel_order(market.out, order, REASON_REQUESTED).previous_id = request.id
        return
    account.count_contracts(order, leaves - order.leaves)
    limit = request.price if order.terms is None else request.price * order.terms.orientation
    keeps_priority = order.keeps_priority(limit, leaves)
    if keeps_priority:
        side.shrink(order, order.leaves - leaves)
        order.size = request.size
    else:
        side.remove(order)
        order.set_terms(limit, request.size)
        order.protection = order.resubmissions = 0
    market.out.report(REPORT_KIND_REPLACED, order).previous_id = request.id
    if keeps_priority:
        return
    if side.book.strategy is None:
        enter(market, order)
    else:
        prepare(market, side.book.strategy)
        enter_complex(market, order)


def _check_stopped(admission: Admission, order: Interest) -> Refusal | None:
    if order.kind == INTEREST_KIND_ORDER:
        return admission.stopped(order.side.book)
    reason = seat_of(order.owner, order.side.book.listed).objection(order.kind, order.side)
    return Refusal(reason, "") if reason else None


def _check_unchanged(order: Interest, request: ReplaceOrder) -> Refusal | None:
    if request.side != 0:
        state = order.state()
        if request.side != state.side or request.symbol != state.symbol:
            return Refusal(REASON_BAD_INSTRUCTION, "a replace cannot change the side")
    if request.time_in_force not in (0, order.time_in_force):
        return Refusal(REASON_BAD_INSTRUCTION, "a replace cannot change the time in force")
    return None


def _check_replace(
    market: Market, admission: Admission, order: Interest, request: ReplaceOrder
) -> Refusal | None:
    side, book, price = order.side, order.side.book, request.price
    if order.terms is not None:
        return check_complex_replace(market, admission, order, request)
    if order.routed > 0:
        return Refusal(
            REASON_ROUTING, "part of the order is at an away market; it can be cancelled"
        )
    refusal = (
        (None if request.size == 0 else check_size(request.size))
        or check_limit(book, side.which, price, order.time_in_force)
        or check_state(book, order.time_in_force)
    )
    if refusal is not None or request.size <= order.filled:
        return refusal
    increase = request.size - order.size
    # One that only takes size away is a kind of cancel, and goes through when risk is down.
    if increase > 0 or price != order.limit:
        refusal = check_max_put(market, book, side.which, price) or (
            check_post_only(book, side.which, price) if order.post_only else None
        )
        if refusal is None and increase > 0:
            refusal = check_closing(order.owner, book, order.closing)
        if refusal is None and order.kind == INTEREST_KIND_ORDER:
            refusal = monitor(side, price) or admission.check_exposure(
                book, request.size, 0, increase
            )
    if refusal is not None or order.kind != INTEREST_KIND_ORDER:
        return refusal
    return admission.count_entries(1)


def _open_order(
    market: Market, account: Account, request: Request, id: str, symbol: str, equote_only: bool
) -> Interest | None:
    """The member's own open order of that id; if it cannot be changed, the request is rejected."""
    code = code_of(id)
    order = account.orders.get(id, code)
    if order is not None and not order.side.book.is_named(symbol):
        named = [e for e in account.orders.all_named(id, code) if e.side.book.is_named(symbol)]
        order = named[0] if named else None
    if order is not None:
        if order.paired:
            refusal = Refusal(REASON_AUCTION, "a paired order cannot be cancelled or replaced")
        elif equote_only and order.kind != INTEREST_KIND_EQUOTE:
            refusal = Refusal(REASON_UNKNOWN_ORDER, "this id is an order's, and not an eQuote's")
        else:
            return order
    else:
        finished = account.finished.find(id, code)
        refusal = Refusal(REASON_UNKNOWN_ORDER, "there is no order of this id in the series")
        if finished is not None and finished.symbol == symbol:
            refusal.text = f"the order is {ORDER_STATUS_WORDS[finished.status]}"
    reject_change(market, account, request, refusal, account.find(id, code))
    return None

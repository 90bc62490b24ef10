"""Answers a request to correct a trade. The ruling is journaled, and not the reasoning."""

import datetime
from collections.abc import Callable, Iterable

from beryl.backoffice.dossier import Dossier, find, is_nullified
from beryl.backoffice.errors import Finding, review
from beryl.directory.calendar import NEW_YORK, to_time, trading_day_from
from beryl.directory.labels import fault_in_details
from beryl.engine.market import Market
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import SECOND, to_date
from beryl.model.errors import AccessError, InputError, required
from beryl.model.limits import MAX_PRICE
from beryl.model.message import altered
from beryl.model.prices import CENT, format_price
from beryl.model.strategies import legs_of, reverse, text_of

MOST_CORRECTIONS = 20
_LISTED = 100
_REVIEWS = e.GROUND_OBVIOUS, e.GROUND_CATASTROPHIC
_FINAL = e.RULING_NULLIFIED, e.RULING_ADJUSTED


def correct(
    market: Market,
    asked: m.AskCorrect,
    steps: Iterable[m.Step],
    now: int,
    apply: Callable[[m.Restate], None],
) -> m.Correction:
    """Raises InputError if it cannot be ruled on. `steps` must hold the trade, if there is one."""
    request = required(asked.request, "request")
    _check(request)
    dossier = find(steps, market, request.trade_id, asked.mpid)
    case = _Case(market, dossier, request, asked)
    made = case.reallocate() if request.ground == e.GROUND_CLEARING else case.rule(now)
    if made:
        side = made[0].side
        if asked.mpid and side and sum(e.side == side for e in case.earlier) >= MOST_CORRECTIONS:
            raise InputError(f"a side's clearing is changed at most {MOST_CORRECTIONS} times")
        apply(
            m.Restate(made, [e for e in dossier.fills if e.trade_id in {c.trade_id for c in made}])
        )
    answer = case.last()
    return altered(answer, author="") if asked.mpid else answer


def check_authority(asked: m.AskCorrect) -> None:
    request = required(asked.request, "request")
    if asked.mpid and (request.ground == e.GROUND_OPERATOR or request.price is not None):
        raise AccessError("only the operator sets a price, or corrects a trade with no review")


def latest_corrections(markets: Iterable[Market]) -> m.CorrectionList:
    found = [e for market in markets for own in market.tape.corrections.values() for e in own]
    return m.CorrectionList(sorted(found, key=lambda each: (each.stamp, each.sequence))[-_LISTED:])


def _check(request: m.CorrectRequest) -> None:
    if request.ground not in (*_REVIEWS, e.GROUND_OPERATOR, e.GROUND_CLEARING):
        raise InputError("a correction's ground is obvious, catastrophic, operator or clearing")
    price, least = request.price, 0 if request.ground in _REVIEWS else CENT
    if price is not None and not (least <= price <= MAX_PRICE and price % CENT == 0):
        raise InputError(f"the price {format_price(price)} is not whole cents, or is out of range")


class _Case:
    """Each method returns the corrections to make, which are none if they have been made."""

    def __init__(
        self, market: Market, dossier: Dossier, request: m.CorrectRequest, asked: m.AskCorrect
    ) -> None:
        self._market, self._dossier, self._request = market, dossier, request
        self._author, self._mpid = asked.author, asked.mpid
        named = (each for each in dossier.trades if each.trade_id == request.trade_id)
        self._trade = next(named, dossier.trades[0])
        self._side = 0

    @property
    def earlier(self) -> list[m.Correction]:
        return self._market.tape.corrections.get(self._trade.trade_id, [])

    def last(self) -> m.Correction:
        """A party never learns of the other's clearing."""
        own = [each for each in self.earlier if each.side == self._side]
        asked = [each for each in own if each.ground == self._request.ground]
        return own[-1] if own[-1].ruling in _FINAL else (asked or own)[-1]

    def rule(self, now: int) -> list[m.Correction]:
        request, rulings = self._request, [each for each in self.earlier if not each.side]
        if request.ground in _REVIEWS and any(each.ruling in _FINAL for each in rulings):
            return []
        asked = [each for each in rulings if each.ground == request.ground]
        if self._mpid and asked:
            return []
        if request.ground == e.GROUND_OPERATOR and request.price is None and is_nullified(rulings):
            return []
        self._check_open()
        finding = self._review(now) if request.ground in _REVIEWS else self._decree()
        made = [self._correction(self._trade, finding)]
        if finding.ruling == e.RULING_NULLIFIED and self._dossier.parent_id:
            made = [self._correction(each, finding) for each in self._dossier.trades]
            made.insert(0, self._of_strategy(made[0]))
        said = [(c.ground, c.ruling, c.price, c.theoretical_price) for c in (*asked[-1:], made[0])]
        return [] if len(said) == 2 and said[0] == said[1] else made

    def reallocate(self) -> list[m.Correction]:
        request, trade = self._request, self._trade
        own = [
            each
            for each in self._dossier.fills_of(request.trade_id)
            if self._mpid in ("", each.mpid) and request.side in (0, each.side)
        ]
        if trade.trade_id != request.trade_id or len(own) != 1:
            raise InputError("name one side, buy or sell, of a trade or a leg; a member, its own")
        self._check_open()
        if self._mpid and trade.trading_date != self._market.trading_date:
            raise InputError(
                "after its trading day, only the operator can change a trade's clearing"
            )
        names = "clearing_firm", "clearing_account", "account"
        changes = {name: text for name in names if (text := getattr(request, name)) is not None}
        if not changes and request.closing is None:
            raise InputError("name a clearing firm, an account, or open or close, to change")
        details = altered(own[0].details or m.Details(), **changes)
        if fault := fault_in_details(details):
            raise InputError(fault)
        made = self._correction(trade, Finding(e.RULING_REALLOCATED, ""))
        self._side = made.side = own[0].side
        made.details = details
        made.closing = own[0].closing if request.closing is None else request.closing
        is_same = (details, made.closing) == (own[0].details, own[0].closing)
        return [] if is_same and any(each.side == made.side for each in self.earlier) else [made]

    def _check_open(self) -> None:
        if is_nullified(self.earlier):
            raise InputError("the trade has been nullified")
        legs = (route.stock_leg for route in self._market.routes.values())
        if any(e.trade_id == self._trade.trade_id for leg in legs if leg for e in leg.sales):
            raise InputError("the trade's stock leg is still with the broker; ask again shortly")

    def _decree(self) -> Finding:
        if self._request.price is None:
            return Finding(e.RULING_NULLIFIED, "")
        if self._trade.trade_id != self._request.trade_id:
            raise InputError("a complex trade is adjusted leg by leg")
        return Finding(e.RULING_ADJUSTED, "", None, self._request.price)

    def _review(self, now: int) -> Finding:
        dossier, trade = self._dossier, self._trade
        if trade.venue:
            raise InputError(f"the trade was made on {trade.venue}, whose review it needs")
        if self._mpid:
            self._check_time(now)
        findings = [self._judge(each) for each in dossier.trades]
        own = findings[dossier.trades.index(trade)]
        if dossier.parent_id and any(each.ruling in _FINAL for each in findings):
            text = "a leg of a trade between complex orders is in error (Rule 521(c)(5)(A))"
            return Finding(e.RULING_NULLIFIED, text, own.theoretical_price)
        referred = next((each for each in findings if each.ruling == e.RULING_REFERRED), own)
        return referred._replace(theoretical_price=own.theoretical_price)

    def _judge(self, trade: m.Trade) -> Finding:
        """By its price as it stands, and by any theoretical price that it has been given."""
        earlier = self._market.tape.corrections.get(trade.trade_id, [])
        if any(each.ruling == e.RULING_ADJUSTED for each in earlier):
            return Finding(e.RULING_STANDS, "it has been adjusted")
        given = [each.theoretical_price for each in earlier]
        given.append(self._request.price if trade is self._trade else None)
        price = next((each for each in reversed(given) if each is not None), None)
        return review(trade, self._dossier.fills_of(trade.trade_id), self._request.ground, price)

    def _check_time(self, now: int) -> None:
        trade = self._trade
        if self._request.ground == e.GROUND_OBVIOUS:
            own = (f for f in self._dossier.fills_of(trade.trade_id) if f.mpid == self._mpid)
            minutes = 30 if any(each.origin == e.ORIGIN_CUSTOMER for each in own) else 15
            deadline = to_time(trade.stamp + minutes * 60 * SECOND)
        else:
            day = trading_day_from(to_date(trade.trading_date) + datetime.timedelta(days=1))
            deadline = datetime.datetime.combine(day, datetime.time(8, 30), NEW_YORK)
        if to_time(now) > deadline:
            raise InputError(
                f"the time to ask ended at {deadline:%Y-%m-%d %H:%M:%S}, New York time"
            )

    def _correction(self, trade: m.Trade, finding: Finding) -> m.Correction:
        price = finding.price or self._dossier.fills_of(trade.trade_id)[0].last_price
        made = m.Correction(0, 0, trade.trade_id, trade.symbol, trade.size, trade.price, price)
        made.ground, made.ruling, made.text = self._request.ground, finding.ruling, finding.text
        made.theoretical_price = finding.theoretical_price if trade is self._trade else None
        made.author, made.trading_date = self._author, trade.trading_date
        made.routed = bool(trade.venue)
        return made

    def _of_strategy(self, leg: m.Correction) -> m.Correction:
        """Market data knows a strategy in the form whose first leg is bought."""
        fill = self._dossier.fills_of(self._dossier.parent_id)[0]
        price, symbol = int(fill.last_price), fill.symbol
        if symbol.startswith("-"):
            price, symbol = -price, text_of(reverse(legs_of(symbol)))
        terms = {
            "symbol": symbol,
            "size": int(fill.last_size),
            "price": price,
            "traded_price": price,
        }
        return altered(leg, trade_id=self._dossier.parent_id, theoretical_price=None, **terms)

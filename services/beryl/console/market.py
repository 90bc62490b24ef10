"""One class's market data, cut to what a screen shows."""

import itertools
import time
from collections import deque
from typing import Any

from beryl.console.views import View
from beryl.gateway.backend import Backend
from beryl.gateway.streaming import watch_classes
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import MILLISECOND, to_date
from beryl.model.prices import format_price
from beryl.model.strategies import is_strategy
from beryl.wire import decode

MOST_ROWS = 200
_SALES_KEPT, _POINTS_KEPT = 5000, 600
_LISTED = 40
_CORRECTIONS = e.CONDITION_NULLIFIED, e.CONDITION_ADJUSTED
_PLOTS_KEPT = 64

# A strike, a root, and the symbols of the call and the put.
Rung = tuple[int, str, str, str]


class MarketView(View):
    def __init__(self, backend: Backend, underlying: str) -> None:
        self._backend, self._underlying = backend, underlying
        self._tops: dict[str, m.Top] = {}
        self._last: dict[str, m.Sale] = {}
        self._volumes: dict[str, int] = {}
        self._sales: deque[m.Sale] = deque(maxlen=_SALES_KEPT)
        self._auctions: deque[m.AuctionNotice] = deque(maxlen=_LISTED)
        # The latest to have changed come last.
        self._strategies: dict[str, None] = {}
        self._plots: dict[str, deque[m.Top]] = {}
        self._ladders: dict[int, list[Rung]] = {}
        self._listed = 0, 0
        super().__init__()

    async def follow(self) -> None:
        await watch_classes(self._backend, [self._underlying], self.outlet)

    async def take(self, data: bytes) -> None:
        for batch in decode(m.WatchResponse, data).batches:
            if batch.snapshot:
                self._last, self._volumes, self._strategies = {}, {}, {}
            for update in batch.updates:
                if isinstance(update, m.Top):
                    self._take_top(update)
                elif isinstance(update, m.Sale):
                    self._take_sale(update)
                elif isinstance(update, m.AuctionNotice):
                    self._auctions.append(update)

    def screen(self, expiry: int, first: int, count: int, symbol: str) -> dict[str, Any]:
        """A negative `first` asks for the rows about the money."""
        ladders = self._ladders_now()
        expiry = expiry if expiry in ladders else next(iter(ladders), 0)
        ladder, count = ladders.get(expiry, []), min(max(count, 1), MOST_ROWS)
        money = self._at_the_money(ladder)
        first = max(min(money - count // 2 if first < 0 else first, len(ladder) - count), 0)
        strategies = itertools.islice(reversed(self._strategies), _LISTED)
        return {
            "state": e.TRADING_STATE_WORDS[self._backend.directory.state_of(self._underlying)],
            "expiries": [[each, to_date(each).isoformat()] for each in ladders],
            "expiry": expiry,
            "first": first,
            "total": len(ladder),
            "money": money,
            "rows": [
                [format_price(strike), root, self._quote(call), self._quote(put)]
                for strike, root, call, put in ladder[first : first + count]
            ],
            "trades": list(map(_sale, itertools.islice(reversed(self._sales), _LISTED))),
            "strategies": list(map(self._quote, strategies)),
            "auctions": list(map(_auction, reversed(self._auctions))),
            "plot": self._plot(symbol),
            "ready": bool(self._tops),
            "now": time.time_ns() // MILLISECOND,
        }

    def _take_top(self, top: m.Top) -> None:
        self._tops[top.symbol] = top
        if top.symbol in self._plots:
            self._plots[top.symbol].append(top)
        if is_strategy(top.symbol):
            self._strategies.pop(top.symbol, None)
            if top.bid_size or top.offer_size or top.symbol in self._last:
                self._strategies[top.symbol] = None

    def _take_sale(self, sale: m.Sale) -> None:
        self._volumes[sale.symbol] = sale.volume
        if sale.condition not in _CORRECTIONS:
            self._last[sale.symbol] = sale
            if is_strategy(sale.symbol):
                self._strategies.pop(sale.symbol, None)
                self._strategies[sale.symbol] = None
        if sale.sequence:
            self._sales.append(sale)

    def _ladders_now(self) -> dict[int, list[Rung]]:
        directory = self._backend.directory
        series = directory.series[self._underlying]
        if self._listed != (len(series), directory.trading_date):
            self._listed, self._ladders = (len(series), directory.trading_date), {}
            pairs: dict[tuple[int, int, str], list[str]] = {}
            for each in series:
                if each.expiry >= directory.trading_date:
                    pair = pairs.setdefault((each.expiry, each.strike, each.root), ["", ""])
                    pair[each.right == e.RIGHT_PUT] = each.symbol
            for (expiry, strike, root), (call, put) in sorted(pairs.items()):
                self._ladders.setdefault(expiry, []).append((strike, root, call, put))
        return self._ladders

    def _at_the_money(self, ladder: list[Rung]) -> int:
        """Where a call and a put cost most nearly the same."""
        gaps = []
        for index, (_, _, call, put) in enumerate(ladder):
            one, other = self._tops.get(call), self._tops.get(put)
            if one and other and one.offer and other.offer:
                gaps.append((abs(one.bid + one.offer - other.bid - other.offer), index))
        return min(gaps)[1] if gaps else len(ladder) // 2

    def _quote(self, symbol: str) -> list[object] | None:
        """The symbol, the bid's size and price, the offer's price and size, last, and volume."""
        top, last = self._tops.get(symbol) or m.Top(), self._last.get(symbol)
        bid = [top.bid_size, format_price(top.bid)] if top.bid_size else ["", ""]
        offer = [format_price(top.offer), top.offer_size] if top.offer_size else ["", ""]
        sold = "" if last is None else format_price(last.price), self._volumes.get(symbol) or ""
        return [symbol, *bid, *offer, *sold] if symbol else None

    def _plot(self, symbol: str) -> dict[str, object]:
        """Quotes from when it was first asked for. Times are milliseconds, and prices units."""
        if symbol in self._tops:
            self._plots[symbol] = self._plots.pop(symbol, deque([self._tops[symbol]], _POINTS_KEPT))
            if len(self._plots) > _PLOTS_KEPT:
                del self._plots[next(iter(self._plots))]
        tops = self._plots.get(symbol, ())
        sales = (s for s in self._sales if s.symbol == symbol and s.condition not in _CORRECTIONS)
        return {
            "bid": [[t.stamp // MILLISECOND, t.bid if t.bid_size else None] for t in tops],
            "offer": [[t.stamp // MILLISECOND, t.offer if t.offer_size else None] for t in tops],
            "trades": [[each.stamp // MILLISECOND, each.price] for each in sales][-_POINTS_KEPT:],
        }


def _sale(sale: m.Sale) -> list[object]:
    condition = e.CONDITION_WORDS.get(sale.condition, "")
    return [sale.stamp // MILLISECOND, sale.symbol, sale.size, format_price(sale.price), condition]


def _auction(notice: m.AuctionNotice) -> list[object]:
    kind, side = e.AUCTION_KIND_WORDS[notice.kind], e.SIDE_WORDS.get(notice.side, "")
    terms = notice.size, format_price(notice.price), notice.ends // MILLISECOND
    return [notice.symbol, kind, side, *terms]

"""One series by the rules, as plainly as they can be put: a single list, searched every time.

Prices are in cents. It shares no code with the engine.
"""

from collections import Counter
from dataclasses import dataclass

BUY, SELL = 1, -1


@dataclass(eq=False)
class Entry:
    """An order or eQuote, named by its id, or a Standard quote's side, named by its MPID."""

    name: str
    owner: str
    side: int
    size: int
    price: int | None
    time_in_force: str = "day"
    customer: bool = False
    directed_to: str = ""
    is_quote: bool = False
    filled: int = 0
    turner: bool = False

    @property
    def left(self):
        return self.size - self.filled

    def reaches(self, price):
        return self.price is None or (self.price - price) * self.side >= 0


def in_time_order(entries, contracts):
    shares = Counter()
    for entry in entries:
        shares[entry] = min(entry.left, contracts - shares.total())
    return shares


def by_size(entries, contracts):
    total = sum(entry.left for entry in entries)
    contracts = min(contracts, total)
    shares = Counter({entry: contracts * entry.left // total for entry in entries})
    largest_then_oldest = sorted(entries, key=lambda entry: -entry.left)
    shares.update(largest_then_oldest[: contracts - shares.total()])
    return shares


class NaiveBook:
    def __init__(self, makers, priority_width, allocation="pro-rata", overlays="", plmm=""):
        self.makers = makers
        self.priority_width = priority_width
        self.price_time = allocation == "price-time"
        self.overlays = overlays.split(",")
        self.plmm = plmm if "plmm" in self.overlays else None
        self.entries = []  # Oldest first.
        self.trades = Counter()  # Contracts by buyer, seller and price.

    def best(self, side):
        prices = [entry.price for entry in self.entries if entry.side == side]
        return max(prices, key=lambda price: price * side, default=None)

    def order(self, entry):
        self._enter(entry)

    def cancel(self, name):
        self.entries = [entry for entry in self.entries if entry.name != name]

    def replace(self, name, new_name, size, price):
        for entry in [each for each in self.entries if each.name == name]:
            entry.name = new_name
            self._change(entry, size, price)

    def quote(self, mpid, side, size, price):
        entry = self._quote_side(mpid, side)
        if entry is not None:
            entry.size, entry.filled = entry.left, 0
            self._change(entry, size, price)
        elif size:
            self._enter(Entry(mpid, mpid, side, size, price, is_quote=True))

    def next_day(self):
        self.entries = [entry for entry in self.entries if entry.time_in_force == "gtc"]
        for entry in self.entries:
            entry.turner = False

    def _change(self, entry, size, price):
        if price == entry.price and entry.filled < size <= entry.size:
            entry.size = size
            return
        self.entries.remove(entry)
        entry.size, entry.price = size, price
        if entry.left > 0:
            self._enter(entry)

    def _enter(self, entry):
        entry.turner = False
        self._match(entry)
        if not entry.left or entry.price is None or entry.time_in_force in ("ioc", "fok"):
            return
        best = self.best(entry.side)
        entry.turner = best is None or (entry.price - best) * entry.side > 0
        self.entries.append(entry)

    def _match(self, incoming):
        contra = -incoming.side
        best_on_arrival = self.best(contra)
        if incoming.price is None and contra == BUY and best_on_arrival is None:
            return  # No price here is low enough to turn a market sell into a limit order.
        if incoming.owner in self.makers:
            self.entries = [
                each
                for each in self.entries
                if (each.owner, each.side) != (incoming.owner, contra)
                or not incoming.reaches(each.price)
            ]
        while incoming.left and (price := self.best(contra)) and incoming.reaches(price):
            level = [each for each in self.entries if (each.side, each.price) == (contra, price)]
            if incoming.time_in_force == "fok" and sum(e.left for e in level) < incoming.left:
                return
            for resting, size in self._allocate(incoming, level, price == best_on_arrival).items():
                buyer, seller = (incoming, resting) if contra == SELL else (resting, incoming)
                self.trades[buyer.name, seller.name, price] += size
                incoming.filled += size
                resting.filled += size
            self.entries = [each for each in self.entries if each.left]

    def _allocate(self, incoming, level, at_nbbo):
        if self.price_time:
            return +in_time_order(level, incoming.left)
        shares = Counter()

        def give(method, belongs):
            tier = [entry for entry in level if belongs(entry) and entry not in shares]
            shares.update(method(tier, incoming.left - shares.total()))

        def with_entitlement(quotes, contracts):
            return self._share_among_quotes(incoming, quotes, contracts)

        if "market-turner" in self.overlays:
            give(in_time_order, lambda entry: entry.turner)
        give(in_time_order if "customer" in self.overlays else by_size, lambda e: e.customer)
        give(with_entitlement if at_nbbo else by_size, self._is_priority_quote)
        give(by_size, lambda entry: True)
        return +shares

    def _share_among_quotes(self, incoming, quotes, contracts):
        by_owner = {quote.owner: quote for quote in quotes}
        directed_to = incoming.directed_to if "directed" in self.overlays else None
        holder = by_owner.get(directed_to) or by_owner.get(self.plmm)
        if holder is None:
            return by_size(quotes, contracts)
        rivals = [quote for quote in quotes if quote is not holder]
        if holder.owner == self.plmm and incoming.size <= 5 and holder.left >= 5:
            owed = contracts
        else:
            percent = 60 if len(rivals) == 1 else 40
            pro_rata = contracts * holder.left // sum(quote.left for quote in quotes)
            owed = min(max(contracts * percent // 100, pro_rata, 1), holder.left, contracts)
        shares = by_size(rivals, contracts - owed)
        shares[holder] = min(holder.left, contracts - shares.total())
        return shares

    def _is_priority_quote(self, entry):
        other = self._quote_side(entry.owner, -entry.side) if entry.is_quote else None
        return other is not None and abs(other.price - entry.price) <= self.priority_width

    def _quote_side(self, mpid, side):
        found = (e for e in self.entries if e.is_quote and (e.owner, e.side) == (mpid, side))
        return next(found, None)

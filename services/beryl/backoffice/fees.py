"""What each side of a trade pays or is paid, and the monthly statement."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from beryl.backoffice.clearing import TRADE_COLUMNS, trade_cells
from beryl.backoffice.matches import Match, matches
from beryl.backoffice.records import Records
from beryl.backoffice.tables import Query, Row, Table, day_of, money
from beryl.model import enums as e
from beryl.model import messages as m


class Charge(NamedTuple):
    """`rate` is for one contract, and a rebate is negative."""

    liquidity: str
    rate: int
    marketing: int


class Tariff:
    """It remembers which rate fits each kind of fill, until the schedule changes."""

    def __init__(self) -> None:
        self._fees = m.SetFees()
        self._fitting: dict[tuple[int, str, int], m.FeeRate] = {}

    def charge(self, match: Match, own: m.OrderReport, other: m.OrderReport | None) -> Charge:
        trade, fees = match.trade, match.reference.fees
        if fees is not self._fees:
            self._fees, self._fitting = fees, {}
        key = own.origin, trade.underlying, trade.condition
        if key not in self._fitting:
            self._fitting[key] = next((e for e in fees.rates if _fits(e, *key)), m.FeeRate())
        rate = self._fitting[key]
        is_marketed = other and other.side == trade.directed and own.origin == e.ORIGIN_MARKET_MAKER
        marketing = fees.marketing if is_marketed else 0
        # Where both had been resting, as at an opening, neither earns a rebate.
        if not own.resting or (other is not None and other.resting):
            return Charge("taker", rate.taker, marketing)
        return Charge("maker", rate.maker, marketing)


def _fits(rate: m.FeeRate, origin: int, underlying: str, condition: int) -> bool:
    """A sweep order's trade is on the book too."""
    kinds = None, condition, 0 if condition == e.CONDITION_ISO else condition
    is_for = rate.origin in (0, origin) and rate.underlying in ("", underlying)
    return is_for and rate.condition in kinds


def fees(records: Records, query: Query) -> Table:
    def rows() -> Iterator[Row]:
        tariff = Tariff()
        for match in matches(records, query.period):
            cells = trade_cells(match)
            for own, other in match.sides():
                if query.wants(own.mpid):
                    liquidity, rate, marketing = tariff.charge(match, own, other)
                    party = own.mpid, own.id, e.SIDE_WORDS[own.side], e.ORIGIN_WORDS[own.origin]
                    amounts = (
                        money(rate),
                        money(rate * own.last_size),
                        money(marketing * own.last_size),
                    )
                    yield *cells, *party, liquidity, *amounts

    own = "mpid", "id", "side", "origin", "liquidity", "rate", "fee", "marketing_fee"
    return Table([*TRADE_COLUMNS, *own], rows())


def statement(records: Records, query: Query) -> Table:
    """A marketing fee goes to the pool of the LMM that the order was directed to."""
    lines: defaultdict[tuple[int, str], defaultdict[tuple[str, str, str, int], int]]
    lines, tariff = defaultdict(lambda: defaultdict(int)), Tariff()
    for match in matches(records, query.period):
        trade, month = match.trade, match.trade.trading_date // 100
        kind = e.CONDITION_WORDS.get(trade.condition, "book")
        for own, other in match.sides():
            liquidity, rate, marketing = tariff.charge(match, own, other)
            lines[month, own.mpid][liquidity, e.ORIGIN_WORDS[own.origin], kind, rate] += trade.size
            if marketing:
                lines[month, own.mpid]["marketing-fee", "", "", marketing] += trade.size
                lines[month, trade.directed_to]["marketing-pool", "", "", -marketing] += trade.size

    def rows() -> Iterator[Row]:
        for (month, mpid), own in sorted(each for each in lines.items() if query.wants(each[0][1])):
            head = day_of(month * 100 + 1)[:7], mpid
            for (*names, rate), size in sorted(own.items()):
                yield *head, *names, money(rate), size, money(rate * size)
            traded = sum(size for key, size in own.items() if key[0] in ("maker", "taker"))
            total = sum(key[3] * size for key, size in own.items())
            yield *head, "total", "", "", "", traded, money(total)

    return Table(
        ["month", "mpid", "line", "origin", "trade", "rate", "contracts", "amount"], rows()
    )

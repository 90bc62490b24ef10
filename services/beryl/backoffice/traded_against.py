"""The manual's traded-against reports. They give the other party's origin, and never its name."""

from collections.abc import Callable, Iterator

from beryl.backoffice.clearing import TRADE_COLUMNS, trade_cells
from beryl.backoffice.errors import nbbo_of
from beryl.backoffice.fees import Tariff
from beryl.backoffice.matches import Match, matches
from beryl.backoffice.records import Records
from beryl.backoffice.tables import Query, Row, Table, money, price_or_blank
from beryl.model import enums as e
from beryl.model import messages as m

_COLUMNS = (
    *("mpid", "category", *TRADE_COLUMNS, "side", "id", "liquidity", "contra_origin"),
    *("fee", "marketing_fee", "national_bid", "national_offer", "exchange_bid", "exchange_offer"),
)

# A member, why the trade is in its report, and its own fill and the other, where it has one.
Line = tuple[str, str, m.OrderReport | None, m.OrderReport | None]


def makers(records: Records, query: Query) -> Table:
    return Table(_COLUMNS, _rows(records, query, _maker_lines))


def eems(records: Records, query: Query) -> Table:
    return Table(_COLUMNS, _rows(records, query, _eem_lines))


def _maker_lines(match: Match) -> Iterator[Line]:
    trade, named = match.trade, match.trade.directed_to
    for own, other in match.sides():
        if match.reference.members[own.mpid].role != e.ROLE_EEM:
            to = "directed-to-it" if named == own.mpid else "directed-to-others"
            yield own.mpid, f"traded-{to if named else 'not-directed'}", own, other
    taker = match.buy if (trade.directed or trade.aggressor) == e.SIDE_BUY else match.sell
    if named not in ("", trade.buyer, trade.seller):
        yield named, "directed-to-it-traded-by-others", None, taker
    plmm = match.reference.classes[trade.underlying].plmm
    if plmm not in ("", named, trade.buyer, trade.seller):
        yield plmm, "other-in-its-class", None, taker


def _eem_lines(match: Match) -> Iterator[Line]:
    named = match.trade.directed_to
    for own, other in match.sides():
        if match.reference.members[own.mpid].role == e.ROLE_EEM:
            by = "lmm" if other is not None and other.mpid == named else "others"
            is_directed = own.side == match.trade.directed
            yield (
                own.mpid,
                f"directed-traded-by-{by}" if is_directed else "not-directed",
                own,
                other,
            )


def _rows(
    records: Records, query: Query, lines: Callable[[Match], Iterator[Line]]
) -> Iterator[Row]:
    tariff = Tariff()
    for match in matches(records, query.period):
        wanted, trade = [each for each in lines(match) if query.wants(each[0])], match.trade
        if not wanted:
            continue
        cells = trade_cells(match)
        markets = list(map(price_or_blank, (*nbbo_of(trade), trade.bid, trade.offer)))
        for mpid, category, own, other in wanted:
            contra = "away" if other is None else e.ORIGIN_WORDS[other.origin]
            party: Row = "", "", "", contra, "", ""
            if own is not None:
                liquidity, rate, marketing = tariff.charge(match, own, other)
                amounts = money(rate * trade.size), money(marketing * trade.size)
                party = e.SIDE_WORDS[own.side], own.id, liquidity, contra, *amounts
            yield mpid, category, *cells, *party, *markets

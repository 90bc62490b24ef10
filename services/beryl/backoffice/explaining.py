"""Why a trade went to the party that it went to (Rule 514)."""

from collections.abc import Iterator

from beryl.backoffice.records import Records
from beryl.backoffice.tables import Query, Row, Table, money, time_of
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.ids import ID_STRIDE
from beryl.model.sources import shard_name

_ENTITLED = "the greatest of its pro-rata share, one contract, and 60% or 40%"
_TIERS = {
    e.TIER_TIME: ("514(c)(1)", "the oldest at the price goes first"),
    e.TIER_MARKET_TURNER: ("514(d)(2)", "it was the first to better the price"),
    e.TIER_CUSTOMER: ("514(d)(1)", "Priority Customers go first"),
    e.TIER_SMALL_ORDER: ("514(g)(2)", "the PLMM takes an order for five contracts or fewer"),
    e.TIER_PLMM: ("514(g)", f"the PLMM's entitlement is {_ENTITLED}"),
    e.TIER_DIRECTED: ("514(h)", f"the directed LMM's entitlement is {_ENTITLED}"),
    e.TIER_PRIORITY_QUOTE: ("514(e)", "priority quotes follow Priority Customers"),
    e.TIER_PROFESSIONAL: ("514(e)", "Professional Interest takes what is left"),
    e.TIER_INITIATOR: ("515A", "the contra side has its guarantee, and what nobody else takes"),
    e.TIER_MARKET_MAKER: ("518(c)(3)", "makers without priority go ahead of other professionals"),
}
_UNSHARED = {
    e.CONDITION_ROUTED: ("529", "it was filled on an away market"),
    e.CONDITION_CUSTOMER_CROSS: ("515(h)(1)", "a cross trades whole with its contra side"),
    e.CONDITION_QCC: ("515(h)(2)", "a cross trades whole with its contra side"),
}
_COLUMNS = (
    "asked time trade_id symbol price side mpid order_id tier rule claim pool claims size why"
)


def allocation(records: Records, query: Query) -> Table:
    """The fill, with the others that the same order made at that price."""
    source = shard_name(query.fill % ID_STRIDE)
    for _, step, _ in records.entries(source, query.period) if source in records.shards else ():
        trades = [each for each in step.events if isinstance(each, m.Trade)]
        asked = [each for each in trades if query.fill in (each.trade_id, each.parent_id)]
        if any(query.member in ("", each.buyer, each.seller) for each in asked):
            return Table(_COLUMNS.split(), _rows(trades, asked, query))
    raise InputError(f"the journals have no option trade {query.fill} for this report")


def _rows(trades: list[m.Trade], asked: list[m.Trade], query: Query) -> Iterator[Row]:
    takers = set(map(_taker, asked))
    for trade in (each for each in trades if _taker(each) in takers):
        is_buyer = trade.allocated == e.SIDE_BUY
        mpid, order = (
            (trade.buyer, trade.buy_order_id) if is_buyer else (trade.seller, trade.sell_order_id)
        )
        rule, reason = _UNSHARED.get(trade.condition) or _TIERS.get(trade.tier, ("515", "they met"))
        yield (
            *(
                "yes" if trade in asked else "no",
                time_of(trade.stamp),
                trade.trade_id,
                trade.symbol,
            ),
            *(money(trade.price), e.SIDE_WORDS.get(trade.allocated, "")),
            *((mpid, order or "") if query.wants(mpid) else ("", "")),
            *(e.TIER_WORDS.get(trade.tier, ""), rule, trade.claim or "", trade.pool or ""),
            *(trade.claims or "", trade.size, f"{reason}{_arithmetic(trade)}"),
        )


def _taker(trade: m.Trade) -> tuple[object, ...]:
    is_seller = trade.allocated == e.SIDE_BUY
    party = (trade.seller, trade.sell_order_id) if is_seller else (trade.buyer, trade.buy_order_id)
    return *party, trade.symbol, trade.price


def _arithmetic(trade: m.Trade) -> str:
    if not trade.claim:
        return ""
    if not trade.claims:
        return f": with a size of {trade.claim} it was given {trade.size} of the {trade.pool} left"
    share = trade.pool * trade.claim // trade.claims
    odd = ", and an odd contract" * (trade.size > share)
    return f": pro rata, {trade.pool} x {trade.claim} / {trade.claims} rounds down to {share}{odd}"

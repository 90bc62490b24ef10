"""The end-of-day files for clearing: matched trades, their balance, and their corrections."""

from collections import defaultdict
from collections.abc import Iterator

from beryl.backoffice.matches import CONTRACT_MULTIPLIER, Match, matches
from beryl.backoffice.records import Records
from beryl.backoffice.tables import Query, Row, Table, day_of, money, time_of
from beryl.journal.frames import JournalError
from beryl.model import enums as e
from beryl.model import messages as m

TRADE_COLUMNS = "date", "time", "trade_id", "underlying", "symbol", "price", "size", "trade"
_PARTY = "mpid", "clearing_member", "clearing_account", "account", "origin", "position", "order_id"
_NO_DETAILS = m.Details()


def trade_cells(match: Match) -> Row:
    trade, kind = match.trade, e.CONDITION_WORDS.get(match.trade.condition, "book")
    when = day_of(trade.trading_date), time_of(trade.stamp)
    return (
        *when,
        trade.trade_id,
        trade.underlying,
        trade.symbol,
        money(match.price),
        trade.size,
        kind,
    )


def party_cells(match: Match, fill: m.OrderReport | None) -> Row:
    if fill is None:
        return "", match.clearer(None), "", "", "", "", ""
    details, position = fill.details or _NO_DETAILS, "close" if fill.closing else "open"
    accounts = match.clearer(fill), details.clearing_account, details.account
    return fill.mpid, *accounts, e.ORIGIN_WORDS[fill.origin], position, fill.order_id or ""


def trades(records: Records, query: Query) -> Table:
    def rows() -> Iterator[Row]:
        for each in matches(records, query.period):
            if query.member in ("", each.trade.buyer, each.trade.seller):
                parties = *party_cells(each, each.buy), *party_cells(each, each.sell)
                yield *trade_cells(each), money(each.trade.price), *parties

    parties = (f"{side}_{name}" for side in ("buy", "sell") for name in _PARTY)
    return Table([*TRADE_COLUMNS, "traded_price", *parties], rows())


def balances(records: Records, query: Query) -> Table:
    """It adds up what each party was told, and fails unless each series nets to nothing."""
    sums: defaultdict[tuple[int, str, str], list[int]] = defaultdict(lambda: [0] * 6)
    for each in matches(records, query.period):
        trade = each.trade
        for at, fill in enumerate((each.buy, each.sell)):
            size, price = (
                (trade.size, each.price) if fill is None else (fill.last_size, fill.last_price)
            )
            own = sums[trade.trading_date, trade.symbol, each.clearer(fill)]
            own[2 * at + (fill is not None and fill.closing)] += size
            own[4 + at] += size * price * CONTRACT_MULTIPLIER
            if fill is None and not trade.venue:
                raise JournalError(f"trade {trade.trade_id} was not reported to both its parties")
    _check_balanced(sums)
    sizes = "bought_to_open", "bought_to_close", "sold_to_open", "sold_to_close"
    return Table(
        ["date", "symbol", "clearing_member", *sizes, "premium_paid", "premium_received"],
        (
            (day_of(date), symbol, clearer, *own[:4], money(own[4]), money(own[5]))
            for (date, symbol, clearer), own in sorted(sums.items())
        ),
    )


def corrections(records: Records, query: Query) -> Table:
    def row(made: m.Correction) -> Row:
        details, theoretical = made.details or _NO_DETAILS, made.theoretical_price
        return (
            *(
                day_of(made.trading_date),
                time_of(made.stamp),
                made.trade_id,
                made.symbol,
                made.size,
            ),
            *(e.GROUND_WORDS[made.ground], e.RULING_WORDS[made.ruling]),
            *(money(made.traded_price), "" if theoretical is None else money(theoretical)),
            *(money(made.price), e.SIDE_WORDS.get(made.side, "")),
            *(details.clearing_firm, details.clearing_account, details.account),
            ("close" if made.closing else "open") * bool(made.side),
            *(made.author, made.text),
        )

    found = [each for own in records.corrections(query.period).values() for each in own]
    columns = (
        "date time trade_id symbol size ground ruling traded_price theoretical_price price "
        "side clearing_firm clearing_account account position author text"
    )
    return Table(columns.split(), map(row, sorted(found, key=lambda e: (e.stamp, e.sequence))))


def _check_balanced(sums: dict[tuple[int, str, str], list[int]]) -> None:
    nets: dict[tuple[int, str], tuple[int, int]] = {}
    for (date, symbol, _), own in sums.items():
        size, premium = nets.get((date, symbol), (0, 0))
        nets[date, symbol] = size + sum(own[:2]) - sum(own[2:4]), premium + own[4] - own[5]
    for (date, symbol), net in nets.items():
        if any(net):
            raise JournalError(f"{symbol} does not balance on {day_of(date)}")

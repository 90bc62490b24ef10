"""What stands at the end of a period: the listings, and the open GTC orders."""

from beryl.backoffice.period import Period
from beryl.backoffice.records import Records
from beryl.backoffice.tables import Query, Row, Table, day_of, money, time_of
from beryl.directory.directory import Directory
from beryl.directory.queries import list_series
from beryl.model import enums as e
from beryl.model import messages as m


def classes(records: Records, query: Query) -> Table:
    directory = _directory(records, query.period)

    def row(options: m.OptionClass) -> Row:
        live = list_series(directory, options.underlying).series
        roots, ticks = sorted({each.root for each in live}), e.TICK_TABLE_WORDS[options.ticks]
        rules = ticks, e.STYLE_WORDS[options.style], e.ALLOCATION_WORDS[options.allocation]
        day = day_of(directory.trading_date)
        return day, options.underlying, " ".join(roots), *rules, options.plmm, len(live)

    columns = "date", "underlying", "roots", "ticks", "style", "allocation", "plmm", "series_count"
    return Table(columns, map(row, directory.classes.values()))


def series(records: Records, query: Query) -> Table:
    directory = _directory(records, query.period)

    def row(each: m.Series) -> Row:
        terms = day_of(each.expiry), e.RIGHT_WORDS[each.right], money(each.strike)
        closing_only = "yes" if each.closing_only else "no"
        return day_of(directory.trading_date), each.underlying, each.symbol, *terms, closing_only

    columns = "quote_date", "underlying", "symbol", "expiry", "right", "strike", "closing_only"
    return Table(columns, map(row, list_series(directory, "").series))


def gtc_orders(records: Records, query: Query) -> Table:
    """An order may be of any age, so this reads the journals from their first records."""
    latest: dict[int, tuple[int, m.OrderReport]] = {}
    for _, step, _ in records.merged(Period(0, query.period.last)):
        for each in step.events:
            if isinstance(each, m.OrderReport) and _is_news_of_gtc(each) and query.wants(each.mpid):
                entered = latest.pop(each.order_id, (each.stamp,))[0]
                if each.leaves:
                    latest[each.order_id] = entered, each

    def row(entered: int, order: m.OrderReport) -> Row:
        details, position = order.details or m.Details(), "close" if order.closing else "open"
        return (
            *(order.mpid, order.id, order.order_id, time_of(entered), order.symbol),
            *(e.SIDE_WORDS[order.side], "" if order.market else money(order.price)),
            *(order.size, order.filled, order.leaves, e.ORIGIN_WORDS[order.origin], position),
            *(details.account, details.clearing_firm),
        )

    columns = "mpid id order_id entered symbol side price size filled leaves origin position"
    rows = (row(*latest[id]) for id in sorted(latest))
    return Table([*columns.split(), "account", "clearing_firm"], rows)


def _is_news_of_gtc(report: m.OrderReport) -> bool:
    is_idle = report.kind == e.REPORT_KIND_REJECTED or report.kind >= e.REPORT_KIND_LEG_FILL
    return report.time_in_force == e.TIME_IN_FORCE_GTC and not is_idle


def _directory(records: Records, period: Period) -> Directory:
    directory = Directory()
    for _, directive in records.directives_in(period):
        directory.learn(directive.change)
    return directory

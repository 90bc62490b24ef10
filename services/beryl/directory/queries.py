"""Answers questions about the directory."""

from beryl.directory.directory import Directory
from beryl.directory.validation import listed_class
from beryl.model import messages as m
from beryl.model.enums import ORDER_STATUS_OPEN, RPM_ACTION_NOTIFY
from beryl.model.message import altered


def list_classes(directory: Directory) -> m.ClassList:
    return m.ClassList(list(directory.classes.values()), directory.trading_date)


def list_series(directory: Directory, underlying: str) -> m.SeriesList:
    wanted = [listed_class(directory, underlying).underlying] if underlying else directory.classes
    listed = (series for name in wanted for series in directory.series[name])
    return m.SeriesList([series for series in listed if series.expiry >= directory.trading_date])


def merge_orders(lists: list[m.OrderList]) -> m.OrderList:
    """The shards' answers as one. Each shard may know an id, and the open order comes first."""
    orders = [order for each in lists for order in each.orders]
    return m.OrderList(sorted(orders, key=lambda order: order.status != ORDER_STATUS_OPEN))


def without_token(port: m.Port) -> m.Port:
    return altered(port, token_hash="")


def merge_gauges(lists: list[m.GaugeList]) -> m.GaugeList:
    """Each gauge once. A bare one that says "engaged" marks the counts of its subject instead."""
    gauges = {
        (each.subject, each.protection, each.scope, each.name): each
        for one in lists
        for each in one.gauges
    }
    bare = {key for key in gauges if key[2:] == ("", "")}
    marked = set()
    for key, gauge in gauges.items():
        latch = key[0], key[1], "", ""
        if key != latch and latch in bare and gauge.action != RPM_ACTION_NOTIFY:
            gauge.engaged = True
            marked.add(latch)
    return m.GaugeList([gauges[key] for key in sorted(gauges.keys() - marked)])


def exchange_status(
    directory: Directory, sources: list[m.SourceStatus], gauges: m.GaugeList
) -> m.ExchangeStatus:
    return m.ExchangeStatus(
        trading_date=directory.trading_date,
        sources=sources,
        classes=[
            m.ClassStatus(
                options,
                directory.state_of(name),
                len(directory.series[name]),
                name in directory.halts.luld,
            )
            for name, options in directory.classes.items()
        ],
        members=list(directory.members.values()),
        ports=[without_token(port) for port in directory.ports.values()],
        settings=[m.Setting(*item) for item in sorted(directory.settings.items())],
        groups=list(directory.policy.groups.values()),
        gauges=gauges.gauges,
    )

"""Turns a config and its chains into the changes that set an exchange up."""

import hashlib
from collections.abc import Callable, Iterator
from functools import partial

from beryl.config.schema import ClassEntry, Config, Section
from beryl.directory.calendar import today, trading_day_from
from beryl.directory.configuring import PORT_KEY, amendments
from beryl.directory.directory import Directory
from beryl.listings.chain import Chain, ChainClass
from beryl.model import messages as m
from beryl.model.dates import date_number
from beryl.model.errors import InputError
from beryl.model.settings import parse_setting
from beryl.vocabulary import changes, operating, supervising
from beryl.vocabulary.action import Action
from beryl.wire import encode

_Recipe = tuple[str, Callable[[], m.Change]]


def config_entries(config: Config, chain: Chain | None = None) -> list[m.ConfiguredChange]:
    """Raises InputError, naming the entry, unless they would set up a new exchange."""
    entries: dict[str, m.ConfiguredChange] = {}
    for key, make in _recipes(config, chain):
        if key in entries:
            raise InputError(f"{key} is in the config twice")
        try:
            change = make()
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        digest = hashlib.sha256(encode(change)).hexdigest()[:32]
        entries[key] = m.ConfiguredChange(m.ConfigEntry(key, digest), change)
    trial = Directory()
    for amendment in amendments(trial, list(entries.values()), config.cluster.shards):
        trial.apply(0, amendment)
    return list(entries.values())


def _recipes(config: Config, chain: Chain | None) -> Iterator[_Recipe]:
    day = config.trading_date or (chain.trading_date if chain else trading_day_from(today()))
    yield "trading_date", partial(m.StartDay, date_number(day))
    yield "cluster.risk_partitions", partial(m.SetRiskPartitions, config.cluster.risk_partitions)
    for name, value in config.settings.items():
        yield f"setting {name}", partial(_setting, name, str(value))
    for member in config.members:
        terms = member.mpid, member.role, member.firm, member.appointments
        options = member.ssp, member.mpo, member.resubmit, member.clearing_firm
        yield f"member {member.mpid}", partial(changes.set_member, *terms, *options)
    chained = dict(chain.classes) if chain else {}
    named = {entry.underlying.upper() for entry in config.classes}
    for entry in [*config.classes, *(ClassEntry(underlying=u) for u in chained if u not in named)]:
        underlying = entry.underlying.upper()
        listed = chained.get(underlying) or ChainClass(underlying)
        yield f"class {underlying}", partial(_class, entry, listed)
        pieces = changes.add_series(underlying, [*listed.listings, *entry.symbols])
        for number, piece in enumerate(pieces, 1):
            yield (
                f"series of {underlying}, part {number}",
                partial(m.AddSeries, underlying, piece.symbols),
            )
        if config.open_at_start:
            yield f"opening of {underlying}", partial(m.OpenTrading, underlying)
    for port in config.ports:
        details = port.name, port.mpid, port.roles, port.token_hash.lower(), port.allow, port.type
        yield PORT_KEY + port.name, partial(changes.set_port, *details, port.firms)
    yield from _risk_recipes(config)
    if config.fees is not None:
        yield "fees", partial(_change, operating.set_fees, config.fees)


def _risk_recipes(config: Config) -> Iterator[_Recipe]:
    for group in config.groups:
        yield f"group {group.name}", partial(_change, supervising.set_group, group)
    for rate in config.rpm:
        key = f"rpm {rate.subject} {rate.metric} {rate.name or f'{rate.action}-{rate.window}'}"
        yield key, partial(_change, supervising.set_rpm, rate)
    for limits in config.limits:
        key = f"limits {limits.firm} {limits.underlying}".strip()
        yield key, partial(_change, supervising.set_limits, limits)
    for arm2 in config.arm2_firm:
        yield f"arm2_firm {arm2.firm}", partial(_change, supervising.set_arm2_firm, arm2)


def _change(verb: Callable[..., Action[None]], entry: Section) -> m.Change:
    """The entry's keys are the verb's arguments."""
    [request] = verb(**entry.model_dump(exclude_none=True)).messages
    assert isinstance(request, m.ApplyRequest) and request.change is not None
    return request.change


def _setting(name: str, value: str) -> m.Change:
    return m.SetSetting(parse_setting(name, value))


def _class(entry: ClassEntry, listed: ChainClass) -> m.Change:
    return changes.set_class(
        listed.underlying,
        ticks=entry.ticks or listed.ticks,
        allocation=entry.allocation,
        overlays=entry.overlays,
        plmm=entry.plmm,
        min_quote=entry.min_quote,
        style=entry.style or listed.style,
        shard=entry.shard,
        close=entry.close,
        complex_auctions=entry.complex_auctions,
        derived_orders=entry.derived_orders,
        legging=entry.legging,
    )

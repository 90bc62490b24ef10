"""The unary calls that read from the exchange, feed it or administer it."""

import asyncio

from beryl.backoffice.dossier import unknown_trade
from beryl.backoffice.rulings import check_authority
from beryl.directory import queries
from beryl.directory.feeding import sort_news
from beryl.gateway.backend import Backend, ask_if_up
from beryl.gateway.moving import move_class
from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.enums import PORT_ROLE_OPERATOR
from beryl.model.errors import InputError, unknown
from beryl.model.ids import ID_STRIDE


class Questions:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._directory = backend.directory

    async def classes(self, port: m.Port, query: m.ClassesQuery) -> m.ClassList:
        return queries.list_classes(self._directory)

    async def series(self, port: m.Port, query: m.SeriesQuery) -> m.SeriesList:
        return queries.list_series(self._directory, query.underlying)

    async def port(self, port: m.Port, query: m.PortQuery) -> m.Port:
        return queries.without_token(port)

    async def orders(self, port: m.Port, query: m.OrdersQuery) -> m.OrderList:
        return await self._backend.orders(port.mpid, query)

    async def book(self, port: m.Port, query: m.BookQuery) -> m.BookView:
        place = self._directory.router.place_of(query.symbol)
        question = m.AskBook(m.BookQuery(place.series.symbol, query.depth))
        return await self._backend.shards[place.shard].ask(question, m.BookView)

    async def correct(self, port: m.Port, request: m.CorrectRequest) -> m.Correction:
        mpid = "" if PORT_ROLE_OPERATOR in port.roles else port.mpid
        question, index = m.AskCorrect(request, port.name, mpid), request.trade_id % ID_STRIDE
        if index >= len(self._backend.shards):
            raise unknown_trade(request.trade_id)
        check_authority(question)
        return await self._backend.shards[index].ask(question, m.Correction)

    async def corrections(self, port: m.Port, query: m.CorrectionsQuery) -> m.CorrectionList:
        asks = (ask_if_up(e, m.AskCorrections(), m.CorrectionList) for e in self._backend.shards)
        found = [e for each in await asyncio.gather(*asks) if each for e in each.corrections]
        return m.CorrectionList(sorted(found, key=lambda each: each.stamp))

    async def apply(self, port: m.Port, request: m.ApplyRequest) -> m.ApplyResponse:
        if isinstance(request.change, m.ActFor) and request.change.undelivered is not None:
            raise InputError("only a gateway may set `undelivered`")
        if isinstance(request.change, m.MoveClass):
            return await move_class(self._backend, port.name, request.change)
        question = m.AskChange(port.name, request.change)
        return await self._backend.coordinator.ask(question, m.ApplyResponse)

    async def outside_quotes(
        self, port: m.Port, news: m.AwayQuotes | m.UnderlyingQuote
    ) -> m.FeedAck:
        backend = self._backend
        asks = (
            backend.shards[shard].ask(m.AskFeed(part, backend.follower.sequence), m.FeedAck)
            for shard, part in sort_news(self._directory, news).items()
        )
        await asyncio.gather(*asks)
        return m.FeedAck()

    async def underlying_status(self, port: m.Port, status: m.UnderlyingStatus) -> m.FeedAck:
        await self.apply(port, m.ApplyRequest(status))
        return m.FeedAck()

    async def status(self, port: m.Port, query: m.StatusQuery) -> m.ExchangeStatus:
        sources = await asyncio.gather(*map(_status, self._backend.sources))
        status = queries.exchange_status(self._directory, sources, await self._backend.gauges(""))
        status.site = await ask_if_up(self._backend.roster.registrar, m.AskSite(), m.SiteStatus)
        return status

    async def switch_over(self, port: m.Port, request: m.SwitchRequest) -> m.Lease:
        roster = self._backend.roster
        sources = {each.name: each for each in self._backend.sources}
        if request.source not in sources:
            raise unknown("source", request.source, sources)
        old = roster.leases.get(request.source, m.Lease())
        await roster.registrar.ask(m.AskSwitch(request.source, old.epoch), m.RestartResponse)
        await sources[request.source].ask(m.AskHead(), m.Head)
        if roster.leases[request.source].primary == old.primary:
            raise InputError(f"the standby of {request.source} did not take over; see beryl status")
        return roster.leases[request.source]

    async def restart(self, port: m.Port, request: m.RestartRequest) -> m.RestartResponse:
        return await self._backend.roster.registrar.ask(m.AskRestart(request), m.RestartResponse)

    async def risk(self, port: m.Port, query: m.RiskQuery) -> m.GaugeList:
        return await self._backend.gauges(port.mpid)

    async def snapshots(self, port: m.Port, request: m.SnapshotRequest) -> m.SnapshotList:
        asks = (source.ask(m.AskSnapshot(), m.SnapshotTaken) for source in self._backend.sources)
        return m.SnapshotList(await asyncio.gather(*asks))


async def _status(source: Peer) -> m.SourceStatus:
    return await ask_if_up(source, m.AskStatus(), m.SourceStatus) or m.SourceStatus(source.name)

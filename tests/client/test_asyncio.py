"""The asyncio client against a running exchange."""

import asyncio
import contextlib
from decimal import Decimal

import pytest

from beryl import BerylError, UnavailableError
from beryl.client import AsyncClient


def test_a_trade_and_its_reports(live):
    symbol, ports = live.new_class().symbol, (live.new_member(), live.new_member())

    async def trade():
        async with live.async_client(ports[0]) as buyer, live.async_client(ports[1]) as seller:
            await buyer.order(symbol, "buy", 5, Decimal("1.10"), id="bid")
            assert (await seller.order(symbol, "sell", 2, None)).status == "filled"
            assert (await buyer.cancel("bid")).filled == 2
            async with contextlib.aclosing(buyer.reports()) as reports:
                return [await anext(reports) for _ in range(3)]

    reports = [(each.kind, each.leaves) for each in asyncio.run(trade())]
    assert reports == [("accepted", 5), ("fill", 3), ("cancelled", 0)]


def test_pipelined_orders_are_journaled_in_groups(live):
    listed, port, count = live.new_class(), live.new_member(), 10_000
    before = live.sources()[listed.source]["records"]

    async def pipeline():
        async with live.async_client(port) as client:
            futures = []
            for number in range(count):
                terms = {"id": str(number), "time_in_force": "ioc"}
                futures.append(client.order(listed.symbol, "buy", 1, "1.00", **terms))
                await client.drain()
            await client.sync()
            return [each.result().id for each in futures], client.take_reports()

    answered, reports = asyncio.run(pipeline())
    ids = [str(number) for number in range(count)]
    assert answered == [each.id for each in reports if each.kind == "accepted"] == ids
    assert live.sources()[listed.source]["records"] - before < count / 2


def test_a_request_whose_caller_stops_waiting_still_takes_effect(live):
    symbol, port = live.new_class().symbol, live.new_member()

    async def abandon():
        async with live.async_client(port) as client:
            client.order(symbol, "buy", 1, "1.00", id="a").cancel()
            await client.sync()
            return await client.status("a")

    assert asyncio.run(abandon()).status == "open"


def test_closing_fails_what_is_unanswered(live):
    listed, port = live.new_class(), live.new_member()

    async def close_early():
        async with live.async_client(port) as client:
            with live.frozen(listed.source):
                waiting = [client.order(listed.symbol, "buy", 1, "1.00"), client.open_orders()]
                await client.classes()
                await client.close()
        return await asyncio.gather(*waiting, return_exceptions=True)

    assert [type(each) for each in asyncio.run(close_early())] == [UnavailableError] * 2


def test_administration(live):
    async def administer():
        async with AsyncClient.from_folder(live.folder, "operator") as client:
            await client.admin.list_class("ASYNC")
            symbol = await client.admin.list_series("ASYNC", "2027-08-20", "put", "12.5")
            return symbol, (await client.book(symbol)).state

    assert asyncio.run(administer()) == ("ASYNC270820P00012500", "pre-open")


def test_a_client_must_connect_first(nobody):
    with pytest.raises(BerylError, match="not connected"):
        AsyncClient(nobody, "token").order("XYZ", "buy", 1, "1.00")

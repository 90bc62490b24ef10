"""Calls through the generated stubs, as a client without the SDK makes them."""

import queue

import grpc

from beryl.v1 import terms_pb2 as terms
from beryl.v1 import trading_pb2 as pb
from beryl.v1.trading_pb2_grpc import TradingServiceStub
from tests.support.waiting import PATIENCE

DOLLAR = 10_000


def new_order(id, symbol, side=terms.SIDE_BUY, size=1, price=DOLLAR, number=0):
    return pb.NewOrder(number=number, id=id, symbol=symbol, side=side, size=size, price=price)


def logon(session="s", cursors=()):
    return pb.SessionRequest(logon=pb.Logon(session=session, cursors=cursors))


def orders(*new_orders, sync=0):
    return pb.SessionRequest(requests=[pb.Request(new_order=o) for o in new_orders], sync=sync)


def order_reports(responses):
    reports = (report for each in responses for batch in each.batches for report in batch.reports)
    return [report.order_report for report in reports if report.HasField("order_report")]


def code_of(call):
    """The status with which a call ends."""
    try:
        call()
    except grpc.RpcError as error:
        return error.code()
    return grpc.StatusCode.OK


def converse(channel, port, *messages):
    """Sends a whole session, and returns every response."""
    call = TradingServiceStub(channel).Session
    return list(call(iter(messages), metadata=port.metadata, timeout=PATIENCE))


class OpenSession:
    """A session that has logged on, and reads only when the test does."""

    def __init__(self, channel, port, name="s"):
        self._outgoing = queue.SimpleQueue()
        self.responses = TradingServiceStub(channel).Session(
            iter(self._outgoing.get, None), metadata=port.metadata, timeout=PATIENCE
        )
        self.responses.add_done_callback(lambda _: self._outgoing.put(None))
        self.send(logon(name))
        self.welcome = next(self.responses).welcome

    def send(self, message):
        self._outgoing.put(message)

"""Every unary call, with the roles that may make it. Any port may make one that names none."""

from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple

from beryl.gateway.questions import Questions
from beryl.gateway.unary_trading import UnaryTrading
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.message import Message

TRADING, QUOTING, OPERATOR = (e.PORT_ROLE_TRADING,), (e.PORT_ROLE_QUOTING,), (e.PORT_ROLE_OPERATOR,)
MEMBER = TRADING + QUOTING
VIEWER, FEED = (e.PORT_ROLE_MARKET_DATA, *OPERATOR), (e.PORT_ROLE_FEED, *OPERATOR)


class Call(NamedTuple):
    roles: tuple[int, ...]
    serve: Callable[[m.Port, Any], Awaitable[Message]]


def unary_calls(questions: Questions, trading: UnaryTrading) -> dict[type[Message], Call]:
    return {
        m.NewOrder: Call(TRADING, trading.request),
        m.Cross: Call(TRADING, trading.request),
        m.Quotes: Call(QUOTING, trading.request),
        m.EQuote: Call(QUOTING, trading.request),
        m.CancelOrder: Call(MEMBER, trading.request),
        m.ReplaceOrder: Call(MEMBER, trading.request),
        m.Control: Call(MEMBER, trading.request),
        m.RiskQuery: Call(MEMBER, questions.risk),
        m.OrdersQuery: Call(MEMBER, questions.orders),
        m.CorrectRequest: Call(MEMBER + OPERATOR, questions.correct),
        m.BookQuery: Call(VIEWER, questions.book),
        m.ClassesQuery: Call((), questions.classes),
        m.SeriesQuery: Call((), questions.series),
        m.PortQuery: Call((), questions.port),
        m.AwayQuotes: Call(FEED, questions.outside_quotes),
        m.UnderlyingQuote: Call(FEED, questions.outside_quotes),
        m.UnderlyingStatus: Call(FEED, questions.underlying_status),
        m.ApplyRequest: Call(OPERATOR, questions.apply),
        m.StatusQuery: Call(OPERATOR, questions.status),
        m.SnapshotRequest: Call(OPERATOR, questions.snapshots),
        m.SwitchRequest: Call(OPERATOR, questions.switch_over),
        m.RestartRequest: Call(OPERATOR, questions.restart),
        m.CorrectionsQuery: Call(OPERATOR, questions.corrections),
    }

"""Binds the verbs as blocking methods, for the blocking client and the embedded exchange."""

import functools
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from beryl.vocabulary import (
    correcting,
    feeding,
    looking,
    operating,
    protecting,
    supervising,
    trading,
)
from beryl.vocabulary.action import Action
from beryl.vocabulary.records import Report

P = ParamSpec("P")
R = TypeVar("R")


def as_method(verb: Callable[P, Action[Any]]) -> Callable[..., Any]:
    """A method that hands the verb's action to `self._perform`, and shows the verb's signature."""

    @functools.wraps(verb)
    def method(self: Any, /, *args: Any, **kwargs: Any) -> Any:
        return self._perform(verb(*args, **kwargs))

    own = inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY)
    signature = inspect.Signature([own, *inspect.signature(verb).parameters.values()])
    method.__dict__["__signature__"] = signature
    return method


def _blocking(verb: Callable[P, Action[R]]) -> Callable[Concatenate[Any, P], R]:
    return as_method(verb)


class Viewer(ABC):
    """Reads reference data and books."""

    classes = _blocking(looking.classes)
    series = _blocking(looking.series)
    book = _blocking(looking.book)

    @abstractmethod
    def _perform(self, action: Action[R]) -> R: ...


class Trader(Viewer):
    """Trades for one MPID."""

    order = _blocking(trading.order)
    cross = _blocking(trading.cross)
    cancel = _blocking(trading.cancel)
    replace = _blocking(trading.replace)
    quote = _blocking(trading.quote)
    quotes = _blocking(trading.quotes)
    equote = _blocking(trading.equote)
    status = _blocking(trading.status)
    open_orders = _blocking(trading.open_orders)
    mass_cancel = _blocking(protecting.mass_cancel)
    unblock = _blocking(protecting.unblock)
    purge = _blocking(protecting.purge)
    reenter = _blocking(protecting.reenter)
    reset_ssp = _blocking(protecting.reset_ssp)
    set_arm = _blocking(protecting.set_arm)
    set_arm2 = _blocking(protecting.set_arm2)
    risk = _blocking(protecting.risk)
    review = _blocking(correcting.review)
    reallocate = _blocking(correcting.reallocate)

    @property
    @abstractmethod
    def mpid(self) -> str: ...

    @abstractmethod
    def take_reports(self) -> list[Report]:
        """The member's reports that have come since the last call."""


class Feed(Viewer):
    """Tells the exchange of away markets and of underlyings."""

    away_quote = _blocking(feeding.away_quote)
    away_quotes = _blocking(feeding.away_quotes)
    underlying_quote = _blocking(feeding.underlying_quote)
    underlying_status = _blocking(feeding.underlying_status)


class Operator(Feed):
    """Runs the exchange."""

    set_setting = _blocking(operating.set_setting)
    list_class = _blocking(operating.list_class)
    move_class = _blocking(operating.move_class)
    list_series = _blocking(operating.list_series)
    list_symbols = _blocking(operating.list_symbols)
    add_member = _blocking(operating.add_member)
    add_port = _blocking(operating.add_port)
    remove_port = _blocking(operating.remove_port)
    start_day = _blocking(operating.start_day)
    open_trading = _blocking(operating.open_trading)
    close_trading = _blocking(operating.close_trading)
    halt = _blocking(operating.halt)
    resume = _blocking(operating.resume)
    set_closing_only = _blocking(operating.set_closing_only)
    status = _blocking(operating.exchange_status)
    take_snapshots = _blocking(operating.take_snapshots)
    switch_over = _blocking(operating.switch_over)
    restart = _blocking(operating.restart)
    review = _blocking(correcting.review)
    nullify = _blocking(correcting.nullify)
    adjust = _blocking(correcting.adjust)
    reallocate = _blocking(correcting.reallocate)
    corrections = _blocking(correcting.corrections)
    set_fees = _blocking(operating.set_fees)
    set_rpm = _blocking(supervising.set_rpm)
    remove_rpm = _blocking(supervising.remove_rpm)
    reset_rpm = _blocking(supervising.reset_rpm)
    set_group = _blocking(supervising.set_group)
    remove_group = _blocking(supervising.remove_group)
    set_limits = _blocking(supervising.set_limits)
    set_arm2_firm = _blocking(supervising.set_arm2_firm)
    reset_arm2_firm = _blocking(supervising.reset_arm2_firm)
    reset_arm2 = _blocking(supervising.reset_arm2)
    mass_cancel = _blocking(supervising.mass_cancel)
    unblock = _blocking(supervising.unblock)
    set_arm = _blocking(supervising.set_arm)
    set_arm2 = _blocking(supervising.set_arm2)

"""Where accepted complex interest goes: to the book, to an auction, or to wait."""

from beryl.engine.complex.auctions import join, start_on_arrival
from beryl.engine.complex.booking import hold, work
from beryl.engine.complex.bounds import protect
from beryl.engine.complex.evaluation import evaluate
from beryl.engine.complex.implied import TRADING, phase_of
from beryl.engine.complex.listing import is_listed, list_strategy, wake, watch
from beryl.engine.complex.prime import meet_prime, prime_of
from beryl.engine.complex.strategy import Strategy, strategy_of, terms_of
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.model.enums import TRADING_STATE_OPEN


def prepare(market: Market, strategy: Strategy) -> None:
    """Lists a strategy that is new. One that was empty has not been following its legs."""
    if not is_listed(strategy):
        list_strategy(market, strategy)
    if not strategy.is_watching:
        evaluate(market, strategy)
        watch(strategy)
    wake(market, strategy)


def enter_complex(market: Market, incoming: Interest) -> None:
    """It is off the book, and its strategy has been prepared."""
    strategy, terms = strategy_of(incoming.side), terms_of(incoming)
    incoming.arrival, terms.is_protected, terms.auctioned = market.next_arrival(), False, []
    if phase_of(market, strategy) == TRADING:
        protect(market, incoming)
    prime = prime_of(strategy)
    if prime is not None and not meet_prime(market, prime, incoming):
        return
    auction, phase = strategy.auction, phase_of(market, strategy)
    if auction is not None and auction.prime is None:
        auction.waiting.pop(incoming, None)
        join(market, auction, incoming)
    elif auction is None and terms.aoa and start_on_arrival(market, incoming, phase):
        return
    elif phase == TRADING and strategy.book.state == TRADING_STATE_OPEN:
        work(market, incoming)
    else:
        hold(market, incoming)

"""What follows when a session ends or is lost (Rule 519C(c))."""

from beryl.engine.account import Account
from beryl.engine.market import Market
from beryl.engine.mass_cancel import pull_quotes
from beryl.engine.removal import cancel_equotes, cancel_order
from beryl.model.enums import (
    REASON_DISCONNECT,
    SESSION_STATE_LOST,
    SESSION_STATE_OPEN,
    TIME_IN_FORCE_GTC,
)
from beryl.model.lanes import is_watched
from beryl.model.messages import Presence, SessionTerms


def watch(account: Account, session: str, terms: SessionTerms | None) -> None:
    """Notes a session that is in use, if anything depends on it."""
    if terms is not None and is_watched(terms):
        account.watched[session] = Presence(account.mpid, session, terms, SESSION_STATE_OPEN)


def note_presence(market: Market, news: Presence) -> None:
    account, terms = market.accounts[news.mpid], news.terms
    assert terms is not None
    if news.state == SESSION_STATE_OPEN:
        watch(account, news.session, terms)
        return
    account.watched.pop(news.session, None)
    if news.state == SESSION_STATE_LOST:
        account.lost_ports[terms.port] = market.out.stamp
    end_session(market, account, news.session, terms, "")


def end_session(
    market: Market, account: Account, session: str, terms: SessionTerms, underlying: str
) -> None:
    """In one class, or in all."""
    if terms.quoting and not _has_quoting_session(account):
        pull_quotes(market, account, underlying, REASON_DISCONNECT)
        cancel_equotes(market.out, account, underlying, REASON_DISCONNECT)
    if terms.cancel_on_disconnect or terms.watched:
        for order in account.orders.oldest_first():
            stays = order.paired or order.time_in_force == TIME_IN_FORCE_GTC
            is_asked = terms.cancel_on_disconnect or order.cancel_on_disconnect
            is_in_scope = underlying in ("", order.side.book.listed.underlying)
            if order.session == session and is_asked and is_in_scope and not stays:
                cancel_order(market.out, order, REASON_DISCONNECT)


def _has_quoting_session(account: Account) -> bool:
    return any(each.terms is not None and each.terms.quoting for each in account.watched.values())

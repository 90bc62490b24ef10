"""The kinds of report."""

from collections.abc import Callable
from typing import NamedTuple

from beryl.backoffice import clearing, fees, standing, traded_against
from beryl.backoffice.audit import audit
from beryl.backoffice.designation import designation
from beryl.backoffice.quoting import quoting
from beryl.backoffice.records import Records
from beryl.backoffice.tables import Query, Table


class Kind(NamedTuple):
    what: str
    make: Callable[[Records, Query], Table]
    # What it covers unless it is told: the latest day, month or quarter, or all.
    unit: str = "day"
    # Whether, for one member, it tells nothing that is another's.
    is_private: bool = True


KINDS = {
    "trades": Kind("Matched trades, with both parties", clearing.trades, is_private=False),
    "clearing": Kind("Balances by series and clearing member", clearing.balances, is_private=False),
    "corrections": Kind("Rulings and changes of clearing", clearing.corrections, is_private=False),
    "fees": Kind("The fee of each fill", fees.fees),
    "statement": Kind("The monthly statement of fees", fees.statement, "month"),
    "maker": Kind("Market makers' traded-against report", traded_against.makers),
    "eem": Kind("EEMs' traded-against report", traded_against.eems),
    "gtc": Kind("Open GTC orders", standing.gtc_orders),
    "classes": Kind("The listed classes", standing.classes),
    "series": Kind("The listed series", standing.series),
    "quoting": Kind("Makers' quoting obligations", quoting),
    "designation": Kind("Firms designated for DR tests", designation, "quarter", False),
    "audit": Kind("Every request and event", audit, "all"),
}

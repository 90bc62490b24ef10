"""The firms whose share of the volume designates them for DR testing (Rule 321)."""

from collections import Counter

from beryl.backoffice.matches import matches
from beryl.backoffice.records import Records
from beryl.backoffice.tables import Query, Table, percent


def designation(records: Records, query: Query) -> Table:
    """Each side of a trade counts, so that the shares add up to the whole."""
    volumes: Counter[str] = Counter()
    for match in matches(records, query.period):
        for own, other in match.sides():
            if other is not None:  # Otherwise it was not executed on this exchange.
                volumes[match.reference.members[own.mpid].firm] += match.trade.size
    total = volumes.total()
    return Table(
        ["firm", "contracts", "share_percent", "designated"],
        (
            (firm, size, percent(size, total), "yes" if 100 * size >= query.share * total else "no")
            for firm, size in sorted(volumes.items(), key=lambda each: (-each[1], each[0]))
        ),
    )

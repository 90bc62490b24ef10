"""The report of one leg of a complex trade."""

from mypy_extensions import i64

from beryl.engine.interest import Interest
from beryl.model.enums import REPORT_KIND_LEG_FILL
from beryl.model.messages import OrderReport


def leg_fill(whole: Interest, symbol: str, side: i64) -> OrderReport:
    """The caller adds the trade."""
    report = OrderReport(
        mpid=whole.owner.mpid,
        kind=REPORT_KIND_LEG_FILL,
        id=whole.id,
        order_id=whole.order_id,
        symbol=symbol,
        side=side,
        interest=whole.kind,
        size=whole.size,
        filled=whole.filled,
        leaves=whole.leaves,
        value=whole.value,
        time_in_force=whole.time_in_force,
        origin=whole.origin,
        closing=whole.closing,
        details=whole.details,
        leg=True,
    )
    for leg in [] if whole.details is None else whole.details.legs:
        if leg.symbol == symbol:
            report.closing = leg.closing
    return report

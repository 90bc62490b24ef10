"""Turns the reports of a member, or a drop copy's, into one FIX session's messages."""

from typing import Final, final

from mypy_extensions import i64

from beryl.fix.executions import cancel_reject, execution_report, grounds, is_told
from beryl.fix.formats import SOH, field, format_timestamp
from beryl.fix.instruments import instrument_fields
from beryl.fix.outgoing import Outgoing
from beryl.model import enums as e
from beryl.model import messages as m

_SIDES_PER_MESSAGE: Final = 100


@final
class Reporter:
    """`session` is the engine's name for the session, or empty for a drop copy."""

    def __init__(
        self, out: Outgoing, session: str, quotes: bool, tallies: list[m.ControlResult]
    ) -> None:
        self.tallies = {each.request: each for each in tallies}
        # Reports up to these sequences may have been sent from a site that has since been lost.
        self.doubtful: dict[str, int] = {}
        self.looked_up: dict[str, object] = {}
        self._out = out
        self._session = session
        self._quotes = quotes
        self._header = ""
        self._now: i64 = 0

    def tell(self, batch: m.ReportBatch, now: i64) -> None:
        source: str = batch.source.removeprefix("shard-") or "G"
        doubtful: i64 = self.doubtful.get(batch.source, -1)
        self._now = now
        for report in batch.reports:
            self._header = f"57={report.mpid}{SOH}" if report.mpid else ""
            if report.sequence <= doubtful:
                self._header += f"97=Y{SOH}"
            if isinstance(report, m.OrderReport):
                if self._is_ours(report) and is_told(report):
                    self._tell_of_order(report, source)
            elif isinstance(report, m.Notice):
                self._send("CB", _notice(report))
            elif isinstance(report, m.QuotesCancelled):
                self._tell_of_quotes(report)
            elif report.session != self._session:
                continue
            elif isinstance(report, m.QuoteResults):
                self._send("b", _quote_results(report))
            elif isinstance(report, m.ControlResult):
                self._tally(report)

    def _send(self, type: str, fields: str) -> None:
        self._out.send(type, self._header + fields, self._now)

    def _is_ours(self, report: m.OrderReport) -> bool:
        """Of an order that the session entered, or the answer to its request about another."""
        if not self._session:
            return True
        if report.interest == e.INTEREST_KIND_QUOTE:
            return self._quotes
        is_asked = report.session == self._session
        if not report.entered_by:
            return is_asked and (report.interest == e.INTEREST_KIND_ORDER or report.trade_id == 0)
        return report.entered_by == self._session or (is_asked and report.trade_id == 0)

    def _tell_of_order(self, report: m.OrderReport, source: str) -> None:
        if report.kind != e.REPORT_KIND_REJECTED:
            if self.looked_up:
                self.looked_up.pop(report.id, None)
                self.looked_up.pop(report.previous_id, None)
            self._send("8", execution_report(report, source))
        elif report.side == 0:
            self._send("9", cancel_reject(report))
        else:
            self._send("8", execution_report(report, source))
            contras = report.reference.split(SOH) if report.reference else []
            for index, each in enumerate(contras, 1):
                self._send("8", execution_report(_of_contra(report, each), source, f".{index}"))

    def _tell_of_quotes(self, report: m.QuotesCancelled) -> None:
        head = f"297=1{SOH}60={format_timestamp(report.stamp)}{SOH}{grounds(report.reason, '')}"
        sides = list(zip(report.symbols, report.sides, strict=True)) if self._quotes else []
        for start in range(0, len(sides), _SIDES_PER_MESSAGE):
            entries = [
                f"299={place}{SOH}{instrument_fields(symbol)}54={side}{SOH}"
                for place, (symbol, side) in enumerate(sides[start : start + _SIDES_PER_MESSAGE], 1)
            ]
            self._send("b", head + _quote_set("1", entries))

    def _tally(self, result: m.ControlResult) -> None:
        """The member gets one answer, when every shard has given its own."""
        old = self.tallies.pop(result.request, None) or m.ControlResult(parts=result.parts)
        result.parts, result.orders = old.parts - 1, old.orders + result.orders
        result.quote_sides += old.quote_sides
        if result.reason == 0:
            result.reason, result.text = old.reason, old.text
        if result.parts > 0:
            self.tallies[result.request] = result
        elif result.reason != 0:
            refusal = m.OrderReport(stamp=result.stamp, reason=result.reason, text=result.text)
            refusal.reference = result.reference
            self._send("9", cancel_reject(refusal))
        else:
            count, time = result.orders + result.quote_sides, format_timestamp(result.stamp)
            self._send(
                "CB", f"9210=done{SOH}{field(11, result.reference)}533={count}{SOH}60={time}{SOH}"
            )


def refused_quotes(quote_id: str, reason: i64, text: str) -> str:
    return f"{field(117, quote_id)}297=5{SOH}{grounds(reason, text)}"


def business_reject(number: str, type: str, reason: i64, text: str) -> str:
    return f"45={number}{SOH}{field(58, text)}{field(372, type)}380={reason}{SOH}"


def _of_contra(rejection: m.OrderReport, contra: str) -> m.OrderReport:
    size, _, id = contra.partition(" ")
    report = m.OrderReport(rejection.sequence, rejection.stamp, request=rejection.request, id=id)
    report.kind, report.reason, report.text = rejection.kind, rejection.reason, rejection.text
    report.symbol, report.side, report.price = rejection.symbol, 3 - rejection.side, rejection.price
    report.size = int(size) if size.isdecimal() else 0
    report.details = m.Details(cross_id=(rejection.details or m.Details()).cross_id)
    return report


def _notice(notice: m.Notice) -> str:
    kind = field(9210, e.NOTICE_KIND_WORDS.get(notice.kind, "other"))
    series = f"{instrument_fields(notice.symbol)}54={notice.side}{SOH}" if notice.symbol else ""
    about = f"{field(9211, notice.subject)}{field(311, notice.underlying)}{series}"
    return f"{kind}{about}60={format_timestamp(notice.stamp)}{SOH}{field(58, notice.text)}"


def _quote_results(results: m.QuoteResults) -> str:
    """Only the sides that were rejected are listed."""
    quote_id, set_id, *names = f"{results.reference}{SOH}".split(SOH)
    sides = [(name[1:], side) for name in names for side in (1, 2) if name[:1] in (str(side), "3")]
    entries = [
        f"{field(299, id)}54={side}{SOH}{field(9212, e.REASON_WORDS.get(reason, ''))}"
        for (id, side), reason in zip(sides, results.reasons, strict=False)
        if reason != 0
    ]
    status = 5 if all(results.reasons) else 0
    head = f"{field(117, quote_id)}297={status}{SOH}60={format_timestamp(results.stamp)}{SOH}"
    return head + (_quote_set(set_id, entries) if entries else "")


def _quote_set(id: str, entries: list[str]) -> str:
    return f"296=1{SOH}{field(302, id)}295={len(entries)}{SOH}{''.join(entries)}"

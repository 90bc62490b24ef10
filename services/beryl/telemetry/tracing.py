"""Sampled OpenTelemetry spans. Between processes a span is its W3C traceparent."""

import re
import time
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from opentelemetry.sdk.trace import TracerProvider

# Members can ask for traces, and must not be able to flood the collector.
MOST_ASKED_PER_SECOND = 100
_SAMPLED = re.compile(r"00-[0-9a-f]{32}-[0-9a-f]{16}-[0-9a-f][13579bdf]")
_EXPORT_SECONDS = 2


class Span:
    """It goes to `provider`, or else to the program's own. With no `parent` it is a child of the
    current span, if there is one."""

    def __init__(
        self,
        name: str,
        parent: str = "",
        provider: "TracerProvider | None" = None,
        **facts: str | int,
    ) -> None:
        from opentelemetry import trace
        from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

        carrier = TraceContextTextMapPropagator()
        context = carrier.extract({"traceparent": parent}) if parent else None
        attributes = {f"beryl.{key}": value for key, value in facts.items()}
        tracer = trace.get_tracer("beryl", tracer_provider=provider)
        self._span = tracer.start_span(name, context, attributes=attributes)
        headers: dict[str, str] = {}
        carrier.inject(headers, trace.set_span_in_context(self._span))
        # Empty unless the span is sampled.
        self.traceparent = headers["traceparent"] if self._span.is_recording() else ""

    def end(self) -> None:
        self._span.end()


class Tracer:
    """One process's spans. It makes none until it has been given an address."""

    def __init__(self) -> None:
        self._provider: TracerProvider | None = None
        self._gap = float("inf")
        self._last_own = self._second = 0.0
        self._asked = 0

    def export_to(self, address: str, part: str, per_second: float) -> None:
        from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
        from opentelemetry.sdk.resources import Resource
        from opentelemetry.sdk.trace import TracerProvider
        from opentelemetry.sdk.trace.export import BatchSpanProcessor

        resource = Resource({"service.name": "beryl", "service.instance.id": part})
        self._provider = TracerProvider(resource=resource, shutdown_on_exit=False)
        exporter = OTLPSpanExporter(f"{address.rstrip('/')}/v1/traces", timeout=_EXPORT_SECONDS)
        self._provider.add_span_processor(BatchSpanProcessor(exporter, schedule_delay_millis=500))
        self._gap = 1 / per_second if per_second else float("inf")

    def begin(self, name: str, parent: str, **facts: str | int) -> Span | None:
        """A stage of a trace that is under way, if one is."""
        if not parent or self._provider is None:
            return None
        return Span(name, parent, self._provider, **facts)

    def sample(self, name: str, asked: str, **facts: str | int) -> Span | None:
        """The exchange's first span, if the client asks for one or one is due."""
        if self._provider is None:
            return None
        now = time.monotonic()
        if asked and _SAMPLED.fullmatch(asked):
            if now - self._second >= 1:
                self._second, self._asked = now, 0
            self._asked += 1
            is_allowed = self._asked <= MOST_ASKED_PER_SECOND
            return self.begin(name, asked, **facts) if is_allowed else None
        if now - self._last_own < self._gap:
            return None
        self._last_own = now
        return Span(name, "", self._provider, **facts)


TRACER = Tracer()

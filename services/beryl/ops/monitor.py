"""Serves /metrics for Prometheus, and /ready and /live for probes, apart from any hot loop."""

import contextlib
import socket
import threading
from collections.abc import Callable, Iterator
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from beryl.cluster.readings import Reading
from beryl.gateway.options import local_address
from beryl.model.errors import InputError
from beryl.model.sources import source_of

Readings = dict[str, Reading]


class Monitor(ThreadingHTTPServer):
    def __init__(self, host: str, port: int) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self.survey: Callable[[], Readings] = dict
        self.is_draining = False
        try:
            super().__init__((host, port), _Handler)
        except (OSError, OverflowError) as error:
            raise InputError(
                f"cannot listen on {host}:{port}: {error}; set telemetry.port"
            ) from None
        self.url = f"http://{local_address(host, self.server_port)}/metrics"

    def server_bind(self) -> None:
        """The inherited one looks the host's name up."""
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self.socket.bind(self.server_address)
        self.server_port = self.socket.getsockname()[1]

    def handle_error(self, *_: object) -> None:
        """A caller has hung up."""

    @contextlib.contextmanager
    def serving(self) -> Iterator[None]:
        threading.Thread(target=self.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield
        finally:
            self.shutdown()
            self.server_close()

    def is_ready(self) -> bool:
        """Of several parts: one copy of each source is fit, and one gateway."""
        groups: dict[str, bool] = {}
        for name, reading in self.survey().items():
            group = "gateway" if name.startswith("gateway") else source_of(name)
            groups[group] = groups.get(group, False) or reading.is_fit
        return bool(groups) and all(groups.values()) and not self.is_draining


class _Merged(Collector):
    def __init__(self, readings: Readings) -> None:
        self._readings = readings

    def collect(self) -> list[Metric]:
        up = GaugeMetricFamily("beryl_part_up", "Whether a part answers.", labels=["part"])
        fit = GaugeMetricFamily("beryl_part_ready", "Whether it is ready.", labels=["part"])
        merged: dict[str, Metric] = {}
        for part, reading in self._readings.items():
            up.add_metric([part], reading.is_up)
            fit.add_metric([part], reading.is_fit)
            for each in reading.metrics:
                family = merged.setdefault(
                    each.name, Metric(each.name, each.documentation, each.type)
                )
                family.samples += [
                    s._replace(labels={"part": part, **s.labels}) for s in each.samples
                ]
        return [up, fit, *merged.values()]


class _Handler(BaseHTTPRequestHandler):
    server: Monitor
    timeout = 10

    def do_GET(self) -> None:
        path, status, body = self.path.partition("?")[0], HTTPStatus.OK, b""
        if path == "/metrics":
            body = generate_latest(_Merged(self.server.survey()))
        elif path == "/ready" and not self.server.is_ready():
            status = HTTPStatus.SERVICE_UNAVAILABLE
        elif path not in ("/ready", "/live"):
            status = HTTPStatus.NOT_FOUND
        body = body or f"{status.phrase}\n".encode()
        self.send_response(status)
        self.send_header("Content-Type", CONTENT_TYPE_PLAIN_0_0_4)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_: object) -> None:
        """Probes come every second."""

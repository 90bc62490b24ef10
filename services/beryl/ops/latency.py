"""Latencies, in an HDR histogram."""

from collections.abc import Sequence

from hdrh.histogram import HdrHistogram

_LONGEST_MICROSECONDS = 600_000_000


class Latencies:
    def __init__(self) -> None:
        self._histogram = HdrHistogram(1, _LONGEST_MICROSECONDS, 3)

    def record(self, seconds: float) -> None:
        self._histogram.record_value(min(max(1, round(seconds * 1e6)), _LONGEST_MICROSECONDS))

    def encoded(self) -> bytes:
        return bytes(self._histogram.encode())

    def merge(self, encoded: bytes) -> None:
        self._histogram.decode_and_add(encoded)

    def summary(self, percentiles: Sequence[float] = (50, 99, 99.9)) -> dict[str, int]:
        """In microseconds."""
        found = self._histogram.get_percentile_to_value_dict(list(percentiles))
        return {f"p{each}": found.get(each, 0) for each in percentiles}

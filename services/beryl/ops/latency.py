"""Latencies, in an HDR histogram."""

from hdrh.histogram import HdrHistogram

_LONGEST_MICROSECONDS = 600_000_000


class Latencies:
    def __init__(self) -> None:
        self._histogram = HdrHistogram(1, _LONGEST_MICROSECONDS, 3)

    def record(self, seconds: float) -> None:
        self._histogram.record_value(min(max(1, round(seconds * 1e6)), _LONGEST_MICROSECONDS))

    def summary(self) -> dict[str, int]:
        """In microseconds."""
        found = self._histogram.get_percentile_to_value_dict([50, 99, 99.9])
        return {f"p{percentile}": found.get(percentile, 0) for percentile in (50, 99, 99.9)}

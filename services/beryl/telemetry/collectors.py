"""Metrics for the hot path. One thread writes each, so they do without the library's locks."""

import time
from bisect import bisect_left
from collections.abc import Iterator
from itertools import accumulate

from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

BOUNDS = [scale * 10.0**power for power in range(-5, 1) for scale in (1, 2.5, 5)][1:]

# The benchmark turns this off, to measure what the hot path pays.
is_on = True


class Count:
    def __init__(self) -> None:
        self.value = 0


class Times:
    def __init__(self) -> None:
        self.total = 0.0
        self._buckets = [0] * (len(BOUNDS) + 1)

    def since(self, start: float) -> None:
        """`start` is by `time.perf_counter`."""
        if is_on:
            seconds = time.perf_counter() - start
            self._buckets[bisect_left(BOUNDS, seconds)] += 1
            self.total += seconds

    def within(self) -> list[int]:
        """How many were within each of BOUNDS, and then how many there were in all."""
        return list(accumulate(self._buckets))


class Counters(Collector):
    def __init__(self, name: str, text: str, *labels: str) -> None:
        self._name, self._text, self._labels = name, text, labels
        self._counts: dict[tuple[str, ...], Count] = {}

    def labels(self, *values: str) -> Count:
        return self._counts.setdefault(values, Count())

    def total(self) -> int:
        return sum(each.value for each in self._counts.values())

    def collect(self) -> Iterator[CounterMetricFamily]:
        family = CounterMetricFamily(self._name, self._text, labels=self._labels)
        for values, count in list(self._counts.items()):
            family.add_metric(values, count.value)
        yield family


class Histograms(Collector):
    def __init__(self, name: str, text: str, label: str) -> None:
        self._name, self._text, self._label = name, text, label
        self._times: dict[str, Times] = {}

    def labels(self, value: str) -> Times:
        return self._times.setdefault(value, Times())

    def collect(self) -> Iterator[HistogramMetricFamily]:
        family = HistogramMetricFamily(self._name, self._text, labels=[self._label])
        bounds = [*map(floatToGoString, BOUNDS), "+Inf"]
        for value, times in list(self._times.items()):
            family.add_metric([value], list(zip(bounds, times.within(), strict=True)), times.total)
        yield family

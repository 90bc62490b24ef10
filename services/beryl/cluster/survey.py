"""Asks the parts that one program runs for their readings. Any thread may use it."""

import threading
from collections.abc import Mapping
from typing import Any

import ray

from beryl.cluster.readings import Reading

_PATIENCE_SECONDS = 2.0


class Survey:
    def __init__(self, actors: Mapping[str, Any]) -> None:
        self._actors = actors
        self._asked: dict[str, Any] = {}
        self._lock = threading.Lock()

    def __call__(self) -> dict[str, Reading]:
        """A part that has yet to answer is not asked again."""
        with self._lock:
            actors = dict(self._actors)
            for name in actors.keys() - self._asked.keys():
                self._asked[name] = actors[name].reading.remote()
            asked = list(self._asked.values())
            done = (
                ray.wait(asked, num_returns=len(asked), timeout=_PATIENCE_SECONDS)[0]
                if asked
                else []
            )
            return {name: self._take(name, done) for name in actors}

    def _take(self, name: str, done: list[Any]) -> Reading:
        try:
            return ray.get(self._asked.pop(name)) if self._asked[name] in done else Reading()
        except ray.exceptions.RayError:
            return Reading()

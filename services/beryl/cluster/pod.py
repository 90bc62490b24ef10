"""The one actor of a pod. It needs a `ray_session`."""

import contextlib
import time
from pathlib import Path
from typing import Any

import ray

from beryl.cluster.actor import create_part
from beryl.cluster.spec import ClusterSpec
from beryl.cluster.survey import Survey
from beryl.model.errors import BerylError

_ANSWER_SECONDS = 3.0
_STOP_SECONDS = 120
_NAME_TRIES = 300


class Pod:
    def __init__(self, spec: ClusterSpec, name: str, log_path: Path) -> None:
        self._is_copy = name in spec.copy_names
        self._actor = _displace(spec, name, log_path)
        self._asked: list[Any] = []
        self.survey = Survey({name: self._actor})

    def check(self) -> None:
        """Raises if the part will never work. A copy that has failed keeps trying."""
        self._asked = self._asked or [self._actor.condition.remote()]
        answered, self._asked = ray.wait(self._asked, timeout=0)
        try:
            fault = ray.get(answered[0]).fault if answered else ""
        except ray.exceptions.ActorUnavailableError:
            return
        except ray.exceptions.RayError as error:
            raise BerylError(f"the pod's actor is gone: {error}") from None
        if fault and not self._is_copy:
            raise BerylError(fault)

    def close(self) -> None:
        """A primary hands over first, and every copy leaves a snapshot."""
        with contextlib.suppress(ray.exceptions.RayError):
            ray.get(self._actor.stop.remote(), timeout=_STOP_SECONDS)


def is_trading(spec: ClusterSpec) -> bool:
    """Whether any shard serves, which none can until a coordinator has let it."""
    for name in (copy for shard in spec.shard_names for copy in spec.copies_of(shard)):
        with contextlib.suppress(ValueError, ray.exceptions.RayError):
            question: Any = ray.get_actor(name, spec.namespace).condition.remote()
            if ray.get(question, timeout=_ANSWER_SECONDS).is_ready:
                return True
    return False


def _displace(spec: ClusterSpec, name: str, log_path: Path) -> Any:
    """Ray may not yet know that the last pod to have the name is dead."""
    for _ in range(_NAME_TRIES):
        try:
            ray.kill(ray.get_actor(name, spec.namespace))
        except ValueError:
            return create_part(spec, name, "", log_path)
        time.sleep(0.1)
    raise BerylError(f"another pod still runs {name}")

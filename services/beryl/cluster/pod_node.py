"""A pod's Ray node, started by the command that KubeRay has worked out for it."""

import contextlib
import logging
import os
import subprocess
import threading
from collections.abc import Iterator
from pathlib import Path

from beryl.cluster.processes import family_of, kill_all
from beryl.cluster.ray_runtime import silent_environment
from beryl.model.errors import BerylError, InputError

_STARTED = "Ray runtime started"
_FAREWELL_SECONDS = 10

log = logging.getLogger(__name__)


def variable(name: str) -> str:
    if not os.environ.get(name):
        raise InputError(f"{name} is not set; beryl pod runs in the pods of the Helm chart")
    return os.environ[name]


class PodNode:
    def __init__(self) -> None:
        command = variable("KUBERAY_GEN_RAY_START_CMD")
        os.environ.update(silent_environment(Path(variable("HOME"))), PYTHONUNBUFFERED="1")
        self.started = threading.Event()
        self._process = subprocess.Popen(
            ["sh", "-c", f"exec {command}"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            start_new_session=True,
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def check(self) -> None:
        if self._process.poll() is not None:
            raise BerylError(f"the Ray node has ended with status {self._process.returncode}")

    def close(self) -> None:
        family = family_of(self._process.pid)
        self._process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_FAREWELL_SECONDS)
        kill_all(family)

    def _listen(self) -> None:
        """Once it has started, what it prints is advice for a person at a terminal."""
        for line in self._lines():
            if line and not self.started.is_set():
                log.info("%s", line)
            if _STARTED in line:
                self.started.set()

    def _lines(self) -> Iterator[str]:
        assert self._process.stdout is not None
        return map(str.strip, self._process.stdout)

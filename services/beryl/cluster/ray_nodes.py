"""A Ray node on this host, as a program that Beryl starts and kills."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from beryl.cluster.processes import family_of, kill_all
from beryl.model.errors import BerylError

OBJECT_STORE_BYTES = 80 << 20


class RayNode:
    """It joins the head at `head`, or is the head if that is empty. `mark` names a resource.

    `variables` must come from `quiet_environment`. `wrapper` is a command to run it under,
    and `host` its address if that is not loopback.
    """

    def __init__(
        self,
        folder: Path,
        variables: Mapping[str, str],
        head: str = "",
        mark: str = "",
        wrapper: Sequence[str] = (),
        host: str = "",
    ) -> None:
        self.folder = folder
        self._variables = variables
        self._wrapper = wrapper
        self._options: dict[str, Any] = {"temp_dir": str(folder), "resources": {}}
        self._options["object_store_memory"] = OBJECT_STORE_BYTES
        if head:
            self._options["gcs_address"] = head
        if host:
            self._options["node_ip_address"] = host
        if mark:
            self._options["resources"] = {mark: 1}
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def is_running(self) -> bool:
        return self._process is not None

    @property
    def pid(self) -> int:
        assert self._process is not None, "the node is not running"
        return self._process.pid

    def start(self) -> None:
        self.folder.mkdir(exist_ok=True)
        program = [sys.executable, "-m", "beryl.cluster.ray_node", json.dumps(self._options)]
        with (self.folder / "node.log").open("ab") as log:
            self._process = subprocess.Popen(
                [*self._wrapper, *program],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env={**os.environ, **self._variables},
                start_new_session=True,
            )

    def until_up(self) -> str:
        """Returns the head's address. A head that is started again keeps that."""
        assert self._process is not None and self._process.stdout is not None
        address = self._process.stdout.readline().decode().strip()
        if not address:
            last = (self.folder / "node.log").read_text(errors="replace").strip().splitlines()[-1:]
            raise BerylError(f"a Ray node did not start: {''.join(last)}")
        if "gcs_address" not in self._options:
            self._options["gcs_server_port"] = int(address.rpartition(":")[2])
        return address

    def kill(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            kill_all(family_of(process.pid))
            with process:  # This closes its pipes, and reaps it.
                pass

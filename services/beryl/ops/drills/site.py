"""One site of a drill: its Ray nodes, and the beryl command that runs on them."""

import contextlib
import json
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import psutil

from beryl.client.folder import ENDPOINTS_FILE
from beryl.cluster.control import ask_site, run_apart
from beryl.cluster.processes import family_of, kill_all
from beryl.cluster.ray_nodes import RayNode
from beryl.cluster.ray_runtime import quiet_environment, run_folder
from beryl.cluster.spec import NODE_A, NODE_B
from beryl.config.deriving import set_keys
from beryl.config.reading import read_config
from beryl.model import messages as m
from beryl.model.errors import UnavailableError
from beryl.ops.drills.confinement import FAR_HOST, NEAR_HOST, FarNetwork
from beryl.ops.drills.timeline import DrillError, Timeline, until
from beryl.ops.local import spec_of
from beryl.ops.rolling import Parts, unsettled
from beryl.vocabulary.site_views import site_of

HEAD, FRONT = "head", "front"
_BERYL = sys.executable, "-m", "beryl"


class Site:
    """With standbys it has a head, a node for the coordinator and gateways, and the two marked.

    The first marked node is in `far`, if that is given. Without standbys it has only a head.
    """

    def __init__(self, folder: Path, timeline: Timeline, far: FarNetwork | None = None) -> None:
        self.folder = folder
        self.spec = spec_of(read_config(folder), folder, insecure=far is not None)
        self.addresses = [each.address for each in self.spec.gateways]
        self.nodes: dict[str, RayNode] = {}
        self.far = far
        self._timeline = timeline
        self._command: subprocess.Popen[str] | None = None
        self._cleanup = contextlib.ExitStack()

    def start(self, *words: str) -> None:
        """`words` are those of the command, such as "up"."""
        run = Path(self._cleanup.enter_context(run_folder()))
        variables = {**os.environ, **self._start_nodes(run)}
        (self.folder / ENDPOINTS_FILE).unlink(missing_ok=True)
        self._command = command = subprocess.Popen(
            [*_BERYL, *words, str(self.folder)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env=variables,
            start_new_session=True,
        )
        threading.Thread(target=self._listen, args=[command], daemon=True).start()

    def until_started(self) -> None:
        until(lambda: self.has_ended or (self.folder / ENDPOINTS_FILE).exists(), "a site to start")
        if self.has_ended:
            raise DrillError(f"the {self.folder.name} site did not start")

    @property
    def has_ended(self) -> bool:
        return self._command is None or self._command.poll() is not None

    def destroy(self) -> None:
        """Every process dies at the same moment. The folder stays."""
        command, self._command = self._command, None
        leaders = [node.pid for node in self.nodes.values() if node.is_running]
        leaders += [command.pid] if command and command.poll() is None else []
        kill_all(each for pid in leaders for each in family_of(pid))
        if command is not None:
            command.wait()
        self._cleanup.close()
        self.nodes.clear()

    def status(self) -> dict[str, Any]:
        """Empty while the coordinator is down."""
        try:
            return site_of(run_apart(ask_site(self.spec.data, m.AskSite(), m.SiteStatus)))
        except UnavailableError:
            return {}

    def parts(self) -> Parts:
        return {each["name"]: each for each in self.status().get("parts", ())}

    def copy_of(self, source: str, role: str) -> str:
        parts = self.parts().values()
        return str(next(p["name"] for p in parts if (p["source"], p["role"]) == (source, role)))

    def process_of(self, part: str) -> psutil.Process:
        return psutil.Process(self.parts()[part]["pid"])

    def until_whole(self, gone: int = 0) -> None:
        """`gone` is the id of a process that must have been replaced."""

        def is_whole() -> bool:
            parts = self.parts()
            return not unsettled(parts) and all(each["pid"] != gone for each in parts.values())

        until(is_whole, "every part to be back and in sync")

    def until_following(self) -> None:
        def is_level() -> bool:
            status = self.status()
            return bool(status and status["paired"] and (status["lag_seconds"] or 1) < 1)

        until(is_level, f"the {self.folder.name} site to catch up")

    def command(self, *words: str) -> dict[str, Any]:
        """Runs a beryl command, as an operator would."""
        done = subprocess.run([*_BERYL, *words, "--json"], capture_output=True, check=False)
        if done.returncode:
            raise DrillError(f"beryl {words[0]} {words[1]} fails: {done.stderr.decode().strip()}")
        return dict(json.loads(done.stdout))

    def _start_nodes(self, run: Path) -> dict[str, str]:
        variables, near = quiet_environment(run), NEAR_HOST if self.far else ""
        store = {"RAY_gcs_storage": "rocksdb", "RAY_gcs_storage_path": str(run / "store")}
        head = self._add_node(HEAD, RayNode(run / "h", variables | store, host=near))
        address = head.until_up()
        far = (self.far.wrapper, FAR_HOST) if self.far else ((), "")
        others = {
            FRONT: RayNode(run / "f", variables, address, host=near),
            NODE_A: RayNode(run / "a", variables, address, NODE_A, *far),
            NODE_B: RayNode(run / "b", variables, address, NODE_B, host=near),
        }
        for node in [self._add_node(*each) for each in others.items() if self.spec.standby]:
            node.until_up()
        own = self.nodes.get(FRONT, head).folder
        set_keys(self.folder, "cluster", ray_address=address, ray_temp_dir=str(own))
        return variables

    def _add_node(self, name: str, node: RayNode) -> RayNode:
        self.nodes[name] = node
        self._cleanup.callback(node.kill)
        node.start()
        return node

    def _listen(self, command: "subprocess.Popen[str]") -> None:
        assert command.stdout is not None
        with command.stdout:
            for line in command.stdout:
                text = line.strip().replace(f"{self.folder}/", "")
                self._timeline.note(f"The {self.folder.name} site says: {text}")

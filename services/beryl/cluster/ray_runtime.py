"""Starts or joins Ray so that it reaches nothing that the operator did not name.

Every launch must go through `ray_session`, and nothing may import Ray before it: Ray reads some
of these variables on import.
"""

import contextlib
import logging
import os
import secrets
import signal
import site
import socket
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import psutil

from beryl.cluster.processes import kill_all
from beryl.cluster.ray_nodes import OBJECT_STORE_BYTES, RayNode
from beryl.gateway.options import is_loopback
from beryl.model.errors import BerylError, UnavailableError

# Ray's sockets lie some 70 characters below its folder, and a socket's path may have 107.
_LONGEST_TEMP_PATH = 20
_KNOCK_SECONDS = 10
_TOKEN = secrets.token_hex(32)


def silent_environment(home: Path) -> dict[str, str]:
    """The variables under which Ray calls nobody of its own accord. `home` becomes its HOME."""
    # A head probes cloud metadata addresses, even with usage statistics off, unless it finds this.
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    return {
        "HOME": str(home),
        "PYTHONUSERBASE": site.getuserbase(),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
        # Ray lowers its workers' priority by default, and ours are the latency-critical part.
        "RAY_worker_niceness": "0",
    }


def quiet_environment(home: Path) -> dict[str, str]:
    """The same, for a private Ray on loopback."""
    return silent_environment(home) | {
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        # Without a token, any user of the machine could run code through Ray.
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": _TOKEN,
    }


def run_folder() -> "tempfile.TemporaryDirectory[str]":
    """For Ray's sockets and logs, and its HOME."""
    parent = None if len(tempfile.gettempdir()) <= _LONGEST_TEMP_PATH else "/tmp"
    return tempfile.TemporaryDirectory(prefix="beryl-", dir=parent, ignore_cleanup_errors=True)


@contextlib.contextmanager
def ray_session(
    address: str = "", workers: int = 4, marks: Sequence[str] = (), node_folder: str = ""
) -> Iterator[None]:
    """Starts a private Ray, or joins the one at `address`. Use it from the main thread.

    A private Ray gets one more node for each of `marks`, with a resource of that name.
    `node_folder` is the temporary folder of the node to join, where this host has several.
    """
    with _join(address, node_folder) if address else _start(workers, marks):
        yield


@contextlib.contextmanager
def _start(workers: int, marks: Sequence[str]) -> Iterator[None]:
    with run_folder() as run, contextlib.ExitStack() as others:
        try:
            variables = quiet_environment(Path(run))
            with _environment(variables):
                from ray._private import ray_constants

                if ray_constants.ENABLE_RAY_CLUSTER:
                    raise BerylError("Ray was imported before Beryl could confine it to loopback")
                _init(
                    address="local",
                    num_cpus=workers,
                    num_gpus=0,
                    include_dashboard=False,
                    object_store_memory=OBJECT_STORE_BYTES,
                    _temp_dir=run,
                )
            head = sys.modules["ray"].get_runtime_context().gcs_address
            nodes = [RayNode(Path(run, each[-1]), variables, head, each) for each in marks]
            for node in nodes:
                others.callback(node.kill)
                node.start()
            for node in nodes:
                node.until_up()
            yield
        finally:
            started = _ray_processes(run)
            if "ray" in sys.modules:
                sys.modules["ray"].shutdown()
            kill_all(started)  # They would linger for a while, and hold nothing of ours.


@contextlib.contextmanager
def _join(address: str, node_folder: str) -> Iterator[None]:
    """The cluster's own token and home stay as its operator set them."""
    variables = {"RAY_USAGE_STATS_ENABLED": "0"}
    if is_loopback(address.rpartition(":")[0]):
        # Otherwise Ray finds its own address by aiming a socket at a public one.
        variables["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
    with _environment(variables):
        import ray

        try:
            _knock(address)
            own = {"_node_ip_address": os.environ["POD_IP"]} if "POD_IP" in os.environ else {}
            _init(address=address, _temp_dir=node_folder or None, **own)
        except (OSError, ValueError, ray.exceptions.RayError) as error:
            raise UnavailableError(f"cannot join the Ray cluster at {address}: {error}") from None
    try:
        yield
    finally:
        ray.shutdown()


def _knock(address: str) -> None:
    """Where nothing listens, Ray would go on trying for many minutes without a word."""
    host, _, port = address.rpartition(":")
    if port.isdecimal() and "/" not in host:
        socket.create_connection((host.strip("[]"), int(port)), _KNOCK_SECONDS).close()


def _init(**options: object) -> None:
    import ray

    # Ray would print a page about each dead worker, which names neither the part nor its log.
    ray._private.worker._worker_logs_enabled = False
    on_terminate = signal.getsignal(signal.SIGTERM)
    ray.init(log_to_driver=False, logging_level=logging.ERROR, **options)  # type: ignore[arg-type]
    signal.signal(signal.SIGTERM, on_terminate)  # Ray's own handler exits without our clean stop.


@contextlib.contextmanager
def _environment(variables: dict[str, str]) -> Iterator[None]:
    """Ray's processes inherit the variables, and ours gets its own HOME back."""
    home = os.environ.get("HOME")
    os.environ.update(variables)
    try:
        yield
    finally:
        if home is None:
            os.environ.pop("HOME", None)
        else:
            os.environ["HOME"] = home


def _ray_processes(home: str) -> list[psutil.Process]:
    """Ray's processes are our descendants that were told of its folder."""
    found: set[psutil.Process] = set()
    for child in psutil.Process().children():
        with contextlib.suppress(psutil.Error):
            if any(home in argument for argument in child.cmdline()):
                found |= {child, *child.children(recursive=True)}
    return list(found)

"""Namespaces of a drill's own, in which it can cut a network and fill a disk without root."""

import contextlib
import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from beryl.model.errors import BerylError

# Addresses that are set aside for documentation, and lead nowhere.
NEAR_HOST, FAR_HOST = "192.0.2.1", "192.0.2.2"
_UNSHARE = "unshare", "--map-root-user", "--net", "--mount"
# It names the network namespace that was left.
_LEFT = "BERYL_DRILL_LEFT"
_NAMESPACE = Path("/proc/self/ns/net")
_TOOLS = "unshare", "nsenter", "ip", "mount", "umount"
_PATH = os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin", "/sbin"])


def is_confined() -> bool:
    return _LEFT in os.environ and os.environ[_LEFT] != str(_NAMESPACE.readlink())


def obstacle() -> str:
    """Why this host cannot confine a drill, if it cannot."""
    for tool in _TOOLS:
        if shutil.which(tool, path=_PATH) is None:
            return f"{tool} is not installed"
    try:
        _run(*_UNSHARE, "ip", "link", "add", "near", "type", "veth", "peer", "name", "far")
    except BerylError as error:
        return str(error)
    return ""


def confine() -> None:
    """Runs this very command again, inside new namespaces. It returns only there."""
    if not is_confined():
        variables = {**os.environ, "PATH": _PATH, _LEFT: str(_NAMESPACE.readlink())}
        os.execvpe(_UNSHARE[0], [*_UNSHARE, sys.executable, *sys.orig_argv[1:]], variables)
    _run("ip", "link", "set", "lo", "up")


class FarNetwork:
    """A second network namespace, on a cable that can be pulled."""

    def __init__(self) -> None:
        assert is_confined()
        holder = ["unshare", "--net", "sh", "-c", "echo; exec cat"]
        self._holder = subprocess.Popen(holder, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        assert self._holder.stdout is not None
        self._holder.stdout.readline()
        pid = str(self._holder.pid)
        self.wrapper = "nsenter", "--target", pid, "--net"
        _run("ip", "link", "add", "near", "type", "veth", "peer", "name", "far", "netns", pid)
        for wrapper, device, host in (((), "near", NEAR_HOST), (self.wrapper, "far", FAR_HOST)):
            _run(*wrapper, "ip", "address", "add", f"{host}/24", "dev", device)
            _run(*wrapper, "ip", "link", "set", device, "up")
            _run(*wrapper, "ip", "link", "set", "lo", "up")

    def close(self) -> None:
        _run("ip", "link", "delete", "near")
        with self._holder:
            pass

    @contextlib.contextmanager
    def cut(self) -> Iterator[None]:
        """Packets vanish both ways, and no connection is told."""
        _run("ip", "link", "set", "near", "down")
        try:
            yield
        finally:
            _run("ip", "link", "set", "near", "up")


@contextlib.contextmanager
def small_disk(folder: Path, mib: int) -> Iterator[None]:
    assert is_confined()
    folder.mkdir()
    _run("mount", "-t", "tmpfs", "-o", f"size={mib}m", "beryl", str(folder))
    try:
        yield
    finally:
        _run("umount", "--lazy", str(folder))


@contextlib.contextmanager
def keep_full(disk: Path) -> Iterator[None]:
    """Whatever room is freed on a `small_disk` is taken again."""
    assert is_confined() and disk.is_mount()
    filler, done = disk / "filler", threading.Event()

    def fill() -> None:
        with filler.open("wb", buffering=0) as file:
            while not done.is_set():
                try:
                    file.write(bytes(1 << 20))
                except OSError:
                    done.wait(0.002)

    thread = threading.Thread(target=fill)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        filler.unlink()


def _run(*command: str) -> None:
    variables = {**os.environ, "PATH": _PATH}
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=variables)
    if done.returncode:
        raise BerylError(f"{command[0]} fails: {done.stderr.strip()}")

"""A long-running command, and all the processes that it starts."""

import contextlib
import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import psutil

from beryl.cluster.processes import is_running
from tests.support.waiting import PATIENCE, until


class Program:
    """It runs in a process session of its own, by which even its orphans are known."""

    def __init__(self, *command, env=None, **options):
        self._files = Path(tempfile.mkdtemp(prefix="beryl-output-"))
        # Short, because Ray's sockets lie below it.
        self.temp = Path(tempfile.mkdtemp(prefix="b", dir="/tmp"))
        self._seen = set()
        # A shell's background job ignores Ctrl-C, and the program would inherit that.
        if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
            signal.signal(signal.SIGINT, lambda *_: None)
        with (self._files / "out").open("w") as out, (self._files / "err").open("w") as err:
            self.process = subprocess.Popen(
                list(map(str, command)),
                env={**(env or os.environ), "TMPDIR": str(self.temp)},
                start_new_session=True,
                **{"stdin": subprocess.DEVNULL, "stdout": out, "stderr": err, **options},
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    @property
    def stdout(self):
        return (self._files / "out").read_text()

    @property
    def stderr(self):
        return (self._files / "err").read_text()

    @property
    def running(self):
        return self.process.poll() is None

    def until(self, condition, what="the condition"):
        """Fails at once, with the program's output, if it ends first."""

        def check():
            running = self.running
            value = condition()
            assert value or running, f"it ended before {what}:\n{self.stdout}{self.stderr}"
            return value

        return until(check, what)

    def until_printed(self, text):
        self.until(lambda: text in self.stdout, f"printing {text!r}")

    def wait(self, status=0, patience=PATIENCE):
        assert self.process.wait(patience) == status, self.stdout + self.stderr

    def terminate(self):
        self.processes()
        self.process.terminate()

    def press_ctrl_c(self):
        """A terminal signals the whole foreground group."""
        self.processes()
        os.killpg(self.process.pid, signal.SIGINT)

    def processes(self):
        """Those that are alive, the program's own included."""
        for each in psutil.process_iter():
            with contextlib.suppress(OSError, psutil.Error):
                if os.getsid(each.pid) == self.process.pid:
                    self._seen.add(each)
        if self.running:
            with contextlib.suppress(psutil.Error):
                self._seen.update(psutil.Process(self.process.pid).children(recursive=True))
        return [each for each in self._seen if is_running(each)]

    def kill(self):
        """kill -9 of everything. All are frozen first, so that none reacts to another's death."""
        processes = list(self._seen) or self.processes()
        while processes:
            for number in (signal.SIGSTOP, signal.SIGKILL):
                for each in processes:
                    with contextlib.suppress(psutil.NoSuchProcess):
                        each.send_signal(number)
            processes = self.processes()
        self.process.wait()

    def assert_nothing_is_left(self):
        assert self.processes() == []
        assert list(self.temp.iterdir()) == []

    def close(self):
        self.kill()
        for folder in (self.temp, self._files):
            shutil.rmtree(folder, ignore_errors=True)

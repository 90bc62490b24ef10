"""A TCP relay on loopback, through which a test chooses a client's address or breaks its line."""

import contextlib
import socket
import threading

from tests.support.running import port_of


class Relay:
    def __init__(self, target, source="127.0.0.1"):
        self._target = "127.0.0.1", port_of(target)
        self._source = source, 0
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self._sockets = []
        self._losing_answers = False
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        _close(self._listener)
        self.cut()

    def lose_answers(self):
        """Until the next cut, requests arrive and nothing comes back."""
        self._losing_answers = True

    def cut(self):
        sockets, self._sockets = self._sockets, []
        for each in sockets:
            _close(each)
        self._losing_answers = False

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                far = socket.create_connection(self._target, source_address=self._source)
                self._sockets += [near, far]
                for ends in ((near, far, False), (far, near, True)):
                    threading.Thread(target=self._copy, args=ends, daemon=True).start()

    def _copy(self, source, sink, is_answer):
        with contextlib.suppress(OSError):
            while data := source.recv(1 << 16):
                if not (is_answer and self._losing_answers):
                    sink.sendall(data)
        _close(sink)


def _close(each):
    with contextlib.suppress(OSError):
        each.shutdown(socket.SHUT_RDWR)
    each.close()

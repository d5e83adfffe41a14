"""Passing this computer's discovery queries on to its outlets, and nobody else's.

liblsl answers either every computer, or only queries to 127.0.0.1, of which each reaches a single
outlet. But every outlet also answers on a port of its own, straight to the port that the query
names. So a query that is repeated to those ports finds them all, with any version of liblsl.

The relay takes queries that were meant for other programs too, so it must go on while we are
suspended. This file therefore runs as a process of its own, on the standard library alone.
"""

import os
import select
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress

LOOPBACK, QUERY_PORT = "127.0.0.1", 16571
PORTS = range(16572, 16572 + 128)  # liblsl's 32 are too few for five daemons
GROUPS = ("224.0.0.183", "239.255.172.215")  # liblsl's; broadcasts and 224.0.0.1 need no joining
QUERY = b"LSL:shortinfo"
SAME_WAVE_S = 0.1  # a client sends each query to several groups
TAKE_OVER_S = 0.1
IS_LINUX = sys.platform == "linux"
# Linux can bind a group's address, and such a socket takes no query away from another program.
SHARED = (*GROUPS, "224.0.0.1", "255.255.255.255") if IS_LINUX else ("0.0.0.0",)
LOCK = "\0streamer-lsl-relay"  # one name for each network namespace, and no file

Received = tuple[bytes, tuple[str, int]]


class Relay:
    def __init__(self) -> None:
        self._sender = socket.socket(type=socket.SOCK_DGRAM)
        self._sender.bind((LOOPBACK, 0))
        self._shared = list(filter(None, map(_listen, SHARED)))
        self._direct = None if IS_LINUX else _listen(LOOPBACK)
        self._lock: socket.socket | None = None
        self._last: tuple[Received | None, float] = None, 0.0

    def run(self) -> None:
        while True:
            if IS_LINUX and not self._lock and (lock := _take_lock()):
                self._lock, self._direct = lock, _listen(LOOPBACK)
            if not (listeners := [*self._shared, *filter(None, [self._direct])]):
                return
            wait_s = TAKE_OVER_S if IS_LINUX and not self._lock else None
            for listener in select.select(listeners, [], [], wait_s)[0]:
                if listener is self._direct:
                    self._pass_direct(listener)
                else:
                    self._pass_shared(listener)

    def _pass_direct(self, listener: socket.socket) -> None:
        """Nobody else has heard these, so none may be dropped."""
        own = self._sender.getsockname()
        if IS_LINUX:  # from here on, queries go to whoever would have had them without us
            listener.connect((LOOPBACK, 1))
        queries = [query for query, source in _waiting(listener) if source != own]
        if IS_LINUX:
            for query in queries:
                self._send(query, QUERY_PORT)
            self._direct = _listen(LOOPBACK)
            listener.close()
        for query in queries:
            self._send(query, *PORTS)

    def _pass_shared(self, listener: socket.socket) -> None:
        for received in _waiting(listener):
            query, (host, _) = received
            last, at = self._last
            is_repeat = received == last and time.monotonic() - at < SAME_WAVE_S
            # What a program multicasts on loopback, it also sends to 127.0.0.1.
            if host != LOOPBACK and not is_repeat and _is_ours(host):
                self._last = received, time.monotonic()
                self._send(query, *PORTS)

    def _send(self, query: bytes, *ports: int) -> None:
        for port in ports:
            with suppress(OSError):
                self._sender.sendto(query, (LOOPBACK, port))


def _take_lock() -> socket.socket | None:
    """One relay serves 127.0.0.1 for all, since two would pass each query to one another."""
    if sys.platform == "linux":
        lock = socket.socket(socket.AF_UNIX)
        with suppress(OSError):
            lock.bind(LOCK)
            return lock
        lock.close()
    return None


def _listen(address: str) -> socket.socket | None:
    listener = socket.socket(type=socket.SOCK_DGRAM)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # every outlet shares it
        if sys.platform == "darwin":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        listener.bind((address, QUERY_PORT))
    except OSError as error:
        listener.close()
        print(f"cannot listen on UDP port {QUERY_PORT} ({error.strerror})", flush=True)
        return None
    listener.setblocking(False)
    for group in GROUPS:
        if address in (group, "0.0.0.0"):
            with suppress(OSError):  # there may be no network
                request = socket.inet_aton(group) + socket.inet_aton("0.0.0.0")
                listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
    return listener


def _waiting(listener: socket.socket) -> Iterator[Received]:
    with suppress(OSError):
        while True:
            query, source = listener.recvfrom(65536)
            if query.startswith(QUERY):
                yield query, source


def _is_ours(address: str) -> bool:
    """Only this computer's own addresses can be bound."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe, suppress(OSError):
        probe.bind((address, 0))
        return True
    return False


def _end_with_parent() -> None:
    os.read(0, 1)  # the parent writes nothing, and the pipe closes however it ends
    os._exit(0)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # systemd sends it to all; the parent ends us
    threading.Thread(target=_end_with_parent, daemon=True).start()
    Relay().run()

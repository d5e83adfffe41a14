"""Passing this computer's discovery queries on to its outlets, and nobody else's.

liblsl answers either every computer, or only queries to 127.0.0.1, of which each reaches a single
outlet. But every outlet also answers on a port of its own, straight to the port that the query
names. So a query that is repeated to those ports finds them all, with any version of liblsl.
"""

import logging
import selectors
import socket
import sys
import threading
import time
from contextlib import suppress

log = logging.getLogger(__name__)

LOOPBACK, QUERY_PORT = "127.0.0.1", 16571
PORTS = range(16572, 16572 + 128)  # liblsl's 32 are too few for five daemons
GROUPS = ("224.0.0.183", "239.255.172.215")  # liblsl's; broadcasts and 224.0.0.1 need no joining
QUERY = b"LSL:shortinfo"
SAME_WAVE_S = 0.1  # a client sends each query to several addresses


def start_relay() -> None:
    """It runs until the process ends."""
    selector = selectors.DefaultSelector()
    for address in (LOOPBACK, "0.0.0.0"):
        try:
            selector.register(_listen(address), selectors.EVENT_READ, address)
        except OSError as error:
            log.warning(
                "Cannot listen on UDP port %d (%s), so older LSL clients may not find our streams. "
                "Give them KnownPeers = {127.0.0.1} in their lsl_api.cfg.",
                QUERY_PORT, error.strerror,
            )  # fmt: skip
    if selector.get_map():
        threading.Thread(target=_relay, args=(selector,), name="lsl relay", daemon=True).start()


def _listen(address: str) -> socket.socket:
    listener = socket.socket(type=socket.SOCK_DGRAM)
    try:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # every outlet shares it
        if sys.platform == "darwin":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
        listener.bind((address, QUERY_PORT))
    except OSError:
        listener.close()
        raise
    listener.setblocking(False)
    for group in GROUPS if address != LOOPBACK else ():
        with suppress(OSError):  # there may be no network
            request = socket.inet_aton(group) + socket.inet_aton(address)
            listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, request)
    return listener


def _relay(selector: selectors.BaseSelector) -> None:
    sender, last = socket.socket(type=socket.SOCK_DGRAM), (b"", 0.0)
    while True:
        for key, _ in selector.select():
            assert isinstance(key.fileobj, socket.socket)
            try:
                query, (source, _) = key.fileobj.recvfrom(65536)
            except OSError:
                continue
            is_repeat = query == last[0] and time.monotonic() - last[1] < SAME_WAVE_S
            # What a program multicasts on loopback, it also sends to 127.0.0.1.
            is_wanted = key.data == LOOPBACK or (source != LOOPBACK and _is_ours(source))
            if query.startswith(QUERY) and is_wanted and not is_repeat:
                last = query, time.monotonic()
                for port in PORTS:
                    with suppress(OSError):
                        sender.sendto(query, (LOOPBACK, port))


def _is_ours(address: str) -> bool:
    """Only this computer's own addresses can be bound."""
    with socket.socket(type=socket.SOCK_DGRAM) as probe, suppress(OSError):
        probe.bind((address, 0))
        return True
    return False

"""`streamer` in a process of its own, which a test can also end politely on Windows.

Elsewhere it is forked from a server that has done the imports, which saves a second each time.
"""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

WINDOWS = sys.platform == "win32"
PRELOADED = [
    "streamer.cli.run", "streamer.cli.status_line", "streamer.service.daemon.service",
    "streamer.service.web.site", "streamer.aid.pages.routes",
    "streamer.core.click.decoder", "streamer.core.cleaning.spatial.cleaner", "amqtt.broker",
]  # fmt: skip

_context = multiprocessing.get_context("spawn" if WINDOWS else "forkserver")
if not WINDOWS:
    _context.set_forkserver_preload([__name__, *PRELOADED])


class Streamer:
    """It has the methods of a `Popen`. `prelude` is Python that runs first."""

    def __init__(self, words, log, folder, env, prelude=""):
        orders, self._orders = _context.Pipe(duplex=False)
        details = [str(word) for word in words], str(log), str(folder), env, prelude, orders
        self._process = _context.Process(target=_run, args=details)
        self._process.start()
        orders.close()
        self.pid = self._process.pid

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.poll() is None:
            raise subprocess.TimeoutExpired("streamer", timeout)
        self._orders.close()
        return self.poll()

    def send_signal(self, number):
        """Windows sends Ctrl+C to a whole console only, so there the process raises it itself."""
        with suppress(OSError):
            if self.poll() is None:
                self._orders.send(number) if WINDOWS else os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGBREAK if WINDOWS else signal.SIGTERM)

    def kill(self):
        self._process.kill()


def _raise_when_told(orders):
    with suppress(EOFError, OSError):
        while True:
            signal.raise_signal(orders.recv())


def _run(words, log, folder, env, prelude, orders):
    os.environ.clear()
    os.environ.update(env)
    os.chdir(folder)
    file = os.open(log, os.O_WRONLY | os.O_APPEND)
    for number, name in ((1, "stdout"), (2, "stderr")):
        os.dup2(file, number)
        setattr(sys, name, open(number, "w", buffering=1, encoding="utf-8", closefd=False))  # noqa: SIM115
    if WINDOWS:
        threading.Thread(target=_raise_when_told, args=(orders,), daemon=True).start()
    exec(prelude, {})
    from streamer.cli import main

    sys.argv = ["streamer", *words]
    main()

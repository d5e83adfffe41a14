"""Keeping the chosen board's process running, through crashes and unplugging."""

import logging
import math
import multiprocessing
import threading
import time
from importlib.util import find_spec
from multiprocessing.connection import Connection

from streamer.base.errors import StreamerError
from streamer.edges.boards.choice import BoardChoice
from streamer.edges.boards.ports import check_port
from streamer.edges.boards.publisher import EXIT_S, publish

log = logging.getLogger(__name__)

POLL_S = 0.1
LOOK_S, RETRY_S = 0.5, 2.0  # for a port; after a session that failed
HUNG_POLLS = round(60 / POLL_S)  # a Bluetooth search alone can take 15 s
WARNING_LASTS_S = 10.0


def check_installed() -> None:
    if not find_spec("brainflow"):
        raise StreamerError(
            "A board needs BrainFlow. Install streamer with its boards extra: "
            "pip install '.[boards]'."
        )


class BoardKeeper:
    """Each session has a new process, since a driver that has lost its device is not sound."""

    def __init__(self, choice: BoardChoice) -> None:
        self.choice = choice
        self.is_open = False
        self.problem: str | None = None
        self.lost = 0
        self._lost_at = -math.inf
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._keep, name="board", daemon=True)
        self._thread.start()

    @property
    def warning(self) -> str | None:
        if self.problem or time.monotonic() - self._lost_at > WARNING_LASTS_S:
            return self.problem
        return (
            f"The {self.choice.board.title} is losing samples: {self.lost} so far. Bring "
            "its receiver nearer, and check its battery."
        )

    def close(self) -> None:
        """It blocks until the process has ended."""
        self._stop.set()
        self._thread.join()

    def _keep(self) -> None:
        while not self._stop.is_set():
            pause_s = LOOK_S
            try:
                check_installed()
                self._check_port()
                pause_s = RETRY_S
                self._run_session()
            except StreamerError as error:
                self._complain(str(error))
            except Exception as error:
                self._complain(f"Cannot start the board's process: {error!r}. Trying again.")
            self._stop.wait(pause_s)

    def _check_port(self) -> None:
        if self.choice.board.has_port:
            check_port(self.choice.port)

    def _run_session(self) -> None:
        context = multiprocessing.get_context("spawn")  # forking would copy liblsl's locks
        news, far_end = context.Pipe()
        process = context.Process(target=publish, args=(self.choice, far_end), daemon=True)
        with far_end:
            process.start()
        try:
            with news:
                self._listen(news)
        except (EOFError, OSError):
            self._check_port()
            raise StreamerError(
                f"BrainFlow's driver for the {self.choice.board.title} has crashed, and is being "
                "started again. If that goes on, upgrade brainflow."
            ) from None
        finally:
            self.is_open = False
            process.join(EXIT_S)
            process.kill()
            process.join()

    def _listen(self, news: Connection) -> None:
        empty_polls = 0
        while not self._stop.is_set():
            self._check_port()  # a driver does not say that its dongle has gone
            empty_polls = 0 if news.poll(POLL_S) else empty_polls + 1
            if empty_polls > HUNG_POLLS:
                raise StreamerError(
                    f"BrainFlow's driver for the {self.choice.board.title} hangs, and is being "
                    "started again. Switch the board off and on."
                )
            if not empty_polls:
                self._take(news.recv())

    def _take(self, message: int | str) -> None:
        if isinstance(message, str):
            raise StreamerError(message)
        if not self.is_open:
            log.info("Publishing the %s as %s-raw.", self.choice.board.title, self.choice.name)
        self.is_open, self.problem = True, None
        if message:
            was_losing = self.warning
            self.lost, self._lost_at = self.lost + message, time.monotonic()
            if not was_losing:
                log.warning("%s", self.warning)

    def _complain(self, problem: str) -> None:
        if problem != self.problem and not self._stop.is_set():
            log.warning("%s", problem)
        self.problem = problem

import signal
import threading

from streamer.base.system.shutdown import on_signals
from tests.support import PATIENCE_S


def test_a_signal_stops_a_main_thread_that_holds_the_lock_of_its_stop():
    lock, stopped = threading.Lock(), threading.Event()

    def stop():
        if lock.acquire(timeout=PATIENCE_S):
            stopped.set()

    with on_signals(stop), lock:
        signal.raise_signal(signal.SIGINT)
    assert stopped.wait(PATIENCE_S)

"""The clean stream again, alone in an LSL session of its own.

Older BCI2000 versions take the first stream of type EEG that they see. In this session that can
only be ours. liblsl allows one session a process, hence the child process.
"""

import asyncio
import logging
import multiprocessing
import signal
from contextlib import suppress
from multiprocessing.connection import Connection

from streamer.base.settings.config import Config
from streamer.edges.lsl.outlets import clean_outlet
from streamer.edges.lsl.scope import join_session
from streamer.service.outputs.bus import Bus, PublishedHop

log = logging.getLogger(__name__)


async def mirror_clean_stream(bus: Bus, config: Config) -> None:
    context = multiprocessing.get_context("spawn")
    far_end, pipe = context.Pipe(duplex=False)
    arguments = (far_end, config.name, config.network, config.bci2000_session)
    child = context.Process(target=_publish, args=arguments, daemon=True)
    with bus.subscribe(PublishedHop, name="bci2000 session") as hops:
        child.start()
        far_end.close()
        log.info(
            "Also publishing %s-clean in the LSL session %r.", config.name, config.bci2000_session
        )
        try:
            async for hop in hops:
                await asyncio.to_thread(
                    pipe.send, (hop.signal_format, hop.result.clean, hop.result.times)
                )
        finally:
            child.kill()
            child.join()
            pipe.close()


def _publish(pipe: Connection, name: str, network: bool, session: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches us too; the daemon ends us
    join_session(network, session)
    shape = outlet = None
    with suppress(EOFError):
        while True:
            signal_format, samples, times = pipe.recv()
            if not outlet or shape != signal_format.shape:
                shape, outlet = signal_format.shape, clean_outlet(name, signal_format)
            outlet.push_chunk(samples, times.tolist())

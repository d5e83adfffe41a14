"""The embedded MQTT broker, on loopback."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from amqtt.broker import Broker
from amqtt.errors import BrokerError

from streamer.base.errors import StreamerError
from streamer.service.outputs.broker import LOOPBACK, PORTS, Address, free_port, is_free

log = logging.getLogger(__name__)

SHUTDOWN_S = 0.5
STUCK_S = 5


def _bounded(broker: Broker) -> Broker:
    """amqtt queues without limit for a subscriber that stops reading, so hang up on those."""
    serve = broker.stream_connected

    async def watched(
        reader: asyncio.StreamReader, writer: asyncio.StreamWriter, listener_name: str
    ) -> None:
        watch = asyncio.create_task(_abort_if_stuck(writer.transport))
        try:
            await serve(reader, writer, listener_name)
        finally:
            watch.cancel()

    broker.stream_connected = watched
    return broker


def _discreet(broker: Broker) -> Broker:
    """amqtt sends a new client the retained messages of everybody's subscriptions."""
    send = broker._publish_retained_messages_for_subscription

    async def if_subscribed(subscription: tuple[str, int], session: object) -> None:
        if any(own is session for own, _ in broker._subscriptions.get(subscription[0], ())):
            await send(subscription, session)

    broker._publish_retained_messages_for_subscription = if_subscribed
    return broker


async def _abort_if_stuck(transport: asyncio.WriteTransport) -> None:
    stuck_for = 0
    while stuck_for < STUCK_S:
        await asyncio.sleep(1)
        stuck_for = stuck_for + 1 if transport.get_write_buffer_size() else 0
    log.warning("Disconnected an MQTT subscriber that does not keep up.")
    transport.abort()


@asynccontextmanager
async def embedded_broker() -> AsyncIterator[Address]:
    for name in ("amqtt", "transitions"):  # they log every client that leaves as an error
        logging.getLogger(name).setLevel(logging.CRITICAL)
    usual = PORTS["mqtt"]
    # amqtt binds with SO_REUSEADDR, with which Windows lets it share a port that is taken.
    for port in (*[usual] * is_free(usual), free_port(), free_port()):
        broker = Broker(
            {
                "listeners": {"default": {"type": "tcp", "bind": f"{LOOPBACK}:{port}"}},
                "plugins": {
                    "amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}
                },
            }
        )
        with suppress(BrokerError):
            await _discreet(_bounded(broker)).start()
            break
    else:
        raise StreamerError("The embedded broker cannot open a port. Use --mqtt off or a URL.")
    if port != usual:
        log.warning("Port %d is taken, so the embedded broker uses port %d.", usual, port)
    try:
        yield Address(LOOPBACK, port)
    finally:
        with suppress(TimeoutError):
            await asyncio.wait_for(broker.shutdown(), SHUTDOWN_S)

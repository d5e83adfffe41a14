"""Publishing to an MQTT broker that may be absent, restart or refuse us."""

import asyncio
import logging
import math
import socket
from collections import deque
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import suppress
from functools import partial
from typing import Any

import aiomqtt
from pydantic import ValidationError

from streamer.base.errors import StreamerError
from streamer.base.events import withheld
from streamer.base.settings.config import Config
from streamer.edges.timebase.clock import now
from streamer.service.outputs import payloads
from streamer.service.outputs.broker import Address
from streamer.service.outputs.bus import Bus, PublishedHop, Subscription
from streamer.service.outputs.payloads import (
    Attention,
    Click,
    Command,
    Info,
    KeySelected,
    Reply,
    Status,
    to_json,
)

log = logging.getLogger(__name__)
_quiet_log = logging.getLogger(f"{__name__}.client")
_quiet_log.disabled = True

RETRY_S = 1.0
TIMEOUT_S = 3.0
GOODBYE_S = 0.5
KEEPALIVE_S = 10
MAX_COMMAND_BYTES = 1024
QUEUE_SIZE = 1024
WAITING_CALLS = 20
_OFFLINE = to_json(Status(state="offline"))


def open_client(address: Address, will: aiomqtt.Will | None = None) -> aiomqtt.Client:
    return aiomqtt.Client(
        address.host,
        address.port,
        username=address.user,
        password=address.password,
        tls_context=address.tls,
        will=will,
        keepalive=KEEPALIVE_S,
        timeout=TIMEOUT_S,
        logger=_quiet_log,
        max_queued_incoming_messages=16,
        socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],  # Nagle would add 40 ms
    )


def explain(error: BaseException, address: Address) -> str:
    text = str(error).lower()
    if "authori" in text or "password" in text:
        return f"{address} refused the user name or password. Check mqtt_user and mqtt_password."
    if "certificate" in text:
        reason = text.partition("failed: ")[2].partition(" (")[0].rstrip(".") or "it is not valid"
        return (
            f"The certificate of {address} is not trusted: {reason}. Check the host name, and "
            "give the broker's certificate authority with --mqtt-ca."
        )
    return (
        f"No MQTT connection to {address} ({str(error).rstrip('.')}). Check that the broker runs "
        f"there, {'with' if address.tls else 'without'} TLS."
    )


async def _until_one_fails(*jobs: Coroutine[Any, Any, None]) -> None:
    """Not a TaskGroup: on Python 3.11 that leaves its caller looking cancelled."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        await asyncio.gather(*tasks)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


def _report_unless_mqtt(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """aiomqtt can leave a lost connection's error in a future that nobody awaits."""
    if not isinstance(context.get("exception"), aiomqtt.MqttError):
        loop.default_exception_handler(context)


class MqttOutput:
    def __init__(
        self, config: Config, address: Address, bus: Bus, obey: Callable[[Command], Awaitable[None]]
    ) -> None:
        self._config, self._address, self._bus, self._obey = config, address, bus, obey
        self._retained: dict[str, str] = {}
        self._calls: deque[Attention] = deque(maxlen=WAITING_CALLS)  # until the broker has them

    async def run(self) -> None:
        """Keep connecting until cancelled."""
        asyncio.get_running_loop().set_exception_handler(_report_unless_mqtt)
        kinds = (PublishedHop, Click, KeySelected, Attention, Status, Info)
        with self._bus.subscribe(*kinds, name="mqtt", size=QUEUE_SIZE) as queue:
            queue.state = "connecting"
            while True:
                try:
                    await self._connect_and_publish(queue)
                except aiomqtt.MqttError as error:
                    problem = explain(error, self._address)
                    if problem != queue.state:
                        log.warning("%s LSL carries on, and MQTT keeps trying.", problem)
                    queue.state = problem
                if (task := asyncio.current_task()) and task.cancelling():
                    return  # the goodbye failed, and its error replaced the cancellation
                await asyncio.sleep(RETRY_S)
                self._discard_backlog(queue)

    async def _connect_and_publish(self, queue: Subscription) -> None:
        will = aiomqtt.Will(self._topic("status"), _OFFLINE, qos=1, retain=True)
        async with open_client(self._address, will) as client:
            log.info("Publishing to %s, under %s/.", self._address, self._config.name)
            if queue.state != "connecting":
                self._discard_backlog(queue)
            queue.state = "connected"
            try:
                await _until_one_fails(self._publish_all(client, queue), self._listen(client))
            except asyncio.CancelledError:
                with suppress(aiomqtt.MqttError, TimeoutError):
                    await asyncio.wait_for(self._say_goodbye(client, queue), GOODBYE_S)
                raise

    def _discard_backlog(self, queue: Subscription) -> None:
        """Old signal and clicks are of no use to anyone; calls and retained topics still are."""
        for message in queue.take_all():
            if isinstance(message, Status | Info):
                self._remember(message)
            elif isinstance(message, Attention):
                self._calls.append(message)
            else:
                queue.dropped += 1

    def _remember(self, message: Status | Info) -> str:
        topic = type(message).__name__.lower()
        self._retained[topic] = to_json(message)
        return topic

    async def _publish_all(self, client: aiomqtt.Client, queue: Subscription) -> None:
        for topic, payload in list(self._retained.items()):
            await client.publish(self._topic(topic), payload, qos=1, retain=True)
        await self._publish_calls(client)
        async for message in queue:
            await self._publish(client, message, queue)

    async def _publish_calls(self, client: aiomqtt.Client) -> None:
        while self._calls:
            payload = to_json(self._calls[0])
            await client.publish(self._topic("attention"), payload, qos=1, timeout=math.inf)
            self._calls.popleft()

    async def _say_goodbye(self, client: aiomqtt.Client, queue: Subscription) -> None:
        await client.publish(self._topic("status"), _OFFLINE, qos=1, retain=True)
        for message in queue.take_all():
            if isinstance(message, PublishedHop | Attention):
                await self._publish(client, message, queue)

    async def _publish(self, client: aiomqtt.Client, message: object, queue: Subscription) -> None:
        # A time limit would take our own freeze for the broker's. The keepalive notices a dead one.
        publish = partial(client.publish, timeout=math.inf)
        match message:
            case Click() if not message.is_fresh:
                queue.dropped += 1
            case Click():
                await publish(self._topic("click"), to_json(message), qos=1)
            case KeySelected():
                await publish(self._topic("selection"), to_json(message), qos=1)
            case Attention():
                self._calls.append(message)
                await self._publish_calls(client)
            case Status() | Info():
                topic = self._remember(message)
                await publish(self._topic(topic), self._retained[topic], retain=True)
            case PublishedHop():
                for topic, payload in self._hop_payloads(message):
                    await publish(self._topic(topic), payload)

    def _hop_payloads(self, hop: PublishedHop) -> list[tuple[str, bytes | str]]:
        result, form = hop.result, self._config.mqtt_eeg
        decisions = result.decisions if now() <= hop.expires else map(withheld, result.decisions)
        parts: list[tuple[str, bytes | str]] = [
            *(("decision", to_json(payloads.decision_line(decision))) for decision in decisions),
            *(("event", to_json(payloads.event_line(event))) for event in result.events),
        ]
        if form != "off":
            parts.append(("eeg", payloads.encode_eeg(hop.seq, result, binary=form == "binary")))
        return parts

    async def _listen(self, client: aiomqtt.Client) -> None:
        """Answer commands. Even with none enabled, this is what notices a lost connection."""
        if self._config.mqtt_commands:
            await client.subscribe(self._topic("command"), qos=1)
        async for message in client.messages:
            # amqtt also sends others' retained topics. An empty one only clears a retained command.
            if message.payload and message.topic.matches(self._topic("command")):
                reply = await self._answer(message.payload, message.retain)
                await client.publish(self._topic("reply"), to_json(reply), qos=1)

    async def _answer(self, payload: bytes, retained: bool) -> Reply:
        if len(payload) > MAX_COMMAND_BYTES:
            return Reply(ok=False, error=f"A command may have {MAX_COMMAND_BYTES} bytes at most.")
        try:
            command = Command.model_validate_json(payload)
        except ValidationError as error:
            first = error.errors()[0]
            return Reply(ok=False, error=": ".join([*map(str, first["loc"]), first["msg"]]))
        if retained:
            return Reply(
                ok=False,
                id=command.id,
                error="Retained commands are ignored. Send it again without the flag.",
            )
        try:
            await self._obey(command)
        except StreamerError as error:
            return Reply(ok=False, id=command.id, error=str(error))
        return Reply(ok=True, id=command.id)

    def _topic(self, leaf: str) -> str:
        return f"{self._config.name}/{leaf}"

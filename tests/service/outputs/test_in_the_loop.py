"""The bus and the MQTT output, in the event loop that the daemon uses."""

import asyncio
import json
import selectors
import socket
from contextlib import asynccontextmanager

from streamer.base.settings.config import Config
from streamer.base.system.event_loop import ForgivingSelector
from streamer.service.outputs.broker import Address
from streamer.service.outputs.bus import Bus
from streamer.service.outputs.embedded import embedded_broker
from streamer.service.outputs.mqtt import MqttOutput, open_client
from streamer.service.outputs.payloads import Attention, Click, Status
from tests.support import PATIENCE_S


async def eventually(condition):
    async with asyncio.timeout(PATIENCE_S):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.02)


@asynccontextmanager
async def publishing(address, bus, obey=None, **settings):
    task = asyncio.create_task(MqttOutput(Config(**settings), address, bus, obey).run())
    await eventually(lambda: bus.subscriptions)
    yield next(iter(bus.subscriptions))
    task.cancel()
    await asyncio.wait([task])


async def heard(client, topic):
    async with asyncio.timeout(PATIENCE_S):
        async for message in client.messages:
            if message.topic.matches(topic):
                return json.loads(message.payload)
    return None


async def test_a_slow_subscriber_loses_its_oldest_messages_and_nobody_elses():
    bus = Bus()
    with bus.subscribe(int, size=2) as slow, bus.subscribe(int, str) as quick:
        waiting = asyncio.create_task(anext(quick))
        await asyncio.sleep(0)
        bus.publish(1, "a", 2, 3, 4.0)
        assert [await waiting, *quick.take_all()] == [1, "a", 2, 3]
        assert ([await anext(slow), await anext(slow)], slow.dropped) == ([2, 3], 1)
    assert not bus.subscriptions


async def test_a_call_waits_for_a_broker_that_is_away_and_a_click_does_not(mosquitto, monkeypatch):
    bus, address = Bus(), Address("127.0.0.1", mosquitto.port)
    listening = asyncio.Event()
    connect = MqttOutput._connect_and_publish

    async def once_somebody_listens(output, queue):
        if queue.state != "connecting":
            await listening.wait()
        await connect(output, queue)

    monkeypatch.setattr(MqttOutput, "_connect_and_publish", once_somebody_listens)
    async with publishing(address, bus) as queue:
        await eventually(lambda: "No MQTT connection" in queue.state)
        bus.publish(
            Click(id="1", t=0, unix_time=0), Attention(id="2", calling=True, t=0, unix_time=0)
        )
        await asyncio.to_thread(mosquitto.start)
        async with open_client(address) as client:
            await client.subscribe("streamer/#", qos=1)
            listening.set()
            assert (await heard(client, "streamer/#"))["id"] == "2"
        assert queue.dropped == 1


async def test_the_embedded_brokers_other_topics_are_not_taken_for_commands():
    bus, obeyed = Bus(), []

    async def obey(command):
        obeyed.append(command.command)

    async with embedded_broker() as address, open_client(address) as client:
        await client.subscribe("streamer/#")
        await client.publish("streamer/info", '{"command": "resume"}', retain=True)
        async with publishing(address, bus, obey, mqtt_commands=True):
            bus.publish(Status(state="waiting"))
            await heard(client, "streamer/status")
            await client.publish("streamer/command", '{"command": "pause", "id": "1"}')
            assert await heard(client, "streamer/reply") == {"ok": True, "id": "1", "error": None}
    assert obeyed == ["pause"]


def test_a_closed_socket_does_not_end_the_loop_that_windows_has():
    live, other = socket.socketpair()
    with ForgivingSelector() as selector, live, other:
        with socket.socket() as closed:
            selector.register(closed.fileno(), selectors.EVENT_READ)
        selector.register(live, selectors.EVENT_READ)
        other.send(b"x")
        ready = selector.select(PATIENCE_S) or selector.select(PATIENCE_S)
        assert [key.fileobj for key, _ in ready] == [live]

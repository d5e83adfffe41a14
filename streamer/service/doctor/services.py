"""Checks of the broker, the ports and the desktop."""

import asyncio
from collections.abc import Iterator

import aiomqtt

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.settings.web_access import checked_token
from streamer.base.system.event_loop import new_loop
from streamer.service.doctor.finding import Finding
from streamer.service.outputs.broker import PORTS, Address, is_free, mqtt_mode, parse_address
from streamer.service.outputs.keypress import make_presser
from streamer.service.outputs.mqtt import explain, open_client


def check_services(config: Config) -> Iterator[Finding]:
    for topic, check in {"broker": _broker, "pages": _pages, "key press": _press}.items():
        try:
            yield from check(config)
        except StreamerError as error:
            yield Finding("FAIL", topic, str(error))


def _broker(config: Config) -> Iterator[Finding]:
    mode, port = mqtt_mode(config), PORTS["mqtt"]
    if mode == "external":
        address = parse_address(config)
        with asyncio.Runner(loop_factory=new_loop) as runner:
            runner.run(_connect(address))
        yield Finding("ok", "broker", f"{address} accepts us.")
    elif mode == "embedded" and not is_free(port):
        yield Finding(
            "warn",
            "broker",
            f"Port {port} is taken, so the embedded broker would use another. If a broker is "
            f"there, use it: --mqtt mqtt://127.0.0.1:{port}.",
        )
    elif mode == "embedded":
        yield Finding("ok", "broker", f"Port {port} is free for the embedded broker.")


async def _connect(address: Address) -> None:
    try:
        async with open_client(address):
            pass
    except aiomqtt.MqttError as error:
        raise StreamerError(explain(error, address)) from None


def _pages(config: Config) -> Iterator[Finding]:
    if config.web == "off":
        return
    checked_token(config)
    if is_free(config.web, config.web_host):
        yield Finding("ok", "pages", f"Port {config.web} is free.")
    else:
        yield Finding(
            "FAIL" if "web" in config.given() else "warn",
            "pages",
            f"Port {config.web} on {config.web_host} is not available. Stop what uses it (perhaps "
            "streamer itself), or choose another with --web.",
        )


def _press(config: Config) -> Iterator[Finding]:
    if config.press:
        make_presser(config.press)
        yield Finding("ok", "key press", f"The desktop can be sent {config.press}.")

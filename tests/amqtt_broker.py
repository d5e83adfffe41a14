"""A real MQTT broker on the given port, for computers that have no Mosquitto."""

import asyncio
import logging
import sys

from amqtt.broker import Broker


async def serve(port):
    listener = {"type": "tcp", "bind": f"127.0.0.1:{port}"}
    plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    await Broker({"listeners": {"default": listener}, "plugins": plugins}).start()
    print("amqtt is running", flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    logging.disable()
    asyncio.run(serve(sys.argv[1]))

"""Which MQTT broker to use."""

import socket
import ssl
import sys
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config

LOOPBACK = "127.0.0.1"
PORTS = {"mqtt": 1883, "mqtts": 8883}
ANSWER_S = 0.1


@dataclass(frozen=True)
class Address:
    host: str
    port: int
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


def mqtt_mode(config: Config) -> str:
    """`embedded`, `off` or `external`."""
    word = config.mqtt.get_secret_value().strip().lower()
    return word if word in ("embedded", "off") else "external"


def parse_address(config: Config) -> Address:
    try:
        url = urlsplit(config.mqtt.get_secret_value())
        host, port = url.hostname, url.port or PORTS[url.scheme]
        if not host or url.scheme not in PORTS or url.path.strip("/") or url.query or url.fragment:
            raise ValueError
    except (ValueError, KeyError):
        # The value is not repeated, since it may hold a password.
        raise StreamerError(
            "The setting mqtt must be embedded, off, or mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT]. "
            "Give a password that has special characters in STREAMER_MQTT_PASSWORD."
        ) from None
    password = config.mqtt_password.get_secret_value() if config.mqtt_password else None
    return Address(
        host,
        port,
        config.mqtt_user or (url.username and unquote(url.username)),
        password or (url.password and unquote(url.password)),
        _tls(config) if url.scheme == "mqtts" else None,
    )


def _tls(config: Config) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=config.mqtt_ca)
    except OSError as error:
        raise StreamerError(
            f"Cannot load the certificate authority {config.mqtt_ca}: {error.strerror}. "
            "Give a PEM file with --mqtt-ca."
        ) from None
    if config.mqtt_ca:  # one made as Mosquitto's manual says lacks a field that Python 3.13 wants
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def is_free(port: int, host: str = LOOPBACK) -> bool:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        socket.create_server((host, port), family=family).close()
        if sys.platform != "linux" and port:
            # There, one address can be bound though another program listens on all of them.
            with socket.socket(family) as probe:
                probe.settimeout(ANSWER_S)
                return probe.connect_ex((host, port)) != 0
    except OSError:
        return False
    return True


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as server:
        return int(server.getsockname()[1])

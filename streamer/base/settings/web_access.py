"""Which addresses the pages may be served on, and with what token."""

import ipaddress

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config

MIN_TOKEN_CHARS = 16


def address_of(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = address_of(host)
    return address.is_loopback if address else host == "localhost"


def checked_token(config: Config) -> str:
    """Empty if none is set, and none is needed."""
    token = config.web_token.get_secret_value() if config.web_token else ""
    if (token or not is_loopback(config.web_host)) and len(token) < MIN_TOKEN_CHARS:
        raise StreamerError(
            f"Serving the pages on {config.web_host} needs a token of at least "
            f"{MIN_TOKEN_CHARS} characters. Set STREAMER_WEB_TOKEN to a long random text."
        )
    return token

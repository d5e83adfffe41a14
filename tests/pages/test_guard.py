"""Who may connect to our own server, and what they may send."""

import http.client
import json
import socket

import numpy as np
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

from streamer import StreamerError
from streamer.base.settings.config import Config
from streamer.service.web.guard import Guard
from tests.rig import HURRIED, page_url
from tests.support import PATIENCE_S, until

TOKEN = "0123456789abcdef"
UPGRADE = (
    "GET /ws/dashboard HTTP/1.1\r\nHost: 127.0.0.1\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
    "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n"
)


def serve(start, name, **options):
    daemon = start("run", "--name", name, "--mqtt", "off", "--web", 0, **options)
    return int(page_url(daemon).rpartition(":")[2])


def get(port, path="/", **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port)
    connection.request("GET", path, headers=headers)
    response = connection.getresponse()
    response.read()
    connection.close()
    return response


def websocket(port, page="keyboard", **options):
    return connect(
        f"ws://127.0.0.1:{port}/ws/{page}", proxy=None, open_timeout=PATIENCE_S, **options
    )


def drain(client):
    while True:
        client.recv(PATIENCE_S)


def test_foreign_origins_and_hosts_and_abuse_are_refused(start, name):
    port = serve(start, name)
    assert "frame-ancestors 'none'" in get(port).getheader("Content-Security-Policy")
    assert get(port, Host=f"localhost:{port}", Origin=f"http://localhost:{port}").status == 200
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "other.example"},
    ):
        assert get(port, **headers).status == get(port, "/metrics", **headers).status == 403
    with pytest.raises(InvalidStatus, match="403"):
        websocket(port, origin="http://other.example")

    with websocket(port, "dashboard") as client:
        for bad in (
            "{",
            '{"type":"control","name":"dwell","value":9}',
            '{"type":"control","name":"method"}',
            '{"type":"pointer","x":NaN,"y":0}',
        ):
            client.send(bad)
            until(lambda: json.loads(client.recv(PATIENCE_S))["type"] == "error")
        client.send(" " * 5000)
        with pytest.raises(ConnectionClosed, match="1009"):
            drain(client)

    def flood(client):
        for _ in range(5000):
            client.send('{"type":"switch"}')
        drain(client)

    with websocket(port) as client, pytest.raises(ConnectionClosed):
        flood(client)
    assert get(port).status == 200


def test_a_token_guards_everything_but_health(start, name):
    port = serve(start, name, env={"STREAMER_WEB_TOKEN": TOKEN})
    assert [get(port, path).status for path in ("/", "/metrics", "/?token=wrong", "/healthz")] == [
        401,
        401,
        401,
        200,
    ]
    with pytest.raises(InvalidStatus, match="401"):
        websocket(port)
    assert get(port, "/metrics", Authorization=f"Bearer {TOKEN}").status == 200
    login = get(port, f"/keyboard?token={TOKEN}")
    assert login.getheader("Location") == "/keyboard"
    assert get(port, Cookie=login.getheader("Set-Cookie").partition(";")[0]).status == 200


@pytest.mark.parametrize("token", [None, "short"])
def test_any_other_bind_needs_a_token(token):
    with pytest.raises(StreamerError, match="STREAMER_WEB_TOKEN"):
        Guard(Config(web_host="0.0.0.0", web_token=token))


def test_a_stalled_browser_loses_only_its_own_messages(rig):
    port = int(
        page_url(rig.run("--method", "none", "--set", "mqtt_eeg=off", *HURRIED, web=0)).rpartition(
            ":"
        )[2]
    )
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", port))
        stalled.sendall(UPGRADE.encode())
        feeder = rig.feeder(labels=[f"E{i}" for i in range(128)])
        second = np.random.default_rng(0).normal(0, 10, (250, 128))
        feeder.push(second)
        clean = rig.listen("clean")

        def flows_while_the_browser_drops():
            feeder.push(np.tile(second, (4, 1)))
            until(lambda: clean.pull().times[-1:] == [feeder.times[-1]], "LSL")
            clean.samples.clear()
            return rig.mqtt["status"][-1]["outputs"].get("web", {}).get("dropped")

        until(flows_while_the_browser_drops)
    np.testing.assert_array_equal(clean.times, feeder.times[-len(clean.times) :])

"""A program written against a release keeps working. Never take a line out of `released.txt`."""

import re
import urllib.request
from pathlib import Path

import pylsl

from streamer import Settings
from streamer.base.events import Block
from tests.compatibility.surface import surface
from tests.rig import page_url
from tests.signals import eeg

RELEASED = Path(__file__).with_name("released.txt").read_text().splitlines()
BLOCKS = "calibrating,gap,bad channel,artefact,paused,wrong rate,overload,stale"
METHODS = "aswtd,aswtd-spatial,spectral-subtraction,wavelet-shrinkage,none"
STREAMS = {
    "clean": ("EEG", "float32", 15),
    "clicks": ("Markers", "string", 1),
    "codes": ("Markers", "int32", 1),
    "control": ("Control", "float32", 5),
}
ROUTES = (
    "/", "/keyboard", "/train", "/setup", "/gaze", "/speller", "/type", "/healthz",
    "/healthz?ready", "/metrics",
)  # fmt: skip
METRICS = (
    "latency_seconds lag_seconds artefact_ratio poor_channels state gaps_total reconnects_total "
    "clicks_total withheld_clicks_total dropped_total"
)


def test_names_arguments_flags_settings_and_topics_are_all_still_there():
    assert len(RELEASED) > 500
    assert sorted(set(RELEASED) - set(surface())) == []


def test_no_released_call_has_gained_an_argument_that_it_must_be_given():
    now, released = surface(), {line.split()[1] for line in RELEASED if line.startswith("argument")}
    added = [line.split()[1:3] for line in set(now) - set(RELEASED) if line.startswith("argument")]
    assert [a for a in added if a[0] in released and f"optional {' '.join(a)}" not in now] == []


def test_the_published_words_keep_their_spelling():
    assert set(BLOCKS.split(",")) <= set(Block)
    assert Settings(method=METHODS).method == METHODS


def test_streams_routes_and_metrics_are_all_still_there(rig):
    url = page_url(rig.run(web=0))
    feeder = rig.feeder()
    feeder.push(eeg(5))
    rig.mqtt.state("running")
    browser, pages = urllib.request.build_opener(urllib.request.ProxyHandler({})), {}
    for route in ROUTES:
        feeder.push(eeg(0.2))
        with browser.open(url + route) as answer:
            pages[route] = answer.read().decode()
    assert set(METRICS.split()) <= set(re.findall(r"# TYPE streamer_(\w+)", pages["/metrics"]))
    for role, (kind, values, count) in STREAMS.items():
        info = rig.listen(role).info
        found = info.type(), info.channel_format(), info.channel_count()
        assert found == (kind, getattr(pylsl, f"cf_{values}"), count)

"""Checks of liblsl, the visible streams and the EEG itself."""

import time
from collections.abc import Iterator

import numpy as np

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.core.pipeline.core import Pipeline
from streamer.edges.boards.choice import wanted_stream
from streamer.edges.lsl.discovery import Found, StreamResolver
from streamer.edges.lsl.inlet import Inlet, SourceLostError
from streamer.edges.lsl.outlets import own_prefix
from streamer.edges.lsl.source import RATE_PROBE_S, Probe, Source
from streamer.edges.sources.choice import answers_to, choose_eeg
from streamer.edges.sources.description import Description
from streamer.edges.sources.signal_format import SignalFormat, check_size
from streamer.edges.sources.units import unit_name
from streamer.edges.spec import PipelineSpec
from streamer.edges.timebase.base import TimeBase
from streamer.service.doctor.finding import Finding

LISTEN_S = 3.0


def check_streams(config: Config, resolver: StreamResolver, scope: str) -> Iterator[Finding]:
    visible = resolver.streams()
    streams = [found.description for found in visible]
    listing = "".join(f"\n{stream}" for stream in sorted(streams, key=str))
    yield Finding(
        "ok" if visible else "warn", "streams", f"{len(visible)} seen, looking {scope}.{listing}"
    )
    yield from _check_bci2000(config, streams)
    yield from check_inputs(config, visible)


def check_inputs(
    config: Config, visible: list[Found], spec: PipelineSpec | None = None
) -> Iterator[Finding]:
    """The eye tracker and the EEG. It listens for a few seconds."""
    yield from _check_gaze(config, [found.description for found in visible])
    sources = [
        f for f in visible if not f.description.source_id.startswith(own_prefix(config.name))
    ]
    try:
        spec = spec or PipelineSpec.load(config)
        index = choose_eeg([found.description for found in sources], wanted_stream(config))
        if index is None and config.board:
            raise StreamerError("None comes until the board is open.")
        if index is None:
            wanted = f"stream named {config.stream!r}" if config.stream else "EEG stream"
            raise StreamerError(
                f"No {wanted}. Start the amplifier's LSL app. If it runs on another computer, pass "
                "--network, and open ports 16571 to 16604 (UDP and TCP) in both firewalls."
            )
        yield from _check_eeg(sources[index], spec, config)
    except StreamerError as error:
        yield Finding("FAIL", "EEG", str(error))
    except SourceLostError:
        yield Finding(
            "FAIL",
            "EEG",
            "The stream is announced but cannot be read. Restart its app, and open TCP ports "
            "16572 to 16604 on its computer.",
        )


def _check_bci2000(config: Config, streams: list[Description]) -> Iterator[Finding]:
    rivals = [s.name for s in streams if s.type == "EEG" and s.name != f"{config.name}-clean"]
    if rivals and not config.bci2000_session:
        yield Finding(
            "warn",
            "BCI2000",
            f"If you use an older BCI2000, it takes the first stream of type EEG, which may be "
            f"{rivals[0]!r} and not {config.name}-clean. Run with --bci2000-session bci2000, and "
            "put deploy/bci2000/lsl_api.cfg in BCI2000's prog folder.",
        )


def _check_gaze(config: Config, streams: list[Description]) -> Iterator[Finding]:
    if config.gaze not in (None, "pointer"):
        if any(answers_to(stream, config.gaze or "") for stream in streams):
            yield Finding("ok", "gaze", f"{config.gaze!r} is there.")
        else:
            yield Finding(
                "FAIL", "gaze", f"No stream named {config.gaze!r}. Start the eye tracker's LSL app."
            )


def _check_eeg(found: Found, spec: PipelineSpec, config: Config) -> Iterator[Finding]:
    check_size(found.description, config)
    inlet = Inlet(found)
    try:
        probe = Probe(inlet, config)
        signal_format = _interpret(probe)
        yield Finding(
            "ok", "EEG", f"{inlet.description}, with {len(signal_format.eeg_labels)} EEG channels."
        )
        unit = unit_name(
            signal_format.scale[signal_format.labels.index(signal_format.eeg_labels[0])]
        )
        yield (
            Finding("warn", "unit", signal_format.warnings[0])
            if signal_format.warnings
            else Finding("ok", "unit", f"{unit}.")
        )
        pipeline = spec.pipeline(signal_format)
        if spec.model:
            yield Finding("ok", "model", f"The {spec.model.kind} model fits the stream.")
        timebase = TimeBase(config.clock, config.gap_s)
        yield from _check_signal(Source(probe, signal_format, timebase, config), timebase, pipeline)
    finally:
        inlet.close()


def _interpret(probe: Probe) -> SignalFormat:
    deadline = time.monotonic() + LISTEN_S
    while time.monotonic() < deadline + RATE_PROBE_S * bool(probe.chunks):
        if signal_format := probe.pull(0.2):
            return signal_format
    raise StreamerError("The stream is there but sends nothing. Start acquisition in its app.")


def _check_signal(source: Source, timebase: TimeBase, pipeline: Pipeline) -> Iterator[Finding]:
    deadline, delays, gaps = time.monotonic() + LISTEN_S, [], 0
    while time.monotonic() < deadline:
        samples, times = source.pull(0.2)
        gaps += len(pipeline.process(samples, times).events)
        delays += [source.arrival - timebase.our_time(t) for t in times[-1:]]
    if source.rate_problem:
        yield Finding("FAIL", "rate", source.rate_problem)
    elif gaps:
        yield Finding("warn", "rate", f"{gaps} gaps in {LISTEN_S:g} s. Bring the receiver nearer.")
    else:
        yield Finding("ok", "rate", f"{source.delivered_sfreq or 0:.1f} Hz delivered.")
    delay_s = float(np.median(delays))
    behind_s = timebase.offset_s + delay_s
    if abs(timebase.offset_s) + abs(delay_s) > 0.25:
        yield Finding(
            "warn",
            "clock",
            f"The stamps are {abs(behind_s):,.1f} s {'behind' if behind_s > 0 else 'ahead of'} the "
            "LSL clock. Ahead, or over 1 s behind, they are mapped by arrival. For exact markers, "
            "set the app to use LSL time.",
        )
    else:
        yield Finding(
            "ok", "clock", f"LSL time; samples arrive {1e3 * delay_s:.0f} ms after their stamps."
        )
    if poor := [
        f"{label} ({state})" for label, state in pipeline.quality.items() if state != "good"
    ]:
        yield Finding(
            "warn",
            "channels",
            f"{', '.join(poor)}. Reseat them, or leave them out with --channels.",
        )
    else:
        yield Finding("ok", "channels", "All good.")

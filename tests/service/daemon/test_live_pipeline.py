"""Pipelines are built beforehand, and the running one is untouched until the swap."""

from dataclasses import replace

from streamer import Baseline, Settings
from streamer.edges.sources.description import Channel
from streamer.edges.sources.signal_format import SignalFormat
from streamer.edges.spec import PipelineSpec
from streamer.service.daemon.live_pipeline import LivePipeline
from tests.signals import eeg

CHANNELS = (Channel("C3", "", "eeg"), Channel("C4", "", "eeg"), Channel("Eye", "", "eog"))
FORMAT = SignalFormat(CHANNELS, 250, (1.0,) * 3)
PLAIN = PipelineSpec(Settings(method="none"))


def test_the_old_pipeline_runs_until_the_prepared_one_is_used():
    live, baseline = LivePipeline(PLAIN, None), Baseline(["C3", "C4"], 250, eeg(3, n_channels=2))
    live.serve(FORMAT, must_stay=False)
    old, change = live.pipeline, live.prepare(replace(PLAIN, baseline=baseline), None)
    assert live.pipeline is old
    live.use(change)
    assert live.pipeline is change.ready.pipeline
    assert not live.pipeline.calibrating
    live.start_afresh()
    assert live.pipeline.eog == ("Eye",)


def test_what_was_prepared_gives_way_to_a_later_change():
    live = LivePipeline(PLAIN, None)
    live.expect(FORMAT, must_stay=False)
    assert live.pipeline is None
    live.prepare_retune(reject=True)()
    live.serve(FORMAT, must_stay=False)
    assert live.pipeline.settings.reject
    retune, change = live.prepare_retune(method="aswtd"), live.prepare(PLAIN, None)
    live.serve(replace(FORMAT, sfreq=500), must_stay=False)
    live.use(change)
    retune()
    assert (live.pipeline.sfreq, live.pipeline.settings.method) == (500, "aswtd")

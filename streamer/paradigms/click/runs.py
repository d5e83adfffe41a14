"""Click features of whole recordings, and their division into held-out blocks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from streamer.common.arrays import Flags, Floats, Ints
from streamer.common.events import DecoderInput
from streamer.common.labels import find_channels
from streamer.common.progress import Progress
from streamer.offline.playback import decoder_inputs
from streamer.paradigms.click.pacer import Pacer, step_for
from streamer.paradigms.click.switch import AVERAGE_S
from streamer.paradigms.click.tally import Movements, Trace
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.recording import Recording

N_BLOCKS = 5
GUARD_S = 3.0  # windows this near a held-out block share samples with it


@dataclass(frozen=True)
class Run:
    """One recording, step by step, with its channels in the model's order."""

    hops: list[DecoderInput]
    usable: Flags
    movements: Movements

    @property
    def times(self) -> Floats:
        return np.array([hop.times[-1] for hop in self.hops])


def collect_run(
    recording: Recording,
    spec: PipelineSpec,
    movements: Movements,
    live: Flags,
    keep: Callable[[DecoderInput], DecoderInput],
    progress: Progress,
) -> Run:
    """`keep` reduces each hop to what the recipe needs, since whole windows are large."""
    pipeline = spec.pipeline(recording.signal_format)
    picked = [pipeline.labels[pick] for pick in pipeline.picks]
    order = find_channels(spec.settings.channels, picked, "Training")
    pacer = Pacer(step_for(spec.settings.hop_s), pipeline.sfreq)
    steps = filter(None, map(pacer.add, decoder_inputs(recording, pipeline, progress)))
    hops = [keep(step.pick(order)) for step in steps]
    usable = [not hop.blocked and not (hop.bad_channels & live).any() for hop in hops]
    return Run(hops, np.array(usable), movements)


class Steps:
    """The steps of all runs end to end, cut into contiguous blocks."""

    def __init__(self, runs: Sequence[Run], step_s: float) -> None:
        self.runs, self.step_s = runs, step_s
        self._times = [run.times for run in runs]
        self.usable = np.concatenate([run.usable for run in runs])
        self.rest = self._each(Movements.at_rest) & self.usable
        self._starts = np.cumsum([0, *map(len, self._times)])
        self._onsets: Ints = np.concatenate(
            [
                start + np.searchsorted(times, run.movements.onset)
                for start, times, run in zip(self._starts, self._times, runs, strict=False)
            ]
        )
        moves = [run.movements for run in runs]
        self.hit_span_s = (
            float(np.median(np.concatenate([m.start - m.onset for m in moves]))),
            float(np.median(np.concatenate([m.hit_end - m.onset for m in moves]))),
        )

    def following(self, first_s: float, last_s: float) -> Flags:
        """The usable steps that end this long after a marker."""
        following = self._each(lambda moves, t: moves.following(t, first_s, last_s))
        following &= self.usable
        return following

    def folds(self, n_blocks: int = N_BLOCKS) -> Iterator[tuple[Flags, slice]]:
        """Yield the steps to train on, and the block that is held out."""
        # Blocks hold equally many movements, and part in the rest between two of them.
        firsts = np.arange(1, n_blocks) * len(self._onsets) // n_blocks
        between = (
            self._onsets[firsts - 1] + self._onsets[firsts] + sum(self.hit_span_s) / self.step_s
        )
        edges = [0, *(between // 2).astype(int), len(self.usable)]
        guard = round(GUARD_S / self.step_s)
        for start, end in pairwise(edges):
            train = np.ones(len(self.usable), bool)
            train[max(start - guard, 0) : end + guard] = False
            yield train, slice(start, end)

    def traces(self, scores: Floats) -> list[Trace]:
        """Average the scores as the decoder does, run by run."""
        kernel = np.ones(max(1, round(AVERAGE_S / self.step_s)))
        return [
            Trace(
                times,
                np.convolve(part, kernel)[: len(part)] / len(kernel),
                run.usable,
                run.movements,
            )
            for run, times, part in zip(
                self.runs, self._times, np.split(scores, self._starts[1:-1]), strict=True
            )
        ]

    def _each(self, select: Callable[[Movements, Floats], Flags]) -> Flags:
        pairs = zip(self.runs, self._times, strict=True)
        return np.concatenate([select(run.movements, times) for run, times in pairs])

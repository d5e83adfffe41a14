"""Click features of whole recordings, and their division into held-out blocks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Flags, Floats, Ints
from streamer.base.events import DecoderInput
from streamer.base.labels import find_channels
from streamer.base.progress import Progress
from streamer.core.click.evidence import with_step_before
from streamer.core.click.pacer import Pacer, step_for
from streamer.core.click.switch import Average
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.tally import MIN_SHAMS, Movements, Trace
from streamer.offline.playback import decoder_inputs

N_BLOCKS = 5
GUARD_S = 3.0  # windows this near a held-out block share samples with it
SETTLED_S = 0.5  # from this long after the hit span, a held movement counts as rest
RHYTHM_FALLS_S = 0.6  # after the hit span's start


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
    pipeline = spec.pipeline(recording.signal_format)
    picked = [pipeline.labels[pick] for pick in pipeline.picks]
    order = find_channels(spec.settings.channels, picked, "Training")
    pacer = Pacer(step_for(spec.settings.hop_s), pipeline.sfreq)
    steps = filter(None, map(pacer.add, decoder_inputs(recording, pipeline, progress)))
    hops = [keep(step.pick(order)) for step in steps]
    usable = [not hop.blocked and not (hop.bad_channels & live).any() for hop in hops]
    return Run(hops, np.array(usable), movements)


class Contrasted(NamedTuple):
    """Steps of movements, and the steps that they must be told from."""

    active: Flags
    reference: Flags

    def weights(self, use: Flags) -> Floats:
        """Multiply features by these for the difference of the two means, within `use`."""
        active, reference = self.active & use, self.reference & use
        weights: Floats = active / max(active.sum(), 1) - reference / max(reference.sum(), 1)
        return weights


class Steps:
    """The steps of all runs end to end, cut into contiguous blocks."""

    def __init__(self, runs: Sequence[Run], step_s: float, others: Sequence[Run] = ()) -> None:
        """`others` are of another kind than `runs`, so every block gets a part of each kind."""
        self._n_own, runs = len(runs), [*runs, *others]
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

    @property
    def is_cued(self) -> bool:
        return self.hit_span_s[0] >= 0

    def following(self, first_s: float, last_s: float) -> Flags:
        """The usable steps that end this long after a marker."""
        following = self._each(lambda moves, t: moves.following(t, first_s, last_s))
        following &= self.usable
        return following

    def contrasted(self, first_s: float, last_s: float) -> Contrasted:
        """This long after a marker, against the same time after shams, or else against rest."""
        early, late = self.hit_span_s
        unmoved = self.usable & ~self.following(early, late + SETTLED_S)
        shams = self._after_shams(first_s, last_s)
        return Contrasted(self.following(first_s, last_s), unmoved if shams is None else shams)

    def held_movements(self) -> Contrasted:
        """All the time in which the rhythms should be low."""
        first_s = self.hit_span_s[0] + (RHYTHM_FALLS_S if self.is_cued else RHYTHM_FALLS_S / 2)
        moves = [run.movements for run in self.runs]
        last_s = float(np.median(np.concatenate([m.end - m.onset for m in moves]))) - 0.4
        shams = self._after_shams(first_s, last_s)
        return Contrasted(self.following(first_s, last_s), self.rest if shams is None else shams)

    def hit_steps(self) -> Iterator[Ints]:
        """For each movement that has any, the usable steps at which a click would be a hit."""
        for offset, times, run in zip(self._starts, self._times, self.runs, strict=False):
            for start, end in zip(run.movements.start, run.movements.hit_end, strict=True):
                if len(hit := np.flatnonzero((times >= start) & (times <= end) & run.usable)):
                    yield offset + hit

    def folds(self, n_blocks: int = N_BLOCKS) -> Iterator[tuple[Flags, Ints]]:
        """Yield the steps to train on, and the block that is held out."""
        border, guard = int(self._starts[self._n_own]), round(GUARD_S / self.step_s)
        kinds = [span for span in pairwise([0, border, len(self.usable)]) if span[0] < span[1]]
        for spans in zip(*(self._blocks(*span, n_blocks) for span in kinds), strict=True):
            train = np.ones(len(self.usable), bool)
            for start, end in spans:
                train[max(start - guard, 0) : end + guard] = False
            yield train, np.concatenate([np.arange(*span) for span in spans])

    def traces(self, scores: Floats, by_age: Floats | None = None) -> list[Trace]:
        """Average the scores as the decoder does, run by run."""
        parts = zip(self.runs, self._times, np.split(scores, self._starts[1:-1]), strict=True)
        traces = [
            Trace(
                times,
                np.fromiter(map(Average(self.step_s), part.tolist()), float),
                run.usable,
                run.movements,
            )
            for run, times, part in parts
        ]
        if by_age is None:
            return traces
        return [
            trace._replace(by_age=with_step_before(part, np.vstack([part[:1], part[:-1]])))
            for trace, part in zip(traces, np.split(by_age, self._starts[1:-1]), strict=True)
        ]

    def _blocks(self, start: int, end: int, count: int) -> Iterator[tuple[int, int]]:
        """They hold equally many movements, and part in the rest between two of them."""
        onsets = self._onsets[(self._onsets >= start) & (self._onsets < end)]
        firsts = np.arange(1, count) * len(onsets) // count
        between = onsets[firsts - 1] + onsets[firsts] + sum(self.hit_span_s) / self.step_s
        return pairwise([start, *(between // 2).astype(int).clip(start, end).tolist(), end])

    def _after_shams(self, first_s: float, last_s: float) -> Flags | None:
        """The response to seeing a cue is in these steps too, and so is not learned."""
        if sum(len(run.movements.shams) for run in self.runs) < MIN_SHAMS:
            return None
        following = self._each(lambda moves, t: moves.following_shams(t, first_s, last_s))
        following &= self.rest
        return following

    def _each(self, select: Callable[[Movements, Floats], Flags]) -> Flags:
        pairs = zip(self.runs, self._times, strict=True)
        return np.concatenate([select(run.movements, times) for run, times in pairs])

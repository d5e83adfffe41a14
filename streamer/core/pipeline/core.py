"""The synchronous core that the daemon, file cleaning, training and evaluation all run."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import Any, Final, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from streamer.base.arrays import Flags, Floats
from streamer.base.errors import StreamerError
from streamer.base.events import Block, Decision, DecoderInput, Event, Gap, Marker, Result, Verdict
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.baseline import Baseline
from streamer.core.cleaning.checks.check import Check, CheckedHop
from streamer.core.cleaning.checks.registry import CHECKS
from streamer.core.cleaning.filtered_baseline import find_mains
from streamer.core.cleaning.repair.repairer import Repairer
from streamer.core.cleaning.stage import CleaningStage
from streamer.core.decoding.model import Model
from streamer.core.dsp.conditioner import Conditioner
from streamer.core.dsp.windows import HopGrid
from streamer.core.pipeline.chunks import Intake, join
from streamer.core.pipeline.conditions import USUAL, Conditions, ConditionsAt
from streamer.core.pipeline.picks import check_size, choose_eog, choose_picks

_LIVE_SETTINGS = {"method", "thresholding", "reject", "false_clicks_per_min"}

OnClean: TypeAlias = Callable[[Floats, Floats], None]


class Pipeline:
    """Turns microvolts into clean microvolts and decisions, with no I/O and no clock.

    Samples are released a hop at a time, so any chunking gives the same output, and no output
    depends on a later hop. With a `model`, its settings, channels and baseline apply unless
    `settings` or `baseline` say otherwise. The cleaner may consult the channels named in `eog`,
    which pass through unchanged.
    """

    def __init__(
        self,
        settings: Settings | None = None,
        labels: Sequence[str] = (),
        sfreq: float = 0.0,
        *,
        baseline: Baseline | None = None,
        model: Model | None = None,
        eog: Sequence[str] = (),
    ) -> None:
        given = settings or Settings()
        self._settings = model.settings.updated(**given.given()) if model else given
        self.labels: Final = tuple(labels)
        self.sfreq: Final = float(sfreq)
        self.model: Final = model
        self.picks: Final = choose_picks(given, self.labels, baseline, model, eog)
        eog_picks = choose_eog(eog, self.labels, self.picks)
        self.eog: Final = tuple(self.labels[pick] for pick in eog_picks)
        self._filtered_picks = self.picks + eog_picks
        check_size(len(self.picks), self.sfreq)
        self._is_all_eeg = self.picks == list(range(len(self.labels)))
        eeg_labels = [self.labels[pick] for pick in self.picks]
        self._conditioner = Conditioner(self.settings, len(self.picks), self.sfreq, len(self.eog))
        self.cleaning: Final = CleaningStage(self.settings, eeg_labels, self.sfreq, len(self.eog))
        self._repairer = Repairer(eeg_labels, self.sfreq) if self.settings.repair else None
        self._checks = self._new_checks()
        self._unchecked: list[CheckedHop] = []
        if model:
            model.baseline.check_rate(self.sfreq, "The model")
        if baseline := baseline or (model.baseline if model else None):
            baseline.check_rate(self.sfreq, "The baseline")
            baseline = replace(baseline.pick(eeg_labels), sfreq=self.sfreq)
            self._conditioner.start_from(find_mains(baseline, self.settings))
            self.cleaning.adopt(baseline, self._conditioner.mains.notches_hz)
        self._decoder = model.decoder(self.settings) if model else None
        self._grid = HopGrid(self.settings.hop_s, self.sfreq)
        self._pending: list[tuple[Floats, Floats]] = []
        self._gap: Gap | None = None  # before the pending samples
        self._conditions_at = USUAL
        self._on_clean: OnClean | None = None
        self._decoder_input: DecoderInput | None = None
        self._received = 0
        self._intake = Intake(len(self.labels), self.sfreq, self.settings.gap_s)

    @property
    def settings(self) -> Settings:
        return self._settings

    @property
    def decoder_input(self) -> DecoderInput:
        """What a decoder gets to see of the newest hop. Training reads it."""
        assert self._decoder_input, "no hop has been released"
        return self._decoder_input

    @property
    def calibrating(self) -> bool:
        return self.cleaning.learning

    @property
    def calibration_progress(self) -> float:
        return self.cleaning.progress

    @property
    def baseline(self) -> Baseline | None:
        return self.cleaning.baseline

    @property
    def mains_hz(self) -> float:
        """The frequency that is being notched, or 0."""
        return self._conditioner.mains.nominal_hz

    @property
    def notches_hz(self) -> tuple[float, ...]:
        """Every frequency that is being notched, harmonics included."""
        return self._conditioner.mains.notches_hz

    @property
    def quality(self) -> dict[str, str]:
        """Each EEG channel's state over the last second."""
        states = zip(self.picks, self._conditioner.quality, strict=True)
        return {self.labels[pick]: state for pick, state in states}

    @property
    def warnings(self) -> dict[str, str]:
        """What is wrong with the output at present: a sentence or two for each kind of fault."""
        finders = {**self._checks, "repair": self._repairer}
        return {kind: text for kind, one in finders.items() if one and (text := one.finding)}

    @property
    def repaired(self) -> tuple[str, ...]:
        """The channels that were replaced in the newest hop."""
        return self._repairer.repaired if self._repairer else ()

    @property
    def samples_wanted(self) -> int:
        """How many more complete the next hop."""
        return self._grid.next_end - self._received

    def process(self, samples: ArrayLike, times: ArrayLike | None = None) -> Result:
        """Take (n_samples, n_channels) and return every hop that they complete.

        Without `times`, the first sample is at 0 s and none is missing.
        """
        return join(list(self.hops(samples, times)), len(self.labels))

    def hops(
        self,
        samples: ArrayLike,
        times: ArrayLike | None = None,
        conditions_at: ConditionsAt = USUAL,
        known_gaps: Collection[int] = (),
        on_clean: OnClean | None = None,
    ) -> Iterator[Result]:
        """As `process`, but yield each hop as soon as it is ready. Consume all of them.

        `known_gaps` are the indices of samples that follow a gap which `times` do not show.
        `on_clean` gets each hop's clean samples and times sooner, before it is judged and decoded.
        """
        chunk, stamps = self._intake.checked(samples, times, self._received)
        self._conditions_at, self._on_clean = conditions_at, on_clean
        gaps = self._intake.find_gaps(stamps, known_gaps)
        for start, stop in pairwise(sorted({0, *gaps, len(chunk)})):
            if start in gaps:
                # Live, these go out while the source is silent. A file must give the same.
                if self._pending:
                    yield self._release(decide=False)
                self._gap = gaps[start]
            yield from self._unbroken_hops(chunk[start:stop], stamps[start:stop])

    def flush(self) -> Result:
        """Release the samples of an unfinished hop. More samples may follow."""
        return self._release(decide=False) if self._pending else join([], len(self.labels))

    def finish(self) -> Result:
        """As `flush`, at the end of the signal: a finished P300 letter need not wait."""
        result = self.flush()
        return replace(
            result, events=result.events + (self._decoder.finish() if self._decoder else [])
        )

    def mark(self, marker: Marker) -> None:
        """Give a marker to a P300 or SCP model. It may come before or after its samples."""
        if self._decoder:
            self._decoder.mark(marker)

    def recalibrate(self) -> None:
        """Learn a new baseline from the coming samples. The cleaning goes on meanwhile."""
        self.cleaning.start_learning()

    def finish_calibration(self) -> Baseline:
        """Settle for the baseline learned so far."""
        if self.calibrating:
            self.cleaning.finish_learning()
        assert self.baseline
        return self.baseline

    def retune(self, **changes: Any) -> None:
        """Change `method`, `thresholding`, `reject` or `false_clicks_per_min` while running."""
        self.prepare_retune(**changes)()

    def prepare_retune(self, **changes: Any) -> Callable[[], None]:
        """The slow part of `retune`, which another thread may do while hops go on.

        Call what it returns between two hops.
        """
        if fixed := sorted(set(changes) - _LIVE_SETTINGS):
            raise StreamerError(f"{fixed[0]} cannot change while running. Make a new Pipeline.")
        cleaner = self.cleaning.cleaner_for(self.settings.updated(**changes))

        def switch() -> None:
            settings = self.settings.updated(**changes)
            self.cleaning.retune(settings, cleaner)
            if self._decoder:
                self._decoder.retune(settings)
            self._settings = settings
            if cleaner:
                self._checks = self._new_checks()

        return switch

    def _new_checks(self) -> dict[str, Check]:
        labels = [self.labels[pick] for pick in self.picks]
        return {kind: make(self.settings, labels, self.sfreq) for kind, make in CHECKS.items()}

    def _unbroken_hops(self, chunk: Floats, times: Floats) -> Iterator[Result]:
        while len(chunk):
            take = min(len(chunk), self.samples_wanted)
            self._pending.append((np.array(chunk[:take], float), times[:take]))
            self._received += take
            chunk, times = chunk[take:], times[take:]
            if self._grid.passes(self._received):
                yield self._release(decide=True)
                self._look_back()

    def _look_back(self) -> None:
        """The work that waits until a hop has gone out, so as not to delay it."""
        self._conditioner.review()
        self.cleaning.learn()
        if self._repairer:
            self._repairer.learn()
        for hop, check in product(self._unchecked, self._checks.values()):
            check.add(hop)
        self._unchecked.clear()

    def _release(self, decide: bool) -> Result:
        raw, times = (np.concatenate(parts) for parts in zip(*self._pending, strict=True))
        events: list[Event] = [self._gap] if self._gap else []
        after_gap, self._pending, self._gap = bool(events), [], None
        t = float(times[-1])
        conditions = self._conditions_at(t)
        filtered = self._conditioner(raw.T[self._filtered_picks], after_gap)
        calibrating, bad_channels = self.calibrating, self._conditioner.bad_channels
        clean, window = self.cleaning(
            filtered, bad_channels, after_gap, conditions.skip_cleaning, self._conditioner.eog
        )
        output = self._repair(clean, bad_channels)
        all_clean = self._among(raw, output)
        if self._on_clean and decide:
            self._on_clean(all_clean, times)
        verdict = self.cleaning.window_cleaner.take_verdict()
        if calibrating and not bad_channels.all():
            self.cleaning.add_to_baseline(self._conditioner.held, filtered)
        eog = self.cleaning.eog_hop
        self._unchecked.append(CheckedHop(filtered, output, eog, bad_channels, after_gap))

        blocked = Block.CALIBRATING if calibrating else self._reason_to_block(verdict, conditions)
        decision = Decision(
            t, None, False, None, *verdict, blocked, conditions.gate, conditions.target
        )
        self._decoder_input = DecoderInput(
            self._received, times, filtered, clean, window, verdict, bad_channels, blocked,
            self._conditioner.wideband, after_gap,
        )  # fmt: skip
        if self._decoder and not conditions.skip_decoding:
            decision, decoded = self._decoder.step(self._decoder_input, decision)
            events += decoded
        decisions = [decision] if decide and self.cleaning.window.full else []
        return Result(all_clean, self._among(raw, filtered), raw, times, decisions, events)

    def _repair(self, clean: Floats, bad_channels: Flags) -> Floats:
        """Only for the output: a decoder still sees a bad channel as it is."""
        if not self._repairer:
            return clean
        level = self.cleaning.level.value
        return self._repairer(clean, level, bad_channels, self._conditioner.quality)

    def _reason_to_block(self, verdict: Verdict, conditions: Conditions) -> Block | None:
        if not self.cleaning.window.full:
            return Block.STARTING
        if self._conditioner.holds_gap:
            return Block.GAP
        if conditions.skip_cleaning:
            return Block.OVERLOAD
        if self.settings.reject and any(verdict):
            return Block.ARTEFACT
        return conditions.hold

    def _among(self, raw: Floats, eeg: Floats) -> Floats:
        """Put the EEG back among the channels that pass through."""
        if self._is_all_eeg:
            return eeg.T.copy()
        samples = np.where(np.isfinite(raw), raw, 0.0)
        samples[:, self.picks] = eeg.T
        return samples

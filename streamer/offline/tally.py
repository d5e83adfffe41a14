"""What a pipeline warned of and repaired, over whole recordings."""

from collections import Counter, defaultdict
from typing import NamedTuple

from streamer.base.events import Result
from streamer.core.pipeline.core import Pipeline


class Held(NamedTuple):
    kind: str
    share: float  # of the time
    text: str  # the wording that held longest


class WarningTally:
    def __init__(self) -> None:
        self._samples = 0
        self._texts: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self._repaired: Counter[str] = Counter()

    def add(self, pipeline: Pipeline, hop: Result) -> None:
        if not (n := len(hop.times)):
            return
        self._samples += n
        for kind, text in pipeline.warnings.items():
            self._texts[kind][text] += n
        self._repaired.update(dict.fromkeys(pipeline.repaired, n))

    @property
    def warnings(self) -> list[Held]:
        return [
            Held(kind, texts.total() / self._samples, texts.most_common(1)[0][0])
            for kind, texts in self._texts.items()
        ]

    @property
    def repaired(self) -> dict[str, float]:
        """Each channel's share of the time."""
        return {label: n / self._samples for label, n in self._repaired.items()}

    def sentences(self) -> list[str]:
        said = [f"For {_percent(held.share)} of the time: {held.text}" for held in self.warnings]
        if shares := [f"{label} ({_percent(share)})" for label, share in self.repaired.items()]:
            said.append(f"Repaired from other channels, by share of the time: {', '.join(shares)}.")
        return said


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"

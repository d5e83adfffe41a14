"""Characters a minute for the simulated person, through the real decoder, gate and keyboard."""

from collections.abc import Iterator

from benchmarks.common import print_table
from streamer.demo.virtual_typing import PHRASES, train_simulated, type_phrase
from streamer.pipeline.spec import PipelineSpec
from streamer.settings.pipeline import Settings
from streamer.typing_aid.saved import Saved

CASES = [
    *((Saved(), dwell_s) for dwell_s in (0.0, 0.25, 0.5, 0.75, 1.0)),
    (Saved(layout="full"), 0.5),
    (Saved(mode="dwell"), 0.5),
]


def rows() -> Iterator[list[object]]:
    model = train_simulated(PipelineSpec(Settings()))
    for saved, dwell_s in CASES:
        results = [
            type_phrase(model, text, 10 + i, dwell_s, saved) for i, text in enumerate(PHRASES)
        ]
        characters = sum(len(text) for text, r in zip(PHRASES, results, strict=True) if r.correct)
        speed = 60 * characters / sum(result.seconds for result in results)
        yield [
            saved.mode,
            saved.layout,
            dwell_s,
            speed,
            f"{sum(r.correct for r in results)} of {len(results)}",
        ]


if __name__ == "__main__":
    print_table(
        "Simulated typing",
        ("Mode", "Layout", "Dwell s", "Characters a minute", "Phrases right"),
        rows(),
    )

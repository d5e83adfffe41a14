"""The P300 speller's figures: speed, stated confidence, and selections at rest.

    python -m benchmarks.speller DATA [--validation-only]

DATA holds p300/s*.mat (Guger et al. 2009, BNCI Horizon 003-2015) and text/phrases.txt. The scores
are real, and their order is simulated. Make choices with --validation-only, which never opens the
test words: it plays the training word's cross-validated scores.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import numpy as np
from scipy import io

from benchmarks.trials import Figure, decode, print_tables, speller_run
from streamer.aid.keyboard.events import Spelled
from streamer.aid.measuring.phrases import read_phrases
from streamer.aid.measuring.replay import Part, Replay, letters_of, play_round, speller_session
from streamer.aid.measuring.speeds import language_to_measure
from streamer.aid.speller.rounds import Flashing, Rounds
from streamer.base.arrays import Floats
from streamer.base.events import Flash
from streamer.base.settings.config import Config
from streamer.base.settings.pipeline import Settings
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.p300.flashes import Flashes, find_board, find_flashes
from streamer.offline.p300.tally import spell
from streamer.offline.p300.training import fit_p300

LANGUAGE = language_to_measure("en")
SPEC = PipelineSpec(Settings())
CONFIDENCE, BLOCK = 0.95, 5
REST_S, RESTS = 600, 20


def selections_at_rest(scores: Floats, flashing: Flashing, separation: float, seed: int) -> int:
    """In ten minutes of non-target scores, straight after a selection, and never pausing."""
    random, session = np.random.default_rng(seed), speller_session(LANGUAGE)
    played = islice(cycle(scores.tolist()), int(random.integers(len(scores))), None)
    rounds, left, count = (
        Rounds(flashing, separation, seed),
        round(REST_S / flashing.interval_s),
        -1,
    )
    view = session.view()
    rounds.begin(view.keys, session.chances())
    meant = (
        key for key in play_round(rounds, lambda lit: separation**2 * (lit[0] - 0.5), 0) if key
    )
    chosen = next(meant)
    while chosen:
        count += 1
        session.handle(Spelled(0.0, chosen.id))
        rounds.begin(session.view().keys, session.chances())
        flashes = enumerate(islice(play_round(rounds, lambda _: next(played), 0), left), 1)
        used, chosen = next(((used, key) for used, key in flashes if key), (left, None))
        left -= used
    return count


def unseen_scores(training: Recording, test: Recording | None) -> tuple[Flashes, Floats, float]:
    """The test word's, from a model of the training word. With none, the training word's own."""
    flashes = find_flashes([training])
    model, scores = fit_p300([training], SPEC, flashes)
    if test:
        flashes = find_flashes([test])
        blind = [replace(m, text="/".join(m.text.split("/")[:2])) for m in test.markers]
        events = decode(replace(test, markers=blind), model)
        by_time = {event.t: event.score for event in events if isinstance(event, Flash)}
        scores = np.array([by_time.get(t, np.nan) for t in flashes.t])
    return flashes, scores, model.parameters["separation"]


def figures(data: Path, with_test: bool) -> Iterator[Figure]:
    phrases = read_phrases(data / "text/phrases.txt", LANGUAGE.alphabet)[::10]
    for path in sorted((data / "p300").glob("s*.mat")):
        runs, person = io.loadmat(path, simplify_cells=True)[path.stem], path.stem
        training, test = (
            speller_run(runs["train"]),
            speller_run(runs["test"]) if with_test else None,
        )
        flashes, scores, separation = unseen_scores(training, test)
        part = Part(letters_of(flashes, scores, np.ones(len(scores), bool)), separation)
        for groups in ("apart", "rows"):
            replay = Replay([part], phrases, Flashing(1 / Config().flash_rate_hz, groups), 0.8)
            for name, value in replay.speller(LANGUAGE).items():
                yield "An unseen word, at the default rate", person, f"{groups} {name}", value
        for name, value in replay.best_fixed(LANGUAGE).items():
            yield "An unseen word, at the default rate", person, f"best fixed {name}", value

        board = find_board([training], flashes, None)
        for title, block in {"Whole letters": None, f"Blocks of {BLOCK}": BLOCK}.items():
            for rule, known in {"at their word": None, "calibrated": separation}.items():
                spelling = spell(flashes, scores, board, block, CONFIDENCE, known)
                yield f"{title}, {rule}", person, "letters", spelling.letters
                yield f"{title}, {rule}", person, "sure", len(spelling.stops)
                yield f"{title}, {rule}", person, "right when sure", sum(spelling.stops)

        others, flashing = scores[~flashes.target], Flashing(flashes.interval_s)
        counts = [selections_at_rest(others, flashing, separation, seed) for seed in range(RESTS)]
        yield "Selections in ten minutes of rest", person, "mean", float(np.mean(counts))
        yield "Selections in ten minutes of rest", person, "most", max(counts)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("--validation-only", action="store_true")
    arguments = parser.parse_args()
    if not any((arguments.data / "p300").glob("*.mat")):
        parser.error(f"{arguments.data} has no p300/*.mat. Give the data folder.")
    print_tables(figures(arguments.data, not arguments.validation_only))


if __name__ == "__main__":
    main()

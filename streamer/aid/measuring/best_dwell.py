"""The fastest fixed dwell at which a typist makes few enough wrong selections."""

from collections.abc import Sequence
from itertools import cycle, groupby, islice
from operator import itemgetter

from streamer.aid.keyboard.saved import Saved
from streamer.aid.language.forecast import Language
from streamer.aid.measuring.looks import Looks, StrayLooks
from streamer.aid.measuring.phrases import faultless

MOST_WRONG = 0.02
SELECTIONS, PHRASES = 10_000, 20


def best_dwell_s(looks: Looks, phrases: Sequence[str], language: Language, saved: Saved) -> float:
    """From the looks before many selections, since a short text has too few long ones."""
    turns = [
        (wanted, keys, keyboard.chances(keys).copy)
        for keyboard, keys, wanted in faultless(phrases[:PHRASES], language, saved)
    ]
    strays, longest_s = StrayLooks(looks), []
    for wanted, keys, chances in islice(cycle(turns), SELECTIONS):
        # Two looks at one key are one long look.
        runs = groupby(strays.before(wanted, keys, chances), itemgetter(0))
        lengths_s = [sum(map(itemgetter(1), run)) for key, run in runs if key is not wanted]
        longest_s.append(max(lengths_s, default=0.0))
    return sorted(longest_s)[-round(MOST_WRONG * SELECTIONS)]

"""What both ways of stopping assume of a flash's score: a response in Gaussian noise.

`evidence.py` has them for another program's rows and columns, and the aid's speller for any groups.
"""

from streamer.base.arrays import Floats


def log_odds_of(response: Floats, seen: Floats | float) -> Floats:
    """For a response of this size against none. Both are in standard deviations of the noise."""
    return response * (seen - response / 2)

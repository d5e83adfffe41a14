"""Choosing how a channel's values map to EDF's whole numbers."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from streamer.edges.recordings.edf.header import FIELD_CHARS
from streamer.edges.recordings.extent import Extent
from streamer.edges.sources.description import Scaling


def counts_of(width: int) -> tuple[int, int]:
    return -(2 ** (8 * width - 1)), 2 ** (8 * width - 1) - 1


def holds(scaling: Scaling, extent: Extent, width: int) -> bool:
    """Whether a source's own scaling serves again. Some recorders overstep the range they state."""
    counts = [
        *scaling[2:],
        *(round((value - scaling.offset) / scaling.gain) for value in extent[:2]),
    ]
    return all(counts_of(width)[0] <= int(count) <= counts_of(width)[1] for count in counts)


def scaling_for(extent: Extent, width: int) -> Scaling:
    """The finest that the header can state. Whole numbers stay exact, if there is room."""
    lowest, highest = counts_of(width)
    if extent.is_whole and extent.high - extent.low <= highest - lowest:
        # Unshifted if possible, since MNE takes a BDF trigger's counts as they are.
        is_within = lowest <= extent.low and extent.high <= highest
        shift = 0 if is_within else round(extent.low) - lowest
        if max(len(str(count + shift)) for count in (lowest, highest)) <= FIELD_CHARS:
            return Scaling(str(lowest + shift), str(highest + shift), lowest, highest)
    high = extent.high if extent.high > extent.low else extent.low + (extent.peak or 1) / 1000
    return Scaling(_field(extent.low, ROUND_FLOOR), _field(high, ROUND_CEILING), lowest, highest)


def _field(value: float, rounding: str) -> str:
    """The nearest number on one side that fits, with an exponent only where it is needed."""
    exact = Decimal(repr(value))
    rounded = [Context(digits, rounding).normalize(exact) for digits in range(FIELD_CHARS, 0, -1)]
    plain = [f"{number:f}" for number in rounded] if not 0 < abs(value) < 1e-3 else []
    powers = [
        f"{number.scaleb(-power):f}e{power}"
        for number in rounded
        for power in (int(number.as_tuple().exponent), number.adjusted())
    ]
    return next(text for text in [*plain, *powers] if len(text) <= FIELD_CHARS)

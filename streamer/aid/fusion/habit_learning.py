"""Learning a person's habits from each selection, once the next one has kept or corrected it."""

from collections.abc import Sequence
from typing import NamedTuple

from streamer.aid.fusion.habits import LEAST_CAUTION, MOST_CAUTION, Habits
from streamer.aid.fusion.look_lengths import Look, with_looks
from streamer.aid.fusion.look_places import StrayPlaces

MEMORY = 1500  # selections
CAUTION_STEP = 0.1  # nats, for each correction
SILENT_SHARE, SILENT_NATS_A_SELECTION = 0.002, 0.001
USUAL_CORRECTIONS, USUAL_SELECTIONS = 0.02, 100


class KeyLook(NamedTuple):
    key_id: str
    seconds: float
    lingers: bool


class Turn(NamedTuple):
    """The looks that led to one selection. The last made it."""

    looks: Sequence[KeyLook]
    places: StrayPlaces
    doubt: float  # the chance that the last was not meant, as the rule saw it
    accepted: float  # the share of errors that the pace allowed


def learned(habits: Habits, turn: Turn, was_corrected: bool) -> Habits:
    kept, (*earlier, last) = 1 - 1 / MEMORY, turn.looks
    # An earlier look at the wanted key was meant, and only broke off.
    strays = [look for look in earlier if was_corrected or look.key_id != last.key_id]
    looks = [(look.lingers, Look(look.seconds)) for look in strays]
    # Errors that nobody corrects must count too, or long stray looks would seem to have ceased.
    unmeant = 1.0 if was_corrected else max(turn.doubt - correction_chance(habits), 0.0)
    looks.append((last.lingers, Look(last.seconds, has_ended=False, weight=unmeant)))
    if was_corrected:  # the wanted key is unknown, so nothing is learned of the places
        places = habits.places
    else:
        landed_on = (look.key_id for look in strays if not look.lingers)
        places = turn.places.counts_with(landed_on, last.key_id, kept)
    return Habits(
        selections=kept * habits.selections + 1,
        corrections=kept * habits.corrections + was_corrected,
        strays=with_looks(habits.strays, (look for lingers, look in looks if not lingers), kept),
        lingerings=with_looks(
            habits.lingerings, (look for lingers, look in looks if lingers), kept
        ),
        places=places,
        caution=_caution(habits, turn, was_corrected),
    )


def correction_chance(habits: Habits) -> float:
    usual = USUAL_CORRECTIONS * USUAL_SELECTIONS
    return (habits.corrections + usual) / (habits.selections + USUAL_SELECTIONS)


def caution_nats(habits: Habits) -> float:
    """With next to no corrections, errors are unseen, or so rare that caution is cheap."""
    is_silent = habits.corrections <= SILENT_SHARE * habits.selections
    return SILENT_NATS_A_SELECTION * habits.selections if is_silent else habits.caution


def _caution(habits: Habits, turn: Turn, was_corrected: bool) -> float:
    """It comes to rest where the corrections are as many as the person accepts."""
    caution = habits.caution + CAUTION_STEP * (was_corrected - turn.accepted)
    return min(max(caution, LEAST_CAUTION), MOST_CAUTION)

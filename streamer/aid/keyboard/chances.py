"""How likely each key on a page is to be the next one."""

from collections.abc import Sequence

from streamer.aid.keyboard.layouts import Key
from streamer.aid.language.forecast import Forecast

RARE, CORRECTION, CORRECTING_ON = 0.004, 0.02, 0.2
AT_THE_END = {".": 0.3, "?": 0.1, ",": 0.1, "!": 0.05, "speak": 0.45}


def key_chances(
    keys: Sequence[Key], forecast: Forecast, last_action: str, correction: float
) -> dict[str, float]:
    """They add up to 1. `last_action` is that of the key before."""

    def of_character(character: str) -> float:
        return forecast.characters.get(character, 0) + forecast.end * AT_THE_END.get(character, 0)

    def of_key(key: Key) -> float:
        match key.id.partition(":"):
            case "word", _, word:
                return forecast.words.get(word, CORRECTION)
            case "char" | "group", _, characters:
                return sum(map(of_character, characters))
            case ("delete" | "undo") as action, _, _:
                return CORRECTING_ON if action == last_action else correction
            case "speak", _, _:
                return forecast.end * AT_THE_END["speak"]
        return 0.0

    chances = {key.id: of_key(key) + RARE for key in keys}
    total = sum(chances.values())
    return {key_id: chance / total for key_id, chance in chances.items()}

import json

import pytest

from simulators.amplifier import Amplifier, Habits
from streamer import StreamerError
from streamer.aid.keyboard.saved import Saved
from streamer.aid.language.alphabets import alphabet_of
from streamer.aid.language.forecast import Language
from streamer.aid.measuring.looks import TYPISTS
from streamer.aid.measuring.phrases import keystroke_savings, read_phrases
from streamer.aid.measuring.speeds import Speeds, language_to_measure
from streamer.demo.recordings import simulate_recording
from streamer.edges.recordings.writing import write_recording
from tests.support import needs_trigrams, refused, succeeds

ENGLISH = alphabet_of("en")


@needs_trigrams
@pytest.mark.long
@pytest.mark.slow
def test_evaluate_prints_each_typists_speed_in_each_mode(tmp_path):
    recording = simulate_recording(Amplifier(1, 12, 104, Habits(moves=9)), 200)
    write_recording(recording, tmp_path / "moves_raw.fif", False)
    (tmp_path / "phrases.txt").write_text("\n".join(read_phrases(None, ENGLISH)[:9]))
    flags = "--phrases", tmp_path / "phrases.txt", "--json", "-o", tmp_path / "r.html"
    figures = json.loads(
        succeeds("evaluate", tmp_path / "moves_raw.fif", "--paradigm", "typing", *flags).out
    )
    assert 0.4 < figures.pop("keystroke_savings") < 0.7
    shipped = figures.pop("as_shipped")
    assert list(shipped) == ["practised", "hesitant", "slow", "drawn", "drawn_hesitant"]
    assert all(one["cpm"] > one["dwell_cpm"] and one["wrong"] < 0.05 for one in shipped.values())
    assert list(figures) == ["practised", "hesitant"]
    for modes in figures.values():
        assert list(modes) == ["brain", "dwell", "fused", "fused_no_eeg"]
        assert modes["dwell"]["wrong"] <= 0.02
        assert modes["brain"]["cpm"] > 0
    assert figures["hesitant"]["fused"]["cpm"] > 1.2 * figures["hesitant"]["fused_no_eeg"]["cpm"]
    assert "gaze is simulated" in (tmp_path / "r.html").read_text("utf-8")
    assert "--paradigm typing" in refused(
        "evaluate", tmp_path / "moves_raw.fif", *flags, "--overwrite"
    )


@needs_trigrams
@pytest.mark.slow
def test_the_typist_errs_and_takes_time_as_its_looks_predict():
    phrases, language = read_phrases(None, ENGLISH), language_to_measure("en")
    figures = Speeds(TYPISTS["hesitant"], phrases * 2, saved=Saved(layout="full")).dwell()
    seconds_a_key = 60 / figures["cpm"] / (1 - keystroke_savings(phrases, language))
    searching, thinking, seeing = 0.325, 0.25 * 1.2, 0.25
    assert figures["look_s"] == pytest.approx(2.3, abs=0.4)
    assert seconds_a_key == pytest.approx(
        searching + thinking + figures["look_s"] + seeing, rel=0.08
    )


def test_savings_count_every_key_and_the_space_after_each_phrase(tmp_path):
    (tmp_path / "p").write_bytes("\ufeffThank YOU!\r\n\r\n42\r\n".encode())
    phrases = read_phrases(tmp_path / "p", ENGLISH)
    assert phrases == ["thank you "]
    assert keystroke_savings(phrases, Language(ENGLISH)) == 0


@needs_trigrams
def test_prediction_saves_half_of_a_common_phrase():
    assert keystroke_savings(["thank you "], language_to_measure("en")) >= 0.5


@pytest.mark.parametrize(("text", "message"), [("12\n", "no words"), ("a\nnaïve", "Line 2")])
def test_phrases_that_cannot_be_typed_are_refused(tmp_path, text, message):
    (tmp_path / "p").write_text(text, "utf-8")
    with pytest.raises(StreamerError, match=message):
        read_phrases(tmp_path / "p", ENGLISH)

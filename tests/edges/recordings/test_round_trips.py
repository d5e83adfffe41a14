"""Whatever is not EEG comes through every pair of formats as it went in."""

import numpy as np
import pytest

from tests.edges.recordings import foreign
from tests.edges.recordings.foreign import Event, Signal
from tests.support import succeeds

SECONDS = 3
DRAWS = 2  # for each pair
# Label, MNE's type, the units that it may have, its level and its size in the first of them.
SENSORS = [
    ("VEOG", "eog", "uV mV V", 0, 300),
    ("LOC-M2", "eog", "uV mV", 9000, 100),
    ("EKG", "ecg", "mV uV V", 0, 2),
    ("Chin1-Chin2", "emg", "uV mV", 0, 0.5),
    ("Airflow", "resp", "uV mV", 0, 800),
    ("DC01", "misc", "mV V", -11000, 200),
    ("SaO2", "misc", "%", 96, 2),
    ("Pulse", "misc", "bpm", 70, 9),
    ("Temp", "temperature", "degC", 37, 0.2),
    ("GSR", "gsr", "uS", 4, 1),
    ("AccX", "misc", "g", 0, 0.002),
]
TEXTS = ["go", "left hand", "7", "a, b; c", "BAD_move", "é → ü", 'say "so"', "=1+1"]


def drawn(rng, has_many_rates):
    sfreq = int(rng.choice([100, 128, 250]))
    signals = [
        Signal(label, "uV", sfreq, rng.normal(50, 15, SECONDS * sfreq)) for label in ("C3", "Pz")
    ]
    for i in rng.choice(len(SENSORS), rng.integers(1, 6), replace=False):
        label, kind, units, level, size = SENSORS[i]
        rate = int(rng.choice([sfreq, sfreq, 1, 32, 2 * sfreq, 300])) if has_many_rates else sfreq
        signal = Signal(
            label, units.split()[0], rate, rng.normal(level, size, SECONDS * rate), kind
        )
        unit = str(rng.choice(units.split()))
        signals.append(signal._replace(unit=unit, values=signal.in_unit(unit)))
    codes = np.zeros(SECONDS * sfreq)
    codes[sfreq // 2 :][:5] = code = rng.integers(1, 30000)
    signals.append(Signal("Trigger", "", sfreq, codes, "stim"))
    places = rng.choice(np.arange(sfreq, 2 * sfreq, 3), rng.integers(1, 5), replace=False)
    events = [
        Event(at / sfreq, str(rng.choice(TEXTS)), rng.choice([0, 0.5])) for at in sorted(places)
    ]
    return [signals[i] for i in rng.permutation(len(signals))], events, Event(0.5, str(code))


@pytest.mark.parametrize("output", foreign.OUTPUTS)
@pytest.mark.parametrize("source", foreign.SOURCES)
def test_all_but_the_eeg_is_unchanged(tmp_path, source, output):
    for draw in range(DRAWS):
        rng = np.random.default_rng([draw, *(source + output).encode()])
        signals, events, triggered = drawn(rng, has_many_rates=source in (".edf", ".bdf"))
        if source in (".csv", ".xdf"):
            events = [event._replace(duration=0) for event in events]
        paths = tmp_path / f"in{draw}{source}", tmp_path / f"out{draw}{output}"
        signals = foreign.write(paths[0], signals, events)
        said = succeeds("clean", *paths, "--method", "none", "--overlap", 0).err
        found, found_events = foreign.read(paths[1])

        is_line = source == ".csv" and all(event.text.isdigit() for event in events)
        assert list(found) == [signal.label for signal in signals] + ["Event"] * is_line
        for signal in signals:
            if signal.kind == "eeg":
                assert (
                    abs(found[signal.label].in_unit("uV")[-100:].mean()) < 25
                )  # of 50, unfiltered
            else:
                _check(signal, found[signal.label], output, said)
        assert [e.text for e in found_events] == [e.text for e in [triggered, *events]]
        for got, wanted in zip(found_events, [triggered, *events], strict=True):
            assert (got.t, got.duration) == pytest.approx((wanted.t, wanted.duration), abs=0.004)


def _check(signal, found, output, said):
    if output in (".edf", ".bdf"):
        assert found.sfreq == signal.sfreq
    elif found.sfreq != signal.sfreq:
        assert f"{signal.label} ({signal.sfreq:g} Hz)" in said
    if output == ".fif" and signal.kind in ("eog", "ecg", "emg", "stim"):
        assert found.kind == signal.kind
    # At a higher rate, each value is repeated until the next.
    source_of = np.arange(len(found.values)) * round(signal.sfreq) // round(found.sfreq)
    assert set(source_of) == set(range(len(signal.values)))
    error = np.abs(found.in_unit(signal.unit) - signal.values[source_of]).max()
    if signal.kind == "stim":
        assert error == 0
    elif output == ".edf" and f"{signal.label} has steps of" in said:
        assert ".bdf" in said
        assert error < 1.1 * np.ptp(signal.values) / 2**16
    elif output == ".vhdr" and f"{signal.label} by up to" in said:
        assert error < np.abs(signal.values).max() / 2**24
    else:
        assert error <= signal.step, (signal.label, signal.unit, found.unit, said)

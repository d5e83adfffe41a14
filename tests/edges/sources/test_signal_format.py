"""Which channels are EEG, in what unit, and which stream to take."""

import numpy as np
import pytest

from streamer import StreamerError
from streamer.base.settings.config import Config
from streamer.edges.sources.choice import choose_eeg
from streamer.edges.sources.description import Channel, Description
from streamer.edges.sources.signal_format import interpret
from tests.signals import eeg


def stream(labels, name="amp", unit="microvolts", sfreq=250, **details):
    return Description(name, tuple(Channel(label, unit) for label in labels), sfreq, **details)


def layout_of(source, samples=None, **settings):
    samples = eeg(1, n_channels=len(source.channels)) if samples is None else samples
    return interpret(source, samples, np.arange(len(samples)) / 250, Config(**settings))


@pytest.mark.parametrize(
    ("name", "labels", "eeg_labels"),
    [
        ("Muse", "TP9,AF7,AF8,TP10,Right AUX", "TP9,AF7,AF8,TP10,Right AUX"),
        ("LiveAmpSN-1", "Fp1,Cz,AUX_1,ACC_X,ACC_Y,ACC_Z,SampleCounter,DeviceTrigger", "Fp1,Cz"),
        ("actiCHamp-1", "1,2,AUX_1,Markers,SampleCounter", "1,2"),
        ("BioSemi", "Trig1,A1,A2,B32,EX1,EX8,AUX1", "A1,A2,B32"),
        (
            "EmotivDataStream-EEG",
            "Timestamp,Counter,Interpolate,AF3,T7,HardwareMarker,Markers",
            "AF3,T7",
        ),
        ("eegoSports 1", "Ch0,Ch1", "Ch0,Ch1"),
        ("sleep", "F4-M1,E1-M2,ROC,Chin1-Chin2,L Leg,Airflow,Thor,Snore,SpO2,Pleth,Pos", "F4-M1"),
        (
            "clinic",
            "EEG T1-REF,EEG EKG1-REF,PHOTIC-REF,POL E,POL X1,POL $A1,DC03",
            "EEG T1-REF,POL E",
        ),
        ("net", "E1,E2,POz,PO3,Iz,M1,X1,VREF,Left EOG", "E1,E2,POz,PO3,Iz,M1,X1,VREF"),
        ("sleep", "C4:M1,E1M2,Eye L,Lchin,LegR,L-Arm,RIP Thorax,PTAF,O2 Sat,NIBP", "C4:M1"),
        ("polygraph", "Cz,Thx,RR,R-R,IBI,BPM", "Cz"),
        ("band", "Temporal L,Temp,Photodiode,MISC 001,TTL", "Temporal L"),
        ("unknown", "C3,TRG,hEOG,ECG,STI 014,Status,Battery", "C3"),
    ],
)
def test_known_layouts(name, labels, eeg_labels):
    assert layout_of(stream(labels.split(","), name)).eeg_labels == tuple(eeg_labels.split(","))


def unicorn_like():
    motion = np.random.default_rng(0).normal(0, 0.02, (250, 6))
    return np.column_stack(
        [eeg(1, n_channels=8) + 7e5, motion, np.full(250, 66.7), np.arange(250), np.ones(250)]
    )


@pytest.mark.parametrize(("kind", "first"), [("Data", "Fz"), ("signal", "Ch1")])
def test_unlabelled_sensors_and_counters_are_not_eeg(kind, first, caplog):
    caplog.set_level("INFO", "streamer")
    signal_format = layout_of(stream([""] * 17, unit="", type=kind), unicorn_like())
    assert signal_format.eeg_labels == signal_format.labels[:8]
    assert signal_format.labels[0] == first
    assert "--channels" in caplog.text


def test_every_decision_can_be_overridden():
    labels = [f"X{i}" for i in range(16)] + ["Counter"]
    signal_format = layout_of(
        stream([""] * 17, type="Data"),
        unicorn_like(),
        labels=labels,
        channels="Counter",
        unit="0.5",
        sfreq=256,
    )
    assert (signal_format.labels, signal_format.sfreq, signal_format.scale[-1]) == (
        tuple(labels),
        256,
        0.5,
    )


@pytest.mark.parametrize(
    ("factor", "unit", "warns"),
    [
        (1, "microvolts", False),
        (1, "µV", False),
        (1, "-6", False),
        (1e-6, "0", False),
        (1e-6, "volts", False),
        (1e-3, "mV", False),
        (1e3, "nanovolts", False),
        (1e-6, "microvolts", True),
        (1, "0", True),
        (1e-6, "", True),
        (1e-3, "", True),
        (1, "unknown", True),
    ],
)
def test_units(factor, unit, warns):
    signal_format = layout_of(
        stream(["C3", "C4"], unit=unit), (eeg(1, n_channels=2) + 4200) * factor
    )
    assert signal_format.scale == pytest.approx([1 / factor] * 2)
    assert ["--unit" in warning for warning in signal_format.warnings] == [True] * warns


def test_counts_get_a_warning_that_names_the_setting():
    (warning,) = layout_of(stream(["C3"], unit="", format="int16")).warnings
    assert "counts" in warning
    assert "--unit" in warning


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (stream(["Delta_TP9", "Theta_TP9", "Alpha_TP9"]), "band powers"),
        (stream([""] * 5, source_id="openbcigui"), "band powers"),
        (stream(["C3"], sfreq=20000), "100 to 16384 Hz"),
        (stream(["Counter", "Battery"]), "--channels"),
    ],
)
def test_what_is_not_usable_eeg_is_refused(source, message):
    with pytest.raises(StreamerError, match=message):
        layout_of(source)


def test_the_eeg_is_chosen_among_namesakes_and_never_a_daemons_output():
    streams = [
        stream(["x"] * 3, "Muse", type="ACC"),
        stream(["x"] * 5, "other-clean", source_id="streamer:host:other:clean"),
        stream(["x"] * 5, "Muse"),
        stream(["x"] * 5, "probe", type="Data"),
    ]
    assert [choose_eeg(streams, name) for name in (None, "Muse", "probe", "absent")] == [
        2,
        2,
        3,
        None,
    ]


def test_a_tie_lists_the_choices():
    streams = [stream(["C3"], "amp", source_id=serial) for serial in ("A-1", "B-2")]
    with pytest.raises(StreamerError, match=r"(?s)A-1.*B-2.*--stream"):
        choose_eeg(streams, "amp")
    assert choose_eeg(streams, "B-2") == 1

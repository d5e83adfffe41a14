"""What a file says beside its samples is kept, or named in a warning."""

import json
from datetime import UTC, date, datetime, time, timedelta

import mne
import numpy as np
import pytest
from scipy.io import savemat

from streamer.base.settings.config import Config
from streamer.base.system.version import version
from streamer.edges.recordings.reading import read_recording
from streamer.edges.recordings.writing import SUFFIXES
from tests.edges.recordings import foreign
from tests.edges.recordings.foreign import Signal
from tests.support import needs_module, refused, succeeds

QUICK = "--method", "none", "--overlap", 0, "--notch", 50
DATE = datetime(2021, 3, 4, 5, 6, 7, tzinfo=UTC)
LABELS = ["Fp1", "C3", "Cz", "T8", "IO1"]


def noise(*shape):
    return np.random.default_rng(0).normal(0, 15, shape)


def save_fif(path, sfreq=250):
    info = mne.create_info(LABELS, sfreq, [*["eeg"] * 4, "eog"]).set_meas_date(DATE)
    angles = np.linspace(0.5, 5.5, 4)
    places = 0.06 * np.column_stack([np.cos(angles), np.sin(angles), angles / 4 - 0.3])
    info.set_montage(
        mne.channels.make_dig_montage(dict(zip(LABELS, places, strict=False)), coord_frame="head")
    )
    info["bads"], info["description"] = ["T8"], "Second visit"
    info["line_freq"] = 50
    info["subject_info"] = {"his_id": "P7", "sex": 2, "birthday": date(1980, 1, 2)}
    raw = mne.io.RawArray(1e-6 * noise(5, 4 * sfreq), info, 49 * sfreq, verbose="error")
    notes = mne.Annotations(
        [1, 2], [0, 0.5], ["go", "BAD_pop"], ch_names=[(), ("C3", "Cz")], extras=[{"trial": 3}, {}]
    )
    raw.set_annotations(notes).save(path, verbose="error")
    return mne.io.read_raw(path, verbose="error")


def cleaned(source, output, *flags):
    said = succeeds("clean", source, output, *QUICK, *flags).err
    return mne.io.read_raw(output, verbose="error"), said


def positions(raw):
    return np.array([entry["loc"][:3] for entry in raw.info["chs"][:4]])


@pytest.mark.parametrize(
    ("sfreq", "labels"), [(250, LABELS), (5000, LABELS), (250, ["A", "Cz", "C3", "D", "E"])]
)
def test_fif_keeps_everything_also_when_thinned_or_relabelled(tmp_path, sfreq, labels):
    before = save_fif(tmp_path / "in.fif", sfreq)
    after, _ = cleaned(tmp_path / "in.fif", tmp_path / "out.fif", "--labels", ",".join(labels))
    assert (after.ch_names, after.info["bads"]) == (labels, [labels[3]])
    assert (after.first_time, after.info["meas_date"]) == (49, DATE)
    assert after.info["subject_info"] == before.info["subject_info"]
    assert after.get_channel_types() == before.get_channel_types()
    np.testing.assert_array_equal(positions(after), positions(before))
    np.testing.assert_array_equal(after.annotations.onset, [50, 51])
    assert list(after.annotations.ch_names) == [(), tuple(labels[1:3])]
    assert after.annotations.extras[0] == {"trial": 3}
    assert after.info["description"].startswith("Second visit\n")
    assert (after.info["highpass"], after.info["lowpass"]) == (0.5, 125 if sfreq == 250 else 625)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_format_keeps_it_for_us_and_names_what_others_will_miss(tmp_path, suffix):
    save_fif(tmp_path / "in.fif")
    said = succeeds("clean", tmp_path / "in.fif", output := tmp_path / f"out{suffix}", *QUICK).err
    before, after = read_recording(tmp_path / "in.fif"), read_recording(output)
    assert [(c.kind, c.is_bad) for c in after.signal_format.channels] == [
        (c.kind, c.is_bad) for c in before.signal_format.channels
    ]
    assert after.metadata.start == DATE + timedelta(seconds=49)
    assert [(m.text, getattr(m, "channels", ())) for m in after.markers] == [
        ("go", ()),
        ("BAD_pop", (1, 2)),
    ]
    np.testing.assert_allclose(after.samples[:, 3:], before.samples[:, 3:], atol=1e-3)
    (run,) = after.metadata.history
    assert (run.version, run.highpass_hz, run.notches_hz) == (version(), 0.5, (50, 100))
    assert (run.settings["overlap"], run.channels) == (0, tuple(LABELS[:3]))
    missed = {
        "positions": (".edf", ".bdf", ".csv"),
        "subject": (".vhdr", ".csv"),
        "first sample": (".edf", ".bdf", ".vhdr", ".csv"),
        "as bad on T8": (".edf", ".bdf", ".vhdr", ".csv"),
        "line_freq": (".edf", ".bdf", ".vhdr", ".csv"),
        "extra fields": (".edf", ".bdf", ".vhdr", ".csv"),
    }
    assert {what for what in missed if what in said} == {
        w for w, s in missed.items() if suffix in s
    }


def test_mne_finds_the_subject_and_the_channels_of_a_span_in_edf(tmp_path):
    save_fif(tmp_path / "in.fif")
    after, _ = cleaned(tmp_path / "in.fif", tmp_path / "out.edf")
    assert list(after.annotations.ch_names) == [(), ("C3", "Cz")]
    assert (after.info["subject_info"]["his_id"], after.info["highpass"]) == ("P7", 0.5)
    assert after.info["subject_info"]["birthday"] == date(1980, 1, 2)


def test_brainvision_keeps_positions_references_marker_types_and_its_comment(tmp_path):
    before = save_fif(tmp_path / "in.fif").pick(LABELS[:4])
    before.info["bads"] = []
    before.save(tmp_path / "eeg.fif", verbose="error")
    once, _ = cleaned(tmp_path / "eeg.fif", header := tmp_path / "once.vhdr")
    np.testing.assert_allclose(positions(once), positions(before), atol=1e-6)
    assert once.info["highpass"] == 0.5
    header.write_text(header.read_text("utf-8").replace("=Cz,,", "=Cz,FCz,"), "utf-8")
    with header.with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk9=Event,254,700,1,0\n")
    twice, _ = cleaned(header, tmp_path / "twice.vhdr", "--highpass", 1)
    text = (tmp_path / "twice.vhdr").read_text("utf-8")
    assert ("=Cz,FCz," in text, text.count("Second visit"), twice.info["highpass"]) == (True, 1, 1)
    assert twice.annotations.description[-1] == "Event/254"
    assert len(read_recording(tmp_path / "twice.vhdr").metadata.history) == 2


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_edf_keeps_its_header(tmp_path, suffix):
    edfio, pyedflib = needs_module("edfio"), needs_module("pyedflib")
    about = {
        "physical_dimension": "uV",
        "transducer_type": "AgCl",
        "prefiltering": "HP:0.1Hz LP:75Hz",
    }
    edfio.Edf(
        [edfio.EdfSignal(noise(800), 200, label=label, **about) for label in ("Cz", "EOG left")],
        patient=edfio.Patient(code="P7", sex="F", name="Withheld", additional=["left-handed"]),
        recording=edfio.Recording(
            startdate=DATE.date(), equipment_code="Amp_3", investigator_technician_code="T1"
        ),
        starttime=time(5, 6, 7, 250000),
        annotations=[edfio.EdfAnnotation(1.5, None, "go")],
    ).write(source := tmp_path / "in.edf")
    said = succeeds("clean", source, output := tmp_path / f"out{suffix}", *QUICK).err
    assert "without" not in said
    assert output.read_bytes()[8:184] == source.read_bytes()[8:184]
    with pyedflib.EdfReader(str(output)) as file:
        assert (file.starttime_subsecond, file.readAnnotations()[0].tolist()) == (2_500_000, [1.5])
        assert [(head["transducer"], head["prefilter"]) for head in file.getSignalHeaders()] == [
            ("AgCl", f"HP:0.1Hz LP:75Hz; HP:0.5Hz N:50Hz streamer {version()} none"),
            ("AgCl", "HP:0.1Hz LP:75Hz"),
        ]
    after, _ = cleaned(source, tmp_path / "out.fif")
    assert (after.info["subject_info"]["his_id"], after.info["device_info"]["type"]) == (
        "P7",
        "Amp 3",
    )
    assert after.info["meas_date"] == DATE + timedelta(seconds=0.25)


def test_a_bad_channel_does_not_touch_the_others_and_can_be_repaired(tmp_path):
    raw = save_fif(tmp_path / "in.fif").load_data(verbose="error")
    raw.apply_function(lambda x: 100 * x, "T8", verbose="error").save(
        tmp_path / "wild.fif", verbose="error"
    )
    outputs = [
        cleaned(
            tmp_path / f"{name}.fif",
            tmp_path / f"{name}-{i}.fif",
            "--method",
            "aswtd-spatial",
            *flags,
        )[0]
        for i, (name, flags) in enumerate([("in", ()), ("wild", ()), ("wild", ("--repair",))])
    ]
    calm, wild, repaired = (output.get_data() for output in outputs)
    np.testing.assert_array_equal(calm[:3], wild[:3])
    assert wild[3].std() > 1e-3 > 20 * repaired[3].std() > 0


def test_what_16_bits_cannot_hold_is_named_and_bdf_holds_it(tmp_path):
    codes, gaps = np.repeat([0, 70001, 0, 5], 200), np.where(np.arange(800) == 7, np.nan, 1.5)
    signals = [
        Signal("Cz", "uV", 200, noise(800)),
        Signal("VEOG", "uV", 200, 1000 * noise(800), "eog"),
        Signal("Trigger", "", 200, codes, "stim"),
        Signal("Battery", "", 200, gaps, "misc"),
    ]
    foreign.write(source := tmp_path / "in.fif", signals)
    said = {s: succeeds("clean", source, tmp_path / f"out{s}", *QUICK).err for s in SUFFIXES}
    for loss in ("VEOG has steps of", "Trigger keeps only its lowest 16", "Write .bdf"):
        assert [suffix for suffix in SUFFIXES if loss in said[suffix]] == [".edf"]
    for suffix in SUFFIXES:
        found, _ = foreign.read(tmp_path / f"out{suffix}")
        assert found["Trigger"].values[200] == (70001 % 2**16 if suffix == ".edf" else 70001)
        assert np.isnan(found["Battery"].values[7]) != ("missing values become 0" in said[suffix])


def test_biosemis_flags_stay_in_bdf_and_out_of_mnes_events(tmp_path):
    status = np.repeat([0, 3, 0, 0], [300, 10, 290, 200]) - 2**22
    signals = [Signal("Cz", "uV", 200, noise(800)), Signal("Status", "", 200, status, "stim")]
    foreign.write(source := tmp_path / "in.bdf", signals)
    succeeds("clean", source, tmp_path / "out.bdf", *QUICK)
    np.testing.assert_array_equal(foreign.read(tmp_path / "out.bdf")[0]["Status"].values, status)
    after, said = cleaned(source, tmp_path / "out.fif")
    assert mne.find_events(after, verbose="error").tolist() == [[300, 0, 3]]
    assert "upper bits of Status" in said


def test_a_channel_that_a_baseline_knows_is_eeg_whatever_its_name(tmp_path):
    signals = [Signal(label, "mV", 200, noise(1000) / 1000) for label in ("Cz", "LOC")]
    foreign.write(source := tmp_path / "in.edf", signals)
    assert read_recording(source).signal_format.eeg_labels == ("Cz",)
    succeeds("calibrate", source, "-o", tmp_path / "b", "--channels", "Cz,LOC", "--seconds", 4)
    after, _ = cleaned(source, tmp_path / "out.fif", "--baseline", tmp_path / "b")
    assert after.get_channel_types() == ["eeg", "eeg"]
    assert 10e-6 < after.get_data()[1].std() < 20e-6


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_label_that_a_format_cannot_spell_is_named(tmp_path, suffix):
    foreign.write(tmp_path / "in.csv", [Signal("Fζ é", "uV", 200, noise(400))])
    said = succeeds("clean", tmp_path / "in.csv", output := tmp_path / f"out{suffix}", *QUICK).err
    label = "F? e" if "Fζ é becomes F? e" in said else "Fζ é"
    assert read_recording(output).signal_format.eeg_labels == (label,)


def test_a_unit_that_makes_no_eeg_is_doubted(tmp_path, caplog):
    foreign.write(tmp_path / "in.edf", [Signal("Cz", "uV", 200, noise(400))])
    read_recording(tmp_path / "in.edf", Config(unit="V"))
    assert "Check it, or leave it out" in caplog.text


def test_a_note_follows_its_file_and_a_damaged_one_is_named(tmp_path, caplog):
    save_fif(tmp_path / "in.fif")
    succeeds("clean", tmp_path / "in.fif", output := tmp_path / "out.edf", *QUICK)
    note = tmp_path / "out.edf.json"
    note.write_text(json.dumps(json.loads(note.read_text()) | {"channels": 7}))
    assert read_recording(output).signal_format.eog_labels == ("IO1",)  # by its transducer
    assert "Cannot read streamer's note" in caplog.text
    succeeds("simulate", "-o", output, "--seconds", 2, "--overwrite")
    assert not note.exists()
    (tmp_path / "new.edf.json").write_text("{}")
    assert "already exists" in refused("clean", tmp_path / "in.fif", tmp_path / "new.edf")


def test_changes_to_a_cleaned_fif_beat_its_note(tmp_path):
    save_fif(tmp_path / "in.fif")
    raw, _ = cleaned(tmp_path / "in.fif", tmp_path / "out.fif")
    raw.info["bads"] = []
    raw.set_channel_types({"IO1": "eeg"}).save(tmp_path / "edited.fif", verbose="error")
    assert read_recording(tmp_path / "edited.fif").signal_format.good_eeg_labels == tuple(LABELS)


def test_edf_keeps_the_other_channels_of_a_thinned_recording_whole(tmp_path):
    signals = [
        Signal(label, "uV", 5000, values)
        for label, values in zip(("Cz", "EMG"), noise(2, 10000), strict=True)
    ]
    _, muscle = foreign.write(tmp_path / "in.edf", signals)
    succeeds("clean", tmp_path / "in.edf", tmp_path / "out.edf", *QUICK)
    found, _ = foreign.read(tmp_path / "out.edf")
    assert (found["Cz"].sfreq, found["EMG"].sfreq) == (2500, 5000)
    np.testing.assert_array_equal(found["EMG"].values, muscle.values)


@pytest.mark.parametrize("suffix", [".edf", ".fif", ".csv"])
def test_a_files_name_says_nothing_of_its_amplifier(tmp_path, suffix):
    signals = [Signal(label, "uV", 200, noise(400)) for label in ("Cz", "ECG")]
    foreign.write(source := tmp_path / f"Museum{suffix}", signals)
    assert read_recording(source).signal_format.eeg_labels == ("Cz",)


def test_a_sleep_studys_sensors_are_known_by_how_they_differ_from_its_eeg(tmp_path):
    edfio = needs_module("edfio")
    like_eeg = dict.fromkeys(("C3", "M1", "FCCz", "Left mastoid", "AMYG3", "E1", "Atmung"), ())
    others = {"Q1": ("mV",), "Q2": ("uV", 400), "Q3": ("uV", 200, "Piezo sensor")}

    def signal(label, unit="uV", sfreq=200, transducer=""):
        about = {"label": label, "physical_dimension": unit, "transducer_type": transducer}
        return edfio.EdfSignal(noise(2 * sfreq), sfreq, **about)

    signals = [signal(label, *about) for label, about in (like_eeg | others).items()]
    edfio.Edf(signals).write(source := tmp_path / "in.edf")
    found = read_recording(source).signal_format
    assert (found.eeg_labels, found.eog_labels) == (tuple(like_eeg)[:5], ("E1",))


@pytest.mark.parametrize("suffix", [".edf", ".vhdr"])
def test_what_was_cleaned_is_read_back_as_eeg(tmp_path, suffix):
    raw = save_fif(tmp_path / "all.fif").rename_channels({"Cz": "Motor strip"})
    raw.info["chs"][2]["loc"][:] = np.nan
    raw.save(tmp_path / "in.fif", verbose="error")
    succeeds("clean", tmp_path / "in.fif", output := tmp_path / f"out{suffix}", *QUICK)
    assert read_recording(output).signal_format.eeg_labels == ("Fp1", "C3", "Motor strip", "T8")


@pytest.mark.parametrize("suffix", [".edf", ".bdf", ".vhdr"])
def test_a_trigger_line_that_its_writer_scaled_gives_its_codes(tmp_path, suffix):
    codes = np.repeat([0, 5, 0, 200, 0], [300, 10, 290, 10, 190])
    if suffix == ".vhdr":  # as MNE exports it
        signals = [Signal("Cz", "µV", 200, noise(800)), Signal("Trigger", "µV", 200, 1e6 * codes)]
    else:  # over the whole range of the converter
        signals = [Signal("Cz", "uV", 200, noise(800)), Signal("Trigger", "", 200, codes)]
    stored = foreign.write(source := tmp_path / f"in{suffix}", signals)[1]
    after, said = cleaned(source, tmp_path / "out.fif")
    np.testing.assert_array_equal(after.get_data()[1], codes)
    assert (list(after.annotations.description), "upper bits" in said) == (["5", "200"], False)
    if suffix != ".vhdr":
        succeeds("clean", source, output := tmp_path / f"out{suffix}", *QUICK)
        np.testing.assert_array_equal(foreign.read(output)[0]["Trigger"].values, stored.values)


def test_a_status_line_under_the_eegs_scaling_gives_its_counts_and_a_sensor_its_values(tmp_path):
    edfio, codes = needs_module("edfio"), np.repeat([0, 3, 0], [300, 10, 490]).astype("i4")
    about = {"physical_dimension": "uV", "physical_range": (-262144, 262143)}
    signals = [edfio.BdfSignal(noise(800), 200, label=name, **about) for name in ("Cz", "Trigger")]
    status = edfio.BdfSignal.from_digital(codes, 200, label="Status", **about)
    edfio.Bdf([*signals, status]).write(source := tmp_path / "in.bdf")
    samples = read_recording(source).samples
    np.testing.assert_allclose(samples[:, 1:], np.column_stack([signals[1].data, codes]), atol=1e-6)


@pytest.mark.parametrize("sfreq", [2000 / 7, 600.614990234375])
def test_edf_states_a_rate_that_is_not_whole(tmp_path, sfreq):
    foreign.write(tmp_path / "in.fif", [Signal("Cz", "uV", sfreq, noise(2000))])
    after, _ = cleaned(tmp_path / "in.fif", tmp_path / "out.edf")
    assert after.info["sfreq"] == pytest.approx(sfreq, rel=2e-7)


def test_a_step_finer_than_32_bits_is_kept_in_fif_and_named_for_brainvision(tmp_path):
    signals = [
        Signal("Cz", "uV", 200, noise(400)),
        Signal("Pulse", "bpm", 200, 70 + noise(400) / 2),
    ]
    _, pulse = foreign.write(source := tmp_path / "in.bdf", signals)
    after, _ = cleaned(source, tmp_path / "out.fif")
    assert np.abs(after.get_data()[1] - pulse.values).max() <= pulse.step
    assert "round Pulse by" in cleaned(source, tmp_path / "out.vhdr")[1]


def test_brainvision_keeps_a_segments_time_and_a_comment_that_starts_with_bad(tmp_path):
    foreign.write(source := tmp_path / "in.vhdr", [Signal("Cz", "µV", 200, noise(800))])
    lines = ["New Segment,,1,1,0,20210304050607000000", "Comment,bad luck,200,1,0"]
    lines += ["New Segment,,400,1,0,20210304053000000000"]
    marks = "".join(f"Mk{i}={line}\n" for i, line in enumerate(lines, 1))
    with source.with_suffix(".vmrk").open("a") as markers:
        markers.write(marks)
    assert "without" not in cleaned(source, tmp_path / "out.vhdr")[1]
    assert (tmp_path / "out.vmrk").read_text("utf-8").endswith(marks)
    assert "the segments' times" in cleaned(source, tmp_path / "out.fif")[1]


@pytest.mark.parametrize("is_flat", [False, True])
def test_eeglabs_subject_and_comments_are_kept_and_its_events_fields_named(tmp_path, is_flat):
    events = np.array([("go", 101.0, 0.43)] * 2, [("type", "O"), ("latency", "O"), ("rt", "O")])
    dataset = {
        "nbchan": 2.0, "trials": 1.0, "pnts": 400.0, "srate": 200.0, "xmin": 0.0, "chanlocs": [],
        "data": noise(2, 400), "subject": "S7", "comments": ["Second", "visit"], "event": events,
    }  # fmt: skip
    savemat(source := tmp_path / "in.set", dataset if is_flat else {"EEG": dataset})
    after, said = cleaned(source, tmp_path / "out.fif")
    assert after.info["subject_info"]["his_id"] == "S7"
    assert after.info["description"].startswith("Second\nvisit\n")
    assert "without the events' fields rt." in said


def test_a_subject_that_edf_cannot_spell_is_named(tmp_path):
    raw = save_fif(tmp_path / "plain.fif")
    raw.info["subject_info"]["his_id"] = "Ü7"
    raw.save(tmp_path / "in.fif", verbose="error")
    after, said = cleaned(tmp_path / "in.fif", tmp_path / "out.edf")
    assert (after.info["subject_info"]["his_id"], "respelled" in said) == ("U7", True)

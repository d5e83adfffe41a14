"""Draw the README's picture: a fixed stretch of real EEG, filtered only and cleaned."""

import argparse
import io
import logging
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from streamer import Pipeline, Settings
from streamer.base.arrays import Floats
from streamer.base.labels import find_channels
from streamer.base.settings.config import Config
from streamer.edges.recordings.reading import read_recording

PERSON, RUN, START_S, STOP_S = 2, 12, 60, 69
SHOWN = ("Fp1", "AFz", "Fz", "Cz", "Pz", "Oz")
SPACING_UV, BAR_UV = 250, 200
PICTURE = Path(__file__).parents[1] / "docs" / "images" / "before-after.png"
CREDIT = (
    f"Person {PERSON}, run {RUN} of the EEG Motor Movement/Imagery Dataset "
    "(Schalk et al. 2004, PhysioNet; ODC-By). All 64 channels were cleaned."
)


def stretch(folder: Path) -> tuple[Floats, Floats, Floats]:
    """Times, and the filtered and clean (samples, shown channels). Cleaning starts at 0 s."""
    path = folder / f"S{PERSON:03}" / f"S{PERSON:03}R{RUN:02}.edf"
    recording = read_recording(path, Config())
    labels, sfreq = recording.signal_format.labels, round(recording.signal_format.sfreq)
    result = Pipeline(Settings(), labels, sfreq).process(recording.samples[: STOP_S * sfreq])
    picks, first = find_channels(SHOWN, labels, "The picture"), START_S * sfreq
    return result.times[first:], result.filtered[first:, picks], result.clean[first:, picks]


def draw_traces(axes: Axes, title: str, times: Floats, samples: Floats, colour: str) -> None:
    levels = -SPACING_UV * np.arange(len(SHOWN))
    axes.plot(times, samples + levels, color=colour, linewidth=0.6)
    axes.set_title(title, loc="left", fontweight="bold")
    axes.set(xlim=(START_S, STOP_S), xlabel="Time (s)")
    axes.set_yticks(levels, SHOWN)
    axes.tick_params(left=False)
    axes.spines[["left", "top", "right"]].set_visible(False)


def draw_scale_bar(axes: Axes) -> None:
    x, y = STOP_S + 0.2, BAR_UV / 2
    axes.plot([x, x], [-y, y], color="black", linewidth=2, solid_capstyle="butt", clip_on=False)
    axes.text(x + 0.15, 0, f"{BAR_UV} µV", rotation=90, va="center")


def draw(times: Floats, filtered: Floats, clean: Floats) -> Figure:
    figure = Figure(figsize=(9, 4.4), dpi=130, layout="constrained")
    before, after = figure.subplots(1, 2, sharey=True)
    draw_traces(before, "Filtered only", times, filtered, "#555555")
    draw_traces(after, "Cleaned, with the default settings", times, clean, "#0b5cad")
    draw_scale_bar(after)
    figure.supxlabel(CREDIT, fontsize=8.5, color="#555555")
    return figure


def save(figure: Figure, path: Path) -> None:
    """With a palette, which more than halves the size of the file."""
    full_colour = io.BytesIO()
    figure.savefig(full_colour, format="png")
    with Image.open(full_colour) as image:
        image.convert("RGB").quantize(128).save(path, optimize=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="PhysioNet's eegmmidb, with a folder a person.")
    logging.disable(logging.WARNING)
    save(draw(*stretch(parser.parse_args().folder)), PICTURE)
    print(PICTURE)

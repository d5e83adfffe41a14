"""The `streamer` command. Only the command that is asked for gets imported."""

import io
import os
import sys
from collections.abc import Callable
from importlib import import_module

import typer

from streamer.base.errors import StreamerError

COMMANDS = {
    "demo": "See it work on a simulated person, with nothing to prepare.",
    "run": "Clean a live EEG stream, and publish it and its clicks.",
    "autostart": "Start at log-in and after a crash, with the keyboard open.",
    "kiosk": "Run with the keyboard full screen, and come back after a crash.",
    "profile": "List, add, export, import or delete people's profiles.",
    "clean": "Clean a recording, or a folder of them.",
    "train": "Train a decoder on recordings.",
    "decode": "Run a model over a recording, and print JSON lines.",
    "evaluate": "Compare the methods on your own recordings.",
    "calibrate": "Save a baseline, from a live stream or a recording.",
    "record": "Record raw and clean EEG, with markers and clicks.",
    "replay": "Play a recording as live LSL streams.",
    "simulate": "Publish a simulated amplifier over LSL.",
    "streams": "List the LSL streams that can be seen.",
    "doctor": "Check the set-up, and say how to fix what is wrong.",
    "bci2000": "Write BCI2000's parameter fragment for the running service.",
    "config": "Print a commented settings file.",
}


def main() -> None:
    # Our matrices are small, and BLAS threads would cost more than they give.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("MNE_USE_NUMBA", "false")  # it would compile for seconds to open a file
    if sys.stdout is None or sys.stderr is None:  # as under pythonw.exe, at log-in
        sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: PTH123, SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):  # on Windows a pipe would get a legacy code page
        sys.stdout.reconfigure(encoding="utf-8")
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback(help="A real-time EEG cleaner and brain switch.")(_options)
    try:
        for name, summary in COMMANDS.items():
            command = _load(name) if sys.argv[1:2] == [name] else _listed
            if isinstance(command, typer.Typer):
                app.add_typer(command, name=name, help=summary)
            else:
                app.command(name, short_help=summary)(command)
        app(prog_name="streamer")
    except StreamerError as error:
        from streamer.cli.console import show_error

        show_error(error)
        sys.exit(2)


def _load(name: str) -> Callable[..., object]:
    command: Callable[..., object] = import_module(f"streamer.cli.{name}").command
    return command


def _listed() -> None:
    """Stands in for a command that only needs listing."""


def _print_version(asked: bool) -> None:
    if asked:
        from streamer.base.system.version import version

        print(version())
        raise typer.Exit


def _options(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    pass

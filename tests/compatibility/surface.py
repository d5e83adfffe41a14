"""The public surface, as one line for each thing that a program can depend on.

`python -m tests.compatibility.surface` prints today's. At a release, add it to `released.txt`.
"""

import dataclasses
import inspect
import json
from importlib import import_module
from pathlib import Path

import typer

import streamer
from simulators.amplifier import Amplifier
from streamer.cli import COMMANDS

SCHEMAS = Path(streamer.__file__).parents[1] / "docs" / "schemas"
MEMBERS = {
    "Settings": "updated",
    "Pipeline": "process flush finish mark recalibrate retune calibrating baseline quality mains_hz"
    " settings",
    "Baseline": "load save",
    "Model": "load save labels sfreq",
}


def _call(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        by_place = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        yield f"argument {name} {parameter.name}" + f" at {place}" * by_place
        if parameter.default is not parameter.empty:
            yield f"optional {name} {parameter.name}"


def library():
    instances = {"Pipeline": streamer.Pipeline(None, ["Cz"], 250)}
    for name in streamer.__all__:
        kind = getattr(streamer, name)
        yield f"name {name}"
        if dataclasses.is_dataclass(kind) or name == "Pipeline":
            yield from _call(name, kind)
        for member in MEMBERS.get(name, "").split():
            found = getattr(instances.get(name, kind), member)
            yield f"member {name}.{member}"
            if inspect.isroutine(found):
                yield from _call(f"{name}.{member}", found)
    yield from _call("Amplifier", Amplifier)
    yield from _call("Amplifier.read", Amplifier().read)
    yield f"Amplifier.labels {','.join(Amplifier().labels)}"


def _flags(name, command):
    yield f"command {name}"
    for parameter in command.params:
        yield from (f"flag {name} {flag}" for flag in [*parameter.opts, *parameter.secondary_opts])
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from _flags(f"{name} {child}", subcommand)


def commands():
    for name in COMMANDS:
        app = import_module(f"streamer.cli.{name}").command
        if not isinstance(app, typer.Typer):
            function, app = app, typer.Typer(add_completion=False)
            app.command()(function)
        lines = _flags(name, typer.main.get_command(app))
        yield from (line for line in lines if not line.endswith("-completion"))
    yield from (f"fault {name}" for name in import_module("simulators.faults").FAULTS)


def settings():
    for line in import_module("streamer.cli.config").template().splitlines():
        if line.startswith("# ") and " = " in line:
            yield f"setting {line[2:].partition(' = ')[0]}"


def topics():
    """Another test holds these schemas against what is really published."""
    for path in sorted(SCHEMAS.glob("*.json")):
        for field, details in json.loads(path.read_text())["properties"].items():
            yield f"topic {path.stem} {field}"
            yield from (f"topic {path.stem} {field}={value}" for value in details.get("enum", ()))


def surface():
    return [*library(), *commands(), *settings(), *topics()]


if __name__ == "__main__":
    print("\n".join(surface()))

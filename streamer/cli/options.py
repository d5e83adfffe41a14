"""Turning settings into flags, so that each is defined and described once."""

import inspect
from collections.abc import Callable, Collection
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer
from pydantic import SecretStr

from streamer.base.errors import StreamerError
from streamer.base.settings.config import BOARD, Config
from streamer.base.settings.loading import load_settings
from streamer.cli.console import set_up_logging
from streamer.core.decoding.registry import PARADIGMS

SOURCE = ("stream", "labels", "sfreq", "unit")
CHAIN = ("method", "channels", "baseline", "highpass", "notch", "overlap", "thresholding", "repair")
CLICKS = ("reject", "false_clicks_per_min")
RUN = (
    *SOURCE, *BOARD, "network", "markers", "model", *CHAIN, "save_baseline", *CLICKS,
    "name", "mqtt", "mqtt_user", "mqtt_ca", "mqtt_commands", "record",
    "web", "web_host", "data_dir", "profile", "gaze", "dwell",
    "bci2000", "bci2000_session", "openvibe_tags", "press", "log_format",
)  # fmt: skip

Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the output if it exists.")]
Seconds = Annotated[float | None, typer.Option(min=0, help="Stop after this long.")]


def _paradigm_among(names: Collection[str]) -> Any:
    def known(name: str) -> str:
        if name not in names:
            raise typer.BadParameter(f"Choose from {', '.join(names)}.")
        return name

    return typer.Option(metavar="|".join(names), callback=known, help="What the person does.")


Paradigm = Annotated[str, _paradigm_among(PARADIGMS)]
EvaluatedParadigm = Annotated[str, _paradigm_among((*PARADIGMS, "typing"))]
Strength = Annotated[
    float,
    typer.Option(
        min=0, max=3, help="Of the brain's signal for a movement. 1 is clearer than in life."
    ),
]

_METAVARS = {
    "PORT|off": ("web",),
    "S": ("dwell",),
    "URL": ("mqtt",),
    "HZ": ("highpass", "notch", "sfreq"),
    "A,B": ("channels", "labels", "markers"),
    "FILE": ("baseline", "model", "mqtt_ca", "save_baseline"),
    "DIR": ("record", "data_dir"),
    "HOST:PORT": ("bci2000", "openvibe_tags"),
    "NAME": ("stream", "gaze", "name", "method", "profile", "board"),
    "PORT": ("board_port",),
    "ADDRESS": ("board_address",),
}
Command = Callable[..., None]


def with_settings(*names: str) -> Callable[[Command], Command]:
    """Add these settings as flags, with `--config` and `--set`.

    The command's first parameter gets the `config`, or the whole store if it is named `settings`.
    """

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(config_file: Path | None, assignments: list[str] | None, **given: Any) -> None:
            set_up_logging("text")
            flags = {name: value for name in names if (value := given.pop(name)) is not None}
            settings = load_settings(config_file, _parse(assignments or []) | flags)
            set_up_logging(settings.config.log_format)
            command(settings if first.name == "settings" else settings.config, **given)

        first, *own = inspect.signature(command).parameters.values()
        added = [
            *map(_flag, names),
            _parameter(
                "config_file", Path, "--config", metavar="FILE", help="A TOML settings file."
            ),
            _parameter(
                "assignments",
                list[str],
                "--set",
                metavar="NAME=VALUE",
                help="Any setting that `streamer config` lists.",
            ),
        ]
        run.__signature__ = inspect.Signature(own + added)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in own + added}
        return run

    return decorate


def _flag(name: str) -> inspect.Parameter:
    field, flag = Config.model_fields[name], name.replace("_", "-")
    if field.annotation is bool:
        return _parameter(name, bool, f"--{flag}/--no-{flag}", help=field.description)
    default = (
        field.default.get_secret_value() if isinstance(field.default, SecretStr) else field.default
    )
    text = f"{field.description}  [default: {default}]" if default else field.description
    metavar = next((word for word, names in _METAVARS.items() if name in names), "VALUE")
    return _parameter(name, str, f"--{flag}", metavar=metavar, help=text)


def _parameter(name: str, kind: Any, flag: str, **details: Any) -> inspect.Parameter:
    annotation = Annotated[kind | None, typer.Option(flag, show_default=False, **details)]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _parse(assignments: list[str]) -> dict[str, str]:
    if any("=" not in assignment for assignment in assignments):
        raise StreamerError("--set takes NAME=VALUE, as in --set baseline_s=60.")
    return {name: value for name, _, value in (text.partition("=") for text in assignments)}

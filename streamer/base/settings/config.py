"""Every setting of the command line."""

import json
import re
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, SecretStr, field_validator

from streamer.base.settings.pipeline import AnyCase, Names, Settings

PREFIX = "STREAMER_"
POINTER = "pointer"  # as the value of gaze
BOARD = ("board", "board_port", "board_address")
AMPLIFIER = ("stream", *BOARD)
Int32 = Annotated[int, Field(ge=0, lt=2**31)]
Secret = Annotated[SecretStr | None, BeforeValidator(lambda v: str(v) if type(v) is int else v)]


class Config(Settings):
    """The chain's settings, and those of the inputs and outputs around it."""

    model: Path | None = Field(default=None, description="A model from `streamer train`.")
    baseline: Path | None = Field(
        default=None, description="A baseline from `streamer calibrate`, or a model's."
    )

    stream: str | None = Field(
        default=None, description="The EEG stream's name or source id, if there are several."
    )
    board: Annotated[str | None, AnyCase] = Field(
        default=None, description="An amplifier with no LSL app, such as cyton, to read directly."
    )
    board_port: str | None = Field(
        default=None, description="The board's serial port, such as COM3 or /dev/ttyUSB0."
    )
    board_address: str | None = Field(
        default=None, description="The board's Bluetooth address, serial number or IP address."
    )
    labels: Names = Field(default=(), description="Names for all of the source's channels, as A,B.")
    sfreq: float | None = Field(
        default=None, gt=0, description="The rate in Hz, where the source's is absent or wrong."
    )
    unit: str | None = Field(
        default=None, description="The EEG's unit: V, mV, uV, nV, or the microvolts in one count."
    )
    time_unit: Annotated[Literal["auto", "s", "ms", "us", "ns"], AnyCase] = Field(
        default="auto", description="The timestamps' unit: auto, s, ms, us or ns."
    )
    clock: Annotated[Literal["auto", "lsl", "arrival"], AnyCase] = Field(
        default="auto",
        description="auto maps any clock to ours, lsl trusts the timestamps, arrival ignores them.",
    )
    markers: Names = Field(
        default=(), description="The marker streams to read, as A,B; all of them if unset."
    )
    gap_markers: bool = Field(
        default=True, description="Take a file's markers named gap for gaps, as we record them."
    )
    network: bool = Field(default=False, description="Look for LSL streams on other computers too.")

    name: str = Field(default="streamer", description="The prefix of our streams and topics.")
    stale_s: float = Field(default=0.5, gt=0, description="A click older than this is withheld.")
    record: Path | None = Field(
        default=None, description="Record raw and clean EEG in this folder."
    )
    save_baseline: Path | None = Field(
        default=None, description="Keep each learned baseline in this file, and start from it."
    )

    mqtt: SecretStr = Field(
        default=SecretStr("embedded"),
        description="embedded, off, or a broker: mqtt[s]://[USER[:PASSWORD]@]HOST[:PORT].",
    )
    mqtt_user: str | None = Field(default=None, description="The broker's user name.")
    mqtt_password: Secret = Field(default=None, description="The broker's password.")
    mqtt_ca: Path | None = Field(
        default=None, description="The certificate authority to trust, if not the system's."
    )
    mqtt_eeg: Annotated[Literal["json", "binary", "off"], AnyCase] = Field(
        default="json", description="The form of NAME/eeg: json, binary or off."
    )
    mqtt_commands: bool = Field(default=False, description="Obey commands on NAME/command.")

    click_code: Int32 = Field(default=32786, description="The stimulation code of a click.")
    artefact_code: Int32 = Field(default=33538, description="The code of an artefact's start.")
    no_artefact_code: Int32 = Field(default=33537, description="The code of an artefact's end.")
    gap_code: Int32 | None = Field(
        default=None, description="The code of the first sample after a gap; none if unset."
    )
    openvibe_tags: str | None = Field(
        default=None, description="Also send the codes to OpenViBE's TCP tagging at HOST:PORT."
    )
    bci2000: str | None = Field(
        default=None, description="Send clicks and score to BCI2000's AppConnector at HOST:PORT."
    )
    bci2000_session: str | None = Field(
        default=None, description="Also publish NAME-clean, alone, under this LSL SessionID."
    )
    bci2000_hold_s: float = Field(
        default=0.25, gt=0, le=1, description="How long the click state stays 1: over one block."
    )
    press: str | None = Field(
        default=None, description="Send each click as this key (space, f8, a) or as mouse."
    )

    web: Annotated[Literal["off"] | Annotated[int, Field(ge=0, le=65535)], AnyCase] = Field(
        default=8765, description="The port of the web pages; off for none, 0 for any free one."
    )
    web_host: str = Field(
        default="127.0.0.1", description="The pages' address. Beyond loopback it needs web_token."
    )
    web_names: Names = Field(default=(), description="Further host names that the pages answer to.")
    web_token: Secret = Field(default=None, description="The token that the pages ask for.")
    data_dir: Path | None = Field(default=None, description="Where the profiles are kept.")
    profile: str | None = Field(
        default=None, description="The profile to pick. If unset, the one that was picked last."
    )
    browser: str | None = Field(
        default=None, description="The browser for the full-screen keyboard, if not the one found."
    )
    language: Annotated[str, AnyCase] = Field(default="en", description="The keyboard's language.")
    voice: str | None = Field(
        default=None, description="A browser voice's name. If unset, only installed voices speak."
    )
    gaze: str | None = Field(
        default=None,
        description="The eye tracker's LSL stream, or pointer for the system's pointer.",
    )
    gaze_columns: Names = Field(
        default=(), description="An unknown eye tracker's X,Y or X,Y,X,Y, by label or from 1."
    )
    dwell: float = Field(
        default=0.5, ge=0, le=1, description="Seconds that gaze must rest before a click counts."
    )
    screen_px: Annotated[tuple[int, int], BeforeValidator(lambda v: _split_size(v))] = Field(
        default=(1920, 1080), description="The screen's WIDTH,HEIGHT, for gaze in pixels."
    )

    flash_rate_hz: float = Field(
        default=8.0, ge=2, le=13, description="The P300 speller's flashes a second."
    )
    flash_contrast: float = Field(
        default=0.8,
        ge=0.2,
        le=1,
        description="How far a flash goes from the key's colour to the text's.",
    )
    flash_groups: Annotated[Literal["apart", "rows"], AnyCase] = Field(
        default="apart",
        description="apart keeps neighbours from flashing together; rows is rows and columns.",
    )
    speller_confidence: float = Field(
        default=0.95,
        ge=0.5,
        le=0.999,
        description="How likely a key must be for the speller to select it.",
    )

    log_format: Annotated[Literal["text", "json"], AnyCase] = Field(
        default="text", description="Log lines as text or json."
    )

    def pipeline_settings(self) -> Settings:
        """The part that a `Pipeline` takes and a model stores."""
        return Settings(**{k: v for k, v in self.given().items() if k in Settings.model_fields})

    @field_validator("name", "bci2000_session")
    @classmethod
    def _check_name(cls, name: str | None) -> str | None:
        if name is not None and not re.fullmatch(r"\w[\w.-]{0,63}", name):
            raise ValueError("use up to 64 letters, digits, dots, dashes and underscores")
        return name

    @field_validator("bci2000", "openvibe_tags")
    @classmethod
    def _check_address(cls, address: str | None) -> str | None:
        if address is not None:
            host_and_port(address)
        return address

    @field_validator("model", "baseline", "record", "save_baseline", "mqtt_ca", "data_dir")
    @classmethod
    def _expand_home(cls, path: Path | None) -> Path | None:
        return path and path.expanduser()


def _split_size(value: Any) -> Any:
    return re.split(r"\s*[,x]\s*", value) if isinstance(value, str) else value


def host_and_port(address: str) -> tuple[str, int]:
    parts = urlsplit(f"//{address}")
    if not parts.hostname or not parts.port:
        raise ValueError("write it as HOST:PORT")
    return parts.hostname, parts.port


def to_toml(config: Config) -> str:
    """The settings that were given, secrets included, for use from any folder."""

    def plain(value: Any) -> Any:
        if isinstance(value, SecretStr):
            return value.get_secret_value()
        return str(value.absolute()) if isinstance(value, Path) else value

    return "".join(
        f"{name} = {json.dumps(plain(value), ensure_ascii=False)}\n"
        for name, value in sorted(config.given().items())
        if value is not None
    )

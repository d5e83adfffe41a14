"""The settings of the signal chain, in seconds, hertz and microvolts."""

import difflib
from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from streamer.base.errors import StreamerError
from streamer.core.cleaning.registry import CLEANERS

METHODS = (*CLEANERS, "none")
MIN_HOP_S = 0.02


def split_commas(value: Any) -> Any:
    if isinstance(value, str):
        return tuple(part.strip() for part in value.split(",") if part.strip())
    return value


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def suggest(word: str, known: Iterable[str]) -> str | None:
    """The known word that a misspelt one most likely stands for."""
    return next(iter(difflib.get_close_matches(word, list(known), n=1, cutoff=0.75)), None)


Names = Annotated[tuple[str, ...], BeforeValidator(split_commas)]
AnyCase = BeforeValidator(_lower)


class Settings(BaseModel):
    """How a `Pipeline` filters, cleans and clicks. A bad value raises `StreamerError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    method: str = Field(
        default="aswtd-spatial",
        description=f"The cleaner: {', '.join(METHODS)}. Chain several with commas.",
    )
    channels: Names = Field(
        default=(),
        description="The EEG channels to use, as A,B. The others pass through untouched.",
    )
    highpass: float = Field(
        default=0.5, ge=0, le=30, description="High-pass edge in Hz; 0 turns it off."
    )
    notch: Annotated[Literal["auto"] | Annotated[float, Field(ge=0)], AnyCase] = Field(
        default="auto", description="Mains frequency in Hz; auto finds it, 0 turns the notch off."
    )
    window_s: float = Field(default=1.0, ge=0.5, le=4, description="Window length in seconds.")
    overlap: float = Field(
        default=0.875, ge=0, lt=1, description="The share of a window that the next one repeats."
    )
    baseline_s: float = Field(
        default=30.0, ge=4, le=300, description="Seconds of signal to learn the baseline from."
    )
    gap_s: float = Field(
        default=0.25, gt=0, description="A hole in the timestamps longer than this is a gap."
    )
    detector_k: float = Field(
        default=4.0, gt=0, description="Artefact limits lie this many MADN above the median."
    )
    amplitude_limit_uv: float = Field(
        default=0.0,
        ge=0,
        description="A fixed artefact amplitude (the paper's is 25); 0 learns it.",
    )
    thresholding: Annotated[Literal["hard", "soft", "garrote", "sbss"], AnyCase] = Field(
        default="garrote", description="ASWTD's thresholding: hard, soft, garrote or sbss."
    )
    noise_band_hz: Annotated[tuple[float, ...], BeforeValidator(split_commas)] = Field(
        default=(),
        description="Where spectral subtraction measures noise, as LOW,HIGH; the top 20% if unset.",
    )
    shrinkage_wavelet: Annotated[str, AnyCase] = Field(
        default="coif3",
        description="Wavelet shrinkage's PyWavelets name; bior3.3 is a quadratic B-spline.",
    )
    shrinkage_level: int = Field(
        default=3, ge=1, le=10, description="Wavelet shrinkage's decomposition level."
    )
    repair: bool = Field(
        default=False, description="Replace bad channels with what the good ones predict."
    )
    reject: bool = Field(default=False, description="Block clicks while an artefact is detected.")
    false_clicks_per_min: float = Field(
        default=2.0,
        gt=0,
        le=30,
        description="Click sensitivity: the false clicks a minute to let through.",
    )

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise StreamerError(_explain(error, type(self))) from None

    @property
    def methods(self) -> list[str]:
        return [name for name in self.method.split(",") if name != "none"]

    @property
    def hop_s(self) -> float:
        return self.window_s * (1 - self.overlap)

    def given(self) -> dict[str, Any]:
        """The settings that were set, as opposed to left at their defaults."""
        return {name: getattr(self, name) for name in self.model_fields_set}

    def updated(self, **changes: Any) -> Self:
        return type(self)(**(self.given() | changes))

    def without(self, *names: str) -> Self:
        return type(self)(**{k: v for k, v in self.given().items() if k not in names})

    @field_validator("method", mode="before")
    @classmethod
    def _check_methods(cls, value: Any) -> Any:
        if not isinstance(value, str | list | tuple):
            return value
        names = [str(name).lower() for name in split_commas(value)]
        if not names or set(names) - set(METHODS):
            raise ValueError(f"choose from {', '.join(METHODS)}")
        return ",".join(names)

    @field_validator("noise_band_hz")
    @classmethod
    def _check_band(cls, band: tuple[float, ...]) -> tuple[float, ...]:
        if band and not (len(band) == 2 and 0 <= band[0] < band[1]):
            raise ValueError("give two rising frequencies, as in 45,55")
        return band

    @model_validator(mode="after")
    def _check_hop(self) -> Self:
        if self.hop_s < MIN_HOP_S:
            raise ValueError(
                f"An overlap of {self.overlap} leaves hops under {MIN_HOP_S} s. Lower the overlap"
            )
        return self


def _explain(error: ValidationError, model: type[Settings]) -> str:
    first = error.errors()[0]
    reason = first["msg"].removeprefix("Value error, ")
    if not first["loc"]:
        return f"{reason}."
    name = str(first["loc"][0])
    if first["type"] == "extra_forbidden":
        close = suggest(name, model.model_fields)
        hint = f"Did you mean {close!r}?" if close else "`streamer config` lists them all."
        return f"Unknown setting {name!r}. {hint}"
    description = model.model_fields[name].description
    if len(first["loc"]) > 1:  # one branch of a union, whose own message would mislead
        return f"The setting {name} cannot be {first['input']!r}. {description}"
    return f"The setting {name} cannot be {first['input']!r}: {reason[0].lower()}{reason[1:]}."

"""A trained decoder, with all that is needed to reproduce the chain that it was trained on."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, Self

from streamer.base.events import Decision, DecoderInput, Event, Marker
from streamer.base.settings.pipeline import Settings
from streamer.base.system.archive import Arrays, read_archive, write_archive
from streamer.core.cleaning.baseline import Baseline
from streamer.core.decoding.registry import decoder_module


class Decoder(Protocol):
    def mark(self, marker: Marker) -> None:
        """Take a marker, which may come before or after its samples."""

    def step(self, hop: DecoderInput, decision: Decision) -> tuple[Decision, list[Event]]:
        """Take the next hop. Return its decision, filled in, and any results that are ready."""

    def finish(self) -> list[Event]:
        """Return the results that only the end of a recording can settle."""

    def retune(self, settings: Settings) -> None:
        """Follow a change of settings while running."""


@dataclass(frozen=True, eq=False)
class Model:
    """Made by `streamer train`; open one with `Model.load`."""

    kind: str
    recipe: str
    settings: Settings
    baseline: Baseline
    parameters: dict[str, Any] = field(repr=False)
    arrays: Arrays = field(repr=False)
    report: dict[str, Any] = field(default_factory=dict)  # the held-out estimate

    @property
    def labels(self) -> tuple[str, ...]:
        return self.baseline.labels

    @property
    def sfreq(self) -> float:
        return self.baseline.sfreq

    @property
    def lag_s(self) -> float:
        """How long before a result the person acted."""
        return float(self.parameters.get("lag_s", 0.0))

    def decoder(self, settings: Settings) -> Decoder:
        decoder: Decoder = decoder_module(self.kind).build_decoder(self, settings)
        return decoder

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        header, arrays = self.baseline.to_parts()
        header |= {
            "kind": self.kind,
            "recipe": self.recipe,
            # All of them, so that a later change of default cannot alter this model.
            "settings": self.settings.model_dump(mode="json"),
            "parameters": self.parameters,
            "report": self.report,
        }
        arrays |= {f"decoder/{name}": array for name, array in self.arrays.items()}
        write_archive(Path(path), "model", header, arrays, overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        with read_archive(Path(path), "model") as (header, arrays):
            model = cls(
                kind=header["kind"],
                recipe=header["recipe"],
                settings=Settings(**header["settings"]),
                baseline=Baseline.from_parts(header, arrays),
                parameters=header["parameters"],
                arrays={
                    name.removeprefix("decoder/"): array
                    for name, array in arrays.items()
                    if name.startswith("decoder/")
                },
                report=header["report"],
            )
            model.decoder(model.settings)  # proves that the parts fit together
        return model

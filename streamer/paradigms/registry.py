"""The paradigms, by the names that `train`, `--paradigm` and a model's `kind` use.

Each folder has three modules, which are imported only when they are needed:

- `decoder`, with `build_decoder(model, settings)`;
- `command`, with `trainer(...)`, whose parameters are the flags of `streamer train NAME`, and
  `describe(report)`;
- `evaluation`, with `evaluate(recordings, spec, config, events, duration_s, progress)`, and a last
  parameter `phrases` if it takes `--phrases`.
"""

from importlib import import_module
from types import ModuleType
from typing import Literal

from streamer.common.errors import StreamerError

PARADIGMS = {
    "click": "streamer.paradigms.click",
    "p300": "streamer.paradigms.p300",
    "scp": "streamer.paradigms.scp",
}
EVALUATED = PARADIGMS | {"typing": "streamer.paradigms.typing"}  # which has only an evaluation


def paradigm_part(name: str, part: Literal["decoder", "command", "evaluation"]) -> ModuleType:
    known = EVALUATED if part == "evaluation" else PARADIGMS
    if name not in known:
        raise StreamerError(f"This streamer has no {name!r} decoder. Upgrade streamer.")
    return import_module(f"{known[name]}.{part}")

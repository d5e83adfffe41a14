"""What the service's own pages may send."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Request(BaseModel):
    """Each kind has a `type` of its own."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    t: float | None = None  # seconds, on the page's own clock


class Command(Request):
    type: Literal["control"]
    name: Literal["method", "sensitivity", "dwell", "recalibrate", "pause", "resume", "answer"]
    value: str | float | None = None

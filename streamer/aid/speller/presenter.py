"""Between a page that shows flashes and the signal: plans go out, and markers come back."""

import asyncio
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

import pylsl

from streamer.aid.keyboard.layouts import Key
from streamer.aid.speller.groups import Group
from streamer.base.events import PageMarker
from streamer.edges.lsl.outlets import marker_outlet
from streamer.edges.timebase.clock import now
from streamer.service.control import Control

AHEAD = 3  # flashes that a page holds, so that it never waits for one
MOST_UNSCORED = 256
START_BEFORE_S = 0.001


class Planned(NamedTuple):
    ticket: int
    keys: list[str]


@dataclass(frozen=True)
class Plan:
    """More flashes for the page `owner`. With `wait_s` they replace all that it holds."""

    owner: str
    flashes: list[Planned]
    wait_s: float | None = None


@dataclass(frozen=True)
class Shown:
    """`t` is the time of the frame that showed it, or None if that cannot be trusted."""

    owner: str
    keys: list[str]
    t: float | None


@dataclass
class _Round:
    owner: str
    keys: Sequence[Key]
    next_group: Callable[[], Group]
    target: int | None
    planned: dict[int, Group] = field(default_factory=dict)
    unscored: dict[int, Group] = field(default_factory=dict)
    last_t: float | None = None


class Presenter:
    """One page flashes at a time. Use it from the event loop."""

    def __init__(self, control: Control) -> None:
        self._control, self._name = control, control.config.name
        self._outlet: pylsl.StreamOutlet | None = None
        self._round: _Round | None = None
        self._tickets = count(1)
        self._opening = asyncio.Lock()

    @property
    def owner(self) -> str | None:
        return self._round.owner if self._round else None

    async def open(self) -> None:
        """Only once a page may flash: some old clients take the first marker stream they see."""
        async with self._opening:
            self._outlet = self._outlet or await asyncio.to_thread(
                marker_outlet, self._name, "flashes", "flash"
            )

    def begin(
        self,
        owner: str,
        keys: Sequence[Key],
        next_group: Callable[[], Group],
        wait_s: float,
        target: Key | None = None,
    ) -> None:
        """One letter's flashes. With a `target`, the markers are labelled for training."""
        self.halt()
        self._round = _Round(owner, keys, next_group, keys.index(target) if target else None)
        self._control.publish(Plan(owner, [self._plan(self._round) for _ in range(AHEAD)], wait_s))

    def halt(self, owner: str | None = None) -> None:
        """Anybody's round, or only this owner's."""
        if (ended := self._round) and owner in (None, ended.owner):
            self._round = None
            self._control.publish(Plan(ended.owner, [], 0.0))
            if ended.last_t is not None:
                self._mark(max(now(), ended.last_t), "stop")

    def report(self, owner: str, ticket: int, t: float | None) -> None:
        """A flash of an earlier round, or of another page, counts for nothing."""
        current = self._round
        if not (
            current and current.owner == owner and (group := current.planned.pop(ticket, None))
        ):
            return
        self._control.publish(
            Plan(owner, [self._plan(current)]), Shown(owner, _lit(current, group), t)
        )
        if t is None or not group.lit.any():
            return
        if current.last_t is None:
            self._mark(t - START_BEFORE_S, "start")
        current.last_t, current.unscored[ticket] = t, group
        if len(current.unscored) > MOST_UNSCORED:
            del current.unscored[next(iter(current.unscored))]
        label = ""
        if current.target is not None:
            label = "/target" if group.lit[current.target] else "/nontarget"
        self._mark(t, f"flash/{group.code}{label}", ticket)

    def claim(self, owner: str, ticket: int) -> Group | None:
        """The flash that a score belongs to, if it is of this owner's present round."""
        current = self._round
        return current.unscored.pop(ticket, None) if current and current.owner == owner else None

    def _plan(self, current: _Round) -> Planned:
        ticket, group = next(self._tickets), current.next_group()
        current.planned[ticket] = group
        return Planned(ticket, _lit(current, group))

    def _mark(self, t: float, text: str, ticket: int = 0) -> None:
        t = self._control.beside_eeg(t)
        self._control.mark(PageMarker(t, text, ticket=ticket))
        if self._outlet:
            self._outlet.push_sample([text], t)


def _lit(current: _Round, group: Group) -> list[str]:
    return [key.id for key, is_lit in zip(current.keys, group.lit, strict=True) if is_lit]

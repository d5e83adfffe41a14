"""`streamer demo`."""

import logging
import os
import re
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from simulators.amplifier import LIFELIKE, Amplifier
from simulators.publisher import Publisher
from streamer.aid.pages.routes import add_pages
from streamer.aid.plugin import service_with_aid
from streamer.base.errors import StreamerError
from streamer.base.progress import Progress
from streamer.base.settings.config import Config
from streamer.base.settings.store import SettingsStore
from streamer.cli.console import progress_bar
from streamer.cli.options import Paradigm, Seconds, Strength, with_settings
from streamer.cli.status_line import show_results, show_status
from streamer.cli.terminal import detached_terminal
from streamer.core.decoding.model import Model
from streamer.demo.person import DemoPerson
from streamer.demo.speller_person import SpellerPerson
from streamer.demo.virtual_typing import PHRASES, USER_HABITS, train_simulated
from streamer.edges.lsl.discovery import start_resolver
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.training import describe
from streamer.service.loadout import Loadout
from streamer.service.web.site import Site

log = logging.getLogger(__name__)

CLICKS_PER_MIN = 8  # a typist's attempts follow each other too fast to reach the usual threshold


@with_settings("method", "name", "mqtt", "web", "dwell")
def command(
    config: Config,
    seconds: Seconds = None,
    paradigm: Paradigm = "click",
    phrase: Annotated[str, typer.Option(help="What they type: letters and spaces.")] = PHRASES[0],
    strength: Strength = LIFELIKE,
) -> None:
    """Train on a simulated person, then clean and decode their live EEG while they type."""
    if not re.fullmatch(r"[a-zA-Z]+( [a-zA-Z]+)*", phrase):
        raise StreamerError("--phrase takes the letters a to z, with single spaces between words.")
    resolver, typing = start_resolver(network=False), paradigm == "click"
    log.info("Training on a simulated person.")
    with progress_bar("Training") as progress:
        model, amplifier = _prepare(
            paradigm, PipelineSpec(config.pipeline_settings()), strength, progress
        )
    publisher = Publisher(amplifier, f"Demo-{os.getpid()}")
    config = config.updated(
        stream=publisher.name,
        markers=[f"{publisher.name}-markers"],
        gaze=f"{publisher.name}-gaze" if typing else None,
        press=None,
        profile=None,
    )
    if typing and "false_clicks_per_min" not in config.given():
        config = config.updated(false_clicks_per_min=CLICKS_PER_MIN)
        log.info(
            "So that there are clicks to see on LSL and MQTT, the demo allows %g false ones a "
            "minute. They type nothing.", CLICKS_PER_MIN,
        )  # fmt: skip
    with (
        detached_terminal(abandon_at_exit=True) as terminal,
        # So that the demo never touches a real user's model.
        tempfile.TemporaryDirectory(prefix="streamer-demo-") as scratch,
    ):
        settings = SettingsStore.of(config.updated(data_dir=Path(scratch)))
        daemon, aid = service_with_aid(settings, resolver, Loadout(model))
        person: DemoPerson | SpellerPerson | None = None
        if config.gaze:
            person = DemoPerson(publisher, config.gaze, aid, phrase, terminal.print)
        elif paradigm == "p300":
            person = SpellerPerson(publisher, aid, phrase, terminal.print)
        add_pages(site := Site(daemon.control), aid, stand_in=person)
        companions = [site.serve, show_status(terminal), show_results(terminal)]
        with publisher.running():
            daemon.run(*companions, *([person.run] if person else []), seconds=seconds)


def _prepare(
    paradigm: str, spec: PipelineSpec, strength: float, progress: Progress
) -> tuple[Model, Amplifier]:
    """Return a model, and a person for it to decode whose signal it has not seen."""
    if paradigm != "click":
        from streamer.demo import trials

        return trials.prepare(paradigm, spec, progress)
    model = train_simulated(spec, strength, progress)
    log.info(
        "The simulated brain has strength %g. At %g it is about as clear as the median real "
        "person's imagined movement.", strength, LIFELIKE,
    )  # fmt: skip
    log.info("%s", describe(model.report))
    return model, Amplifier(seed=2, habits=USER_HABITS, strength=strength)

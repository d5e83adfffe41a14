"""The P300 and SCP halves of `streamer demo` and `streamer simulate`."""

import logging

from simulators.amplifier import Amplifier
from simulators.p300 import TEXT, SpellerAmplifier
from simulators.scp import ScpAmplifier
from streamer.base.errors import StreamerError
from streamer.base.progress import Progress
from streamer.core.decoding.model import Model
from streamer.demo.recordings import simulate_recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.p300 import training as p300
from streamer.offline.scp import training as scp

log = logging.getLogger(__name__)

TRAINING_S = {"p300": 142, "scp": 400}  # each ends in a pause
STOP_AT = 0.99
CONNECT_S = 4.0  # for the daemon to find the markers before the first one
N_CHANNELS, SFREQ = 15, 250.0


def amplifier(paradigm: str, seed: int, n_channels: int, sfreq: float, labelled: bool) -> Amplifier:
    if paradigm == "p300":
        return SpellerAmplifier(seed, n_channels, sfreq, labelled)
    if paradigm == "scp":
        return ScpAmplifier(seed, n_channels, sfreq, labelled)
    raise StreamerError(f"There is no simulator for {paradigm}. Choose click, p300 or scp.")


def prepare(paradigm: str, spec: PipelineSpec, progress: Progress) -> tuple[Model, Amplifier]:
    """Train on one simulated sitting, and return the model with a second, unlabelled one."""
    teacher = amplifier(paradigm, 1, N_CHANNELS, SFREQ, labelled=True)
    log.info("Training on %d simulated seconds.", TRAINING_S[paradigm])
    recordings = [simulate_recording(teacher, TRAINING_S[paradigm])]
    if paradigm == "p300":
        model = p300.train_p300(recordings, spec, progress=progress, stop_at=STOP_AT)
        log.info("%s", p300.describe(model.report))
        log.info("The simulated person spells %s, until you open /speller or /train.", TEXT)
        return model, SpellerAmplifier(2, N_CHANNELS, SFREQ, labelled=False, first_s=CONNECT_S)
    model = scp.train_scp(recordings, spec, progress=progress)
    user = ScpAmplifier(2, N_CHANNELS, SFREQ, labelled=False, first_s=CONNECT_S)
    log.info("%s", scp.describe(model.report))
    log.info("The simulated person now intends %s, …", ", ".join(map(user.intention, range(10))))
    return model, user

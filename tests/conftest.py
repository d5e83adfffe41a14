import gc
import os
import shutil
import tempfile
import uuid
import weakref
from functools import partialmethod
from pathlib import Path

import pylsl
import pytest
from hypothesis import HealthCheck, Phase, settings

from streamer.base.system.event_loop import new_loop
from tests import support

# Each test process has an LSL world of its own, on loopback. This must precede any use of liblsl.
LSL_CONFIG = f"""\
[ports]
IPv6 = disable
PortRange = 64
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {{127.0.0.1}}
[lab]
KnownPeers = {{127.0.0.1}}
SessionID = tests-{uuid.uuid4().hex}
[log]
level = -3
"""
SCRATCH = Path(tempfile.mkdtemp(prefix="streamer-tests-"))
(SCRATCH / "lsl_api.cfg").write_text(LSL_CONFIG)
for variable in [v for v in os.environ if v.startswith("STREAMER_") and v != "STREAMER_TEST_DATA"]:
    del os.environ[variable]
os.environ["LSLAPICFG"] = str(SCRATCH / "lsl_api.cfg")
os.environ["STREAMER_DATA_DIR"] = str(SCRATCH / "data")
os.environ |= {"OPENBLAS_NUM_THREADS": "1", "MNE_USE_NUMBA": "false"}  # as the command sets them
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of a hundred daemons compiles the package

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=20,
    database=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a long simulation can take minutes
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")
OPENED = weakref.WeakSet()


def pytest_asyncio_loop_factories():
    return {"ours": new_loop}


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown(item):
    """An outlet or resolver that outlives its test keeps a port, and is found by the next one."""
    try:
        return (yield)
    finally:
        while OPENED:
            opened = OPENED.pop()
            opened.__del__()
            opened.obj = None


@pytest.fixture(autouse=True)
def _note_what_lsl_opens(monkeypatch):
    def noting(self, opening, *arguments, **named):
        opening(self, *arguments, **named)
        OPENED.add(self)

    for kind in (pylsl.StreamOutlet, pylsl.ContinuousResolver):
        monkeypatch.setattr(kind, "__init__", partialmethod(noting, kind.__init__))


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "data" in item.fixturenames:
            item.add_marker("slow")
    yield  # to pytest, which selects by marker
    _start_long_ones_early(items)
    gc.freeze()  # or every full collection walks through all that has been imported


def _start_long_ones_early(items):
    """Each worker starts on its own share of the list, so a long test goes at the head of one."""
    long = [item for item in items if item.get_closest_marker("long")]
    others, workers = [item for item in items if item not in long], 4
    items[:] = others
    for number, item in enumerate(long):
        items.insert(number % workers * ((len(others) + len(long)) // workers) + 2, item)


def pytest_unconfigure():
    shutil.rmtree(SCRATCH, ignore_errors=True)


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings."""
    folder = os.environ.get("STREAMER_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs real recordings: set STREAMER_TEST_DATA")
    return Path(folder).resolve()


@pytest.fixture
def start(tmp_path):
    """Starts `streamer ...` in the background, and ends it after the test."""
    processes = []

    def launch(*words, **options):
        processes.append(support.Streamer(words, tmp_path, **options))
        return processes[-1]

    yield launch
    for process in reversed(processes):
        process.stop()


@pytest.fixture
def mosquitto(tmp_path):
    """A real Mosquitto, not yet started."""
    broker = support.Mosquitto(tmp_path)
    yield broker
    broker.stop()


@pytest.fixture
def name():
    """A stream name that no other test uses."""
    return f"t{uuid.uuid4().hex[:8]}"


@pytest.fixture
def desktop(tmp_path):
    """The environment for programs on a real X screen of 1600 × 1000."""
    words = [support.needs("Xvfb"), "-displayfd", "1", "-nolisten", "tcp", "-noreset"]
    screen = support.Process([*words, "-screen", "0", "1600x1000x24"], tmp_path)
    number = support.until(lambda: next(filter(str.isdigit, screen.output.split("\n")[:-1]), None))
    (tmp_path / "none").touch()
    yield {"DISPLAY": f":{number}", "XAUTHORITY": str(tmp_path / "none")}
    screen.stop()


@pytest.fixture(scope="session")
def click_model(tmp_path_factory, worker_id):
    """The path of a click model for the simulator's default amplifier. Workers share it."""
    from simulators.amplifier import Amplifier, Habits
    from streamer import Settings
    from streamer.demo.recordings import simulate_recording
    from streamer.edges.spec import PipelineSpec
    from streamer.offline.click.training import train_click

    folder = tmp_path_factory.getbasetemp()
    path = (folder if worker_id == "master" else folder.parent) / "click.model"
    try:
        path.with_suffix(".claimed").touch(exist_ok=False)
    except FileExistsError:
        support.until(path.exists, "another worker to train the model")
    else:
        recording = simulate_recording(Amplifier(seed=1, habits=Habits(moves=11)), 240)
        train_click([recording], PipelineSpec(Settings())).save(path)
    return path


@pytest.fixture
def rig(start, mosquitto, name):
    from tests.rig import Rig

    with Rig(start, mosquitto, name) as made:
        yield made

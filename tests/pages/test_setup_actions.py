"""What the pages can do to a daemon, which runs in the test's own event loop."""

import asyncio
import io
import json
import shutil
import threading
import zipfile
from contextlib import AsyncExitStack, ExitStack
from functools import partial
from pathlib import Path

import aiohttp
import numpy as np
import pytest

from simulators.amplifier import Amplifier
from simulators.faults import Header
from simulators.publisher import Publisher, open_outlet
from streamer import StreamerError
from streamer.aid.language.words import words_of
from streamer.aid.pages.messages import SetupRequest
from streamer.aid.pages.routes import add_pages
from streamer.aid.pages.setup_actions import SetupActions
from streamer.aid.plugin import service_with_aid
from streamer.aid.profiles.store import ProfileStore
from streamer.base.settings.config import Config
from streamer.base.settings.store import SettingsStore
from streamer.demo.trial_signal import trial_signal
from streamer.edges.lsl.discovery import StreamResolver
from streamer.edges.recordings.reading import read_recording
from streamer.service.outputs.payloads import Attention, Command, KeySelected
from streamer.service.web.site import Site
from tests.pages.window import Window
from tests.support import PATIENCE_S, Listener

ZIP = {"Content-Type": "application/zip"}


class Lab(AsyncExitStack):
    def __init__(self, folder):
        super().__init__()
        self.config = Config(data_dir=folder, web=0, mqtt="off", baseline_s=4)
        self.store, self._serving = ProfileStore(self.config), None

    async def start(self, **flags):
        await self.stop()
        address, loop = asyncio.Future(), asyncio.get_running_loop()
        settings = SettingsStore.of(self.config.updated(**flags))
        self.daemon, self.aid = service_with_aid(settings, StreamResolver())
        announce = partial(loop.call_soon_threadsafe, address.set_result)
        add_pages(site := Site(self.daemon.control, announce), self.aid, trial_signal)
        self._serving = asyncio.create_task(self.daemon.serve(site.serve))
        self.url = await asyncio.wait_for(address, PATIENCE_S)
        return await self.open("setup")

    async def open(self, page):
        return await self.enter_async_context(Window.at(self.url, page))

    async def stop(self):
        if self._serving:
            await self.aclose()
            self.daemon.stop()
            await self._serving


@pytest.fixture
async def lab(tmp_path):
    made = Lab(tmp_path / "data")
    yield made
    await made.stop()


@pytest.fixture
def amplifier():
    with ExitStack() as running:
        yield lambda name, channels: running.enter_context(
            Publisher(Amplifier(n_channels=channels), name).running()
        )


def uid(view, kind, name):
    return next((one["uid"] for one in view[kind]["options"] if one["name"] == name), None)


def is_from(name):
    return lambda status: status["stream"] == name


async def test_a_tie_is_a_choice_that_a_restart_keeps(lab, amplifier):
    amplifier("left", 2), amplifier("right", 3)
    page = await lab.start()
    view = await page.next("setup", lambda view: view["tied"])
    await page.ask("amplifier", target=uid(view, "amplifiers", "left"))
    await page.next("status", is_from("left"))
    await page.ask("amplifier", target=uid(view, "amplifiers", "right"))
    assert len((await page.next("status", is_from("right")))["quality"]) == 3
    await page.ask("amplifier", target="left")
    assert "has gone" in (await page.next("error"))["text"]

    page = await lab.start()
    await page.next("status", is_from("right"))
    await page.ask("examine")
    findings = (await page.next("setup", lambda view: view["findings"]))["findings"]
    assert "with 3 EEG channels" in next(f["text"] for f in findings if f["topic"] == "EEG")


async def test_each_profile_has_its_own_text_model_and_settings(lab, amplifier, click_model):
    amplifier("amp", 15)
    trained = lab.store.create("Bed 4")
    shutil.copy(click_model, trained.model("click"))
    page, dashboard, keyboard = (
        await lab.start(),
        await lab.open("dashboard"),
        await lab.open("keyboard"),
    )
    assert (await page.next("info"))["decoder"] is None

    await page.ask("pick", target=trained.id)
    await page.next("info", lambda info: info["decoder"] == "click")
    await dashboard.send("control", name="sensitivity", value=5)
    await page.next("info", lambda info: info["false_clicks_per_min"] == 5)
    if "word:the" not in str(await keyboard.type_here()):  # the language may still be loading
        await keyboard.next("keyboard", lambda view: "word:the" in str(view))
    await keyboard.send("press", key="word:the")
    assert (await keyboard.next("keyboard", lambda view: view["text"]))["profile"] == "Bed 4"

    await page.ask("create", text="Bed 5")
    await page.next("info", lambda i: (i["decoder"], i["false_clicks_per_min"]) == (None, 2))
    await page.ask("language", text="el")
    view = await keyboard.next("keyboard", lambda view: "α" in str(view["keys"]))  # noqa: RUF001
    assert (view["text"], view["profile"]) == ("", "Bed 5")
    await page.ask("pick", target=trained.id)
    await keyboard.next("keyboard", lambda view: view["text"] == "The ")

    page = await lab.start()
    info = await page.next("info")
    assert (info["decoder"], info["false_clicks_per_min"]) == ("click", 5)
    keyboard = await lab.open("keyboard")
    assert (await keyboard.type_here())["text"] == "The "
    await page.ask("delete", target=trained.id)
    await keyboard.next("keyboard", lambda view: (view["text"], view["profile"]) == ("", None))
    await page.next("info", lambda info: info["decoder"] is None)
    assert [profile.name for profile in lab.store.all()] == ["Bed 5"]
    assert not trained.path.exists()


async def test_somebody_who_is_picked_while_the_words_load_gets_them_too(lab, monkeypatch):
    loading, picked = threading.Event(), threading.Event()

    def slow_words_of(code):
        loading.set()
        picked.wait(PATIENCE_S)
        return words_of(code)

    monkeypatch.setattr("streamer.aid.keyboard.live.words_of", slow_words_of)
    await lab.start()
    keyboard = await lab.open("keyboard")
    await asyncio.to_thread(loading.wait, PATIENCE_S)
    await lab.aid.typing.serve(lab.store.create("Bed 4").path)
    picked.set()
    assert "word:the" in str(await keyboard.type_here())


async def test_a_releases_data_resumes_as_the_first_profile(lab):
    stored, folder = Path(__file__).parents[1] / "fixtures/v1", lab.store.first.path
    folder.mkdir(parents=True)
    shutil.copy(stored / "keyboard.json", folder)
    shutil.copy(stored / "default.model", folder / "click.model")
    page = await lab.start()
    view = await (await lab.open("keyboard")).type_here()
    assert (view["text"], view["profile"]) == ("Hello ", "First profile")
    assert lab.daemon.engine.live.spec.model is None
    await page.ask("pick", target="first")
    await page.next("setup", lambda view: view["picked"])
    await lab.start()
    assert lab.daemon.engine.live.spec.model.labels == ("FC3", "C3")


async def test_the_simulator_is_recorded_as_such_and_teaches_nobody(lab, click_model):
    lab.store.pick(person := lab.store.create("Bed 4"))
    shutil.copy(click_model, person.model("click"))
    page = await lab.start()
    await page.ask("simulate")
    assert (await page.next("info"))["decoder"] is None
    await page.ask("record")
    status = await page.next("status", lambda status: status["state"] == "running")
    assert "simulated" in status["warnings"][0]
    await page.ask("record", on=False)
    saved = await page.next("setup", lambda v: v["recording"]["path"] and not v["recording"]["on"])
    (path,) = person.recordings.glob("simulated-*-raw.vhdr")
    assert saved["recording"]["path"] == str(path)
    assert read_recording(path).samples.shape[0] > 250

    training = await lab.open("train")
    await training.send("lesson", action="start")
    assert "simulated" in (await training.next("error"))["text"]
    await page.ask("simulate", on=False)
    await page.next("status", lambda status: status["state"] == "waiting")
    assert not person.baseline.exists()
    assert person.settings == {}


async def test_a_call_reaches_every_page_until_one_answers(lab):
    page, keyboard = await lab.start(), await lab.open("keyboard")
    await page.ask("create", text="Bed 4")
    await keyboard.next("keyboard", lambda view: view["profile"])
    with lab.daemon.control.subscribe(Attention) as calls:
        await keyboard.type_here()
        await keyboard.send("press", key="call")
        await (await lab.open("dashboard")).next("status", lambda status: status["calling"])
        await keyboard.next("keyboard", lambda view: view["calling"])
        await page.send("control", name="answer")
        await keyboard.next("keyboard", lambda view: not view["calling"])
        assert [(c.calling, c.profile) for c in calls.take_all()] == [
            (True, "Bed 4"),
            (False, "Bed 4"),
        ]


async def test_a_call_outlasts_another_profile_or_language_and_a_restart(lab):
    page = await lab.start()
    await page.send("call")
    await page.ask("create", text="Bed 4")
    await page.ask("language", text="de")
    await page.next("setup", lambda view: view["language"] == "de")
    assert (await (await lab.open("keyboard")).type_here())["calling"]
    page = await lab.start()
    assert (await page.next("status"))["calling"]
    with lab.daemon.control.subscribe(Attention) as calls:
        await page.send("control", name="answer")
        assert not (await asyncio.wait_for(anext(calls), PATIENCE_S)).calling
    assert not (await (await lab.start()).next("status"))["calling"]


async def test_a_pause_outlasts_a_crash_and_not_a_stop(lab):
    await lab.start()
    await (dashboard := await lab.open("dashboard")).send("control", name="pause")
    await dashboard.next("status", lambda status: status["paused"])
    while not (path := lab.store.folder.standing).exists():  # noqa: ASYNC110
        await asyncio.sleep(0.02)
    at_a_crash = path.read_bytes()
    await lab.stop()
    assert not path.exists()
    path.write_bytes(at_a_crash)
    await (await lab.start()).next("status", lambda status: status["paused"])


async def test_unsaved_text_is_warned_of_everywhere_and_keeps_its_profile(lab, monkeypatch):
    def full(*_):
        raise StreamerError("No space left on device")

    other, page = lab.store.create("Bed 5"), await lab.start()
    await (keyboard := await lab.open("keyboard")).type_here()
    with monkeypatch.context() as patch:
        patch.setattr("streamer.aid.keyboard.store.write_with_spare", full)
        await keyboard.send("press", key="char: ")
        await page.next("setup", lambda view: "cannot be saved" in str(view["notices"]))
        await page.ask("pick", target=other.id)
        assert "not saved yet" in (await page.next("error"))["text"]
    await page.ask("pick", target=other.id)
    await page.next("setup", lambda view: view["current"] == other.id)
    assert json.loads((lab.store.first.path / "keyboard.json").read_text())["text"] == " "


async def test_it_asks_before_ending_a_recording_and_a_deletion_keeps_the_tracker(lab):
    lab.store.pick(person := lab.store.create("Bed 4", gaze="eyes"))
    page = await lab.start()
    await page.ask("record")
    await page.ask("delete", target=person.id)
    assert "ends the recording" in (await page.next("confirm"))["text"]
    await page.ask("delete", target=person.id, sure=True)
    view = await page.next("setup", lambda view: "was deleted" in str(view["notices"]))
    assert view["trackers"]["wanted"] == "eyes"


async def test_a_selection_is_announced_without_its_key(lab):
    await lab.start(name="announcing")
    await (keyboard := await lab.open("keyboard")).type_here()
    listener = await asyncio.to_thread(Listener, "announcing-selections")
    with lab.daemon.control.subscribe(KeySelected) as selections:
        await keyboard.send("press", key="group:abcd")
        told = await asyncio.wait_for(anext(selections), PATIENCE_S)
    assert "abcd" not in told.model_dump_json()
    assert (await asyncio.to_thread(listener.until, 1))[0].tolist() == [["selection/fused"]]


@pytest.mark.slow
async def test_the_gaze_check_corrects_a_chosen_tracker(lab, monkeypatch):
    monkeypatch.setattr("streamer.aid.pages.gaze_page.ARRIVE_S", 0.0)
    tracker = open_outlet("eyes", Header(("x", "y"), 0, "Gaze", "normalized"))
    page = await lab.start()
    view = await page.next("setup", lambda view: uid(view, "trackers", "eyes"))
    await page.ask("tracker", target=uid(view, "trackers", "eyes"))
    gaze = await lab.open("gaze")
    await gaze.send("gaze_check", action="finish")
    assert "only 0 of 0 targets" in (await gaze.next("error"))["text"]
    while not tracker.have_consumers():  # noqa: ASYNC110
        await asyncio.sleep(0.05)

    async def look_at(x, y):
        await asyncio.sleep(0.03)
        tracker.push_sample([x + 0.08, y - 0.05])
        return (await gaze.next("gaze"))["point"]

    for point in [(0.1, 0.3), (0.5, 0.3), (0.8, 0.3), (0.1, 0.9), (0.5, 0.9), (0.8, 0.9)]:
        await gaze.send("gaze_check", action="target", point=point)
        await gaze.next("choices")
        for _ in range(8):
            await look_at(*point)
    await gaze.send("gaze_check", action="finish")
    result = await gaze.next("result")
    assert (result["offset"], result["layout"]) == ([-0.08, 0.05], "full")
    np.testing.assert_allclose(await look_at(0.4, 0.6), (0.4, 0.6), atol=1e-3)
    await gaze.send("gaze_check", action="full")
    await gaze.next("choices", lambda choices: choices["layout"] == "full")
    await lab.stop()
    saved = json.loads((lab.store.first.path / "keyboard.json").read_text())
    assert (saved["gaze_offset"], saved["layout"]) == ([-0.08, 0.05], "full")
    assert lab.store.first.settings == {"gaze": "eyes"}


async def test_profiles_travel_over_http_and_only_for_our_own_pages(lab, tmp_path):
    person = lab.store.create("Bed 4")
    await lab.start()
    async with aiohttp.ClientSession(lab.url) as http:

        async def status(method, path, **options):
            async with http.request(method, path, **options) as response:
                return response.status

        async with http.get(f"/profiles/{person.id}") as response:
            exported = await response.read()
        assert zipfile.ZipFile(io.BytesIO(exported)).namelist() == ["profile.json"]
        for foreign in ({"Origin": "http://other.example"}, {"Host": "other.example"}):
            assert await status("GET", f"/profiles/{person.id}", headers=foreign) == 403
            assert await status("POST", "/profiles", data=exported, headers=ZIP | foreign) == 403
        link = {"Sec-Fetch-Site": "cross-site"}
        assert await status("GET", f"/profiles/{person.id}", headers=link) == 403
        assert await status("GET", "/profiles/..%2F..") == 400
        assert await status("POST", "/profiles", data=exported) == 400
        assert await status("POST", "/profiles", data=b"no zip", headers=ZIP) == 400
        assert await status("POST", "/profiles", data=exported, headers=ZIP) == 200
    assert [profile.name for profile in lab.store.all()] == ["Bed 4", "Bed 4 (2)"]
    left = sorted(path.name for path in tmp_path.rglob("*") if path.is_file())
    assert left == ["profile.json"] * 2 + ["profile.json.good"] * 2


@pytest.mark.parametrize("action", ["pick", "rename", "delete"])
async def test_a_profile_is_never_found_by_a_path(lab, tmp_path, action):
    (tmp_path / "beside").mkdir()
    page = await lab.start()
    for target in ("../../../beside", str(tmp_path / "beside"), "..", ""):
        await page.ask(action, target=target, text="x")
        assert "There is no profile" in (await page.next("error"))["text"]
    assert list((tmp_path / "beside").iterdir()) == []


@pytest.mark.parametrize("action", ["autostart", "quit", "sending"])
async def test_another_computer_cannot_stop_it_or_change_the_log_in(lab, action):
    await lab.start()
    actions = SetupActions(lab.aid, trial_signal)
    with pytest.raises(StreamerError, match="only on the computer"):
        await actions.do(SetupRequest(type="setup", action=action), local=False)


async def test_an_mqtt_command_leaves_the_starts_value_for_the_next_person(lab, amplifier):
    amplifier("amp", 2)
    page = await lab.start(false_clicks_per_min=4)
    await lab.daemon.control.obey(Command(command="sensitivity", value=7))
    await page.next("info", lambda info: info["false_clicks_per_min"] == 7)
    await lab.aid.person.create("Bed 5")
    assert lab.daemon.control.config.false_clicks_per_min == 4


async def test_a_change_that_is_under_way_stays_with_the_person_it_was_for(lab, monkeypatch):
    first, second = lab.store.create("Bed 4"), lab.store.create("Bed 5")
    await lab.start(profile="Bed 4")
    control, person, engine = lab.daemon.control, lab.aid.person, lab.daemon.engine
    retune, is_ready = engine.retune, asyncio.Event()

    async def retune_slowly(**changes):  # as it does with many channels
        await is_ready.wait()
        await retune(**changes)

    monkeypatch.setattr(engine, "retune", retune_slowly)
    changing = asyncio.create_task(control.change(method="none"))
    switching = asyncio.create_task(person.switch(second))
    await asyncio.wait([switching], timeout=1)
    is_ready.set()
    await asyncio.gather(changing, switching)
    assert (first.settings, second.settings) == ({"method": "none"}, {})
    assert control.config.method == Config().method

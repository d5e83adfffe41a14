/* eslint-disable */ // @ts-nocheck
import { connectWithBar } from "./bar.js";
import { boardForm } from "./boards.js";
import { $, draw } from "./common.js";
import { findingRow } from "./findings.js";
import { profileList } from "./profiles.js";
import { agrees } from "./question.js";
import { speak } from "./speech.js";
import { showStreams } from "./streams.js";
import { typingForm } from "./typing_form.js";
import { isInstalled, voiceProblem } from "./voices.js";

const TRACKER_DETAILS = "For an eye tracker whose own program moves the pointer, as most do on Windows";
let view = null;
let examinedWith = null;

const { send, ask } = connectWithBar("setup", { setup: show });
const showProfiles = profileList(ask);
const showTyping = typingForm(send);
const showBoards = boardForm(ask);

function show(message) {
  view = message;
  showProfiles(view);
  showBoards(view.boards);
  showStreams($("amplifiers"), { ...view.amplifiers, otherwise: Boolean(view.boards.chosen) }, (target) => ask("amplifier", { target }), [
    "Automatic",
    view.tied ? "There are several amplifiers: choose one below." : "The only amplifier that streamer finds",
  ]);
  showStreams($("trackers"), view.trackers, (target) => ask("tracker", { target }), ["The mouse pointer", TRACKER_DETAILS]);
  draw($("language"), [view.languages, view.language], () =>
    Object.entries(view.languages).map(([code, name]) => new Option(name, code, false, code === view.language)),
  );
  showVoices();
  showTyping(view);
  showComputer(view);
  showFindings(view);
}

function showVoices() {
  if (!view) return;
  const voices = (window.speechSynthesis?.getVoices() ?? []).map((voice) => [voice.name, isInstalled(voice) ? voice.name : `${voice.name} (sends the text online)`]);
  const problem = voiceProblem(view.language, view.voice);
  Object.assign($("voice-problem"), { hidden: !problem, textContent: problem });
  const options = new Map([["", "Automatic"], ...(view.voice ? [[view.voice, view.voice]] : []), ...voices]);
  draw($("voice"), [[...options], view.voice], () => [...options].map(([name, text]) => new Option(text, name, false, name === view.voice)));
}

function showComputer({ autostart, local, demo, may_send: maySend }) {
  $("may-send").checked = maySend;
  $("computer").hidden = !local || demo;
  $("autostart-state").className = `dot ${autostart ? "good" : "warn"}`;
  $("autostart-state").textContent = autostart ? "streamer starts at log-in, and after a crash." : "After a restart, somebody has to start streamer.";
  Object.assign($("autostart"), { textContent: autostart ? "Do not start by itself" : "Start by itself", className: autostart ? "" : "primary" });
}

function showFindings({ findings, examining, amplifiers, boards, trackers, current }) {
  Object.assign($("examine"), { textContent: examining ? "Checking…" : "Check again", disabled: examining });
  draw($("findings"), findings, () => findings.flatMap(findingRow));
  const equipment = JSON.stringify([amplifiers, boards.chosen, trackers, current]);
  if (equipment !== examinedWith && !examining) {
    examinedWith = equipment;
    ask("examine");
  }
}

for (const name of ["language", "voice"]) $(name).onchange = () => ask(name, { text: $(name).value });
window.speechSynthesis?.addEventListener("voiceschanged", showVoices);
$("hear").onclick = () => speak("1, 2, 3", view);
$("may-send").onclick = (event) => (event.preventDefault(), ask("sending", { on: !view.may_send }));
$("examine").onclick = () => ask("examine");
$("autostart").onclick = () => ask("autostart", { on: !view.autostart });
$("quit").onclick = async () => (await agrees("Stop streamer? Nobody can type or call until it is started again.", "Stop")) && ask("quit");

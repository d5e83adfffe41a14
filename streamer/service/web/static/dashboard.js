/* eslint-disable */ // @ts-nocheck
import { connectWithBar } from "./bar.js";
import { drawSpectra, score } from "./charts.js";
import { $, draw, element } from "./common.js";
import { HeadMap } from "./head.js";
import { showStreams } from "./streams.js";
import { traces } from "./traces.js";

const OUTPUT_NAMES = { mqtt: "MQTT", record: "Recording", training: "Training", bci2000: "BCI2000", openvibe: "OpenViBE", press: "Key press", web: "Pages" };
const WORKING = ["connected", "recording", "sending"];
let info = null;
let paused = false;
let results = "";
let quality = {};
const picked = new Set();
const head = new HeadMap($("quality"), (label) => (picked.delete(label) || picked.add(label), showPicked()));

const { send, ask } = connectWithBar("dashboard", { info: showInfo, status: showStatus, setup: showSetup, marker: traces.mark, binary: takeHop });
const control = (name, value = null) => send({ type: "control", name, value });

function takeHop(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const hop = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
  if (hop.channels !== info?.cleaned.length) return;
  hop.values = new Float32Array(buffer, 4 + length);
  traces.add(hop, info.highpass > 0);
  score.add(hop);
  if (hop.spectra) drawSpectra(hop.spectra);
  for (const event of hop.events) {
    if (event.kind === "letter") results += event.symbol;
    if (event.kind === "trial") results += ` ${event.label}`;
  }
  results = results.slice(-60);
  showDecoder(hop.decision);
}

function showDecoder(decision) {
  const note = $("decoder");
  note.classList.toggle("results", ["p300", "scp"].includes(info.decoder));
  if (!info.decoder) note.textContent = "No model yet: go to Training";
  else if (info.decoder !== "click") note.textContent = results || (info.decoder === "p300" ? "" : "Waiting for trials");
  else if (decision?.blocked) note.textContent = `Blocked: ${decision.blocked}`;
  else note.textContent = decision?.gate ? "Ready" : "Asleep until gaze rests";
}

function showInfo(message) {
  const hasOtherChannels = String(message.cleaned) !== String(info?.cleaned);
  info = message;
  head.place(info);
  if (hasOtherChannels) {
    picked.clear();
    traces.use(info.cleaned.map(head.nameOf));
  }
  $("switch").querySelector("h2").textContent = { p300: "P300 speller", scp: "Slow potentials" }[info.decoder] ?? "Brain click";
  $("method").replaceChildren(...[...new Set([...info.methods, info.method])].map((name) => new Option(name)));
  $("method").value = info.method;
  $("switch").classList.toggle("idle", !info.decoder);
  $("sensitivity").disabled = info.decoder !== "click";
  setSlider("sensitivity", info.false_clicks_per_min);
}

function showStatus(status) {
  $("empty").hidden = Boolean(status.sfreq);
  document.querySelector("main").hidden = !status.sfreq;
  paused = status.paused;
  $("pause").textContent = paused ? "Resume clicks" : "Pause clicks";
  $("latency").textContent = status.latency_ms == null ? "–" : `${status.latency_ms.toFixed(1)} ms`;
  $("artefacts").textContent = `${Math.round(100 * status.artefact_share)}%`;
  $("removed").textContent = `${status.removed_uv.toFixed(status.removed_uv < 10 ? 1 : 0)} µV`;
  $("clicks").textContent = status.clicks;
  if (!$("dwell").matches(":active")) setSlider("dwell", status.dwell);
  draw($("warnings"), status.warnings, (texts) => texts.map((text) => element("li", "", text)));
  const refusal = status.warnings.find((text) => !/^(Waiting for|Several streams|No gaze)/.test(text));
  Object.assign($("refusal"), { hidden: !refusal, textContent: refusal });
  const states = Object.values(status.state === "stalled" ? {} : status.quality);
  head.repaired = status.repaired;
  head.show((quality = status.state === "stalled" ? {} : status.quality), picked);
  $("channel-count").textContent = `${states.filter((state) => state === "good").length} of ${states.length} good`;
  $("links").replaceChildren(
    ...links(status).flatMap(([name, tone, text]) => [element("dt", "", name), element("dd", `dot ${tone}`, text)]),
  );
}

function showPicked() {
  head.show(quality, picked);
  traces.pick(info.cleaned.flatMap((label, channel) => (picked.has(label) ? [channel] : [])));
}

function showSetup({ amplifiers, boards: { chosen: board }, tied, simulated, demo, recording }) {
  const [step, advice] = tied
    ? ["Which amplifier?", "Several streams could be the EEG. Choose this person's, and it is remembered."]
    : simulated
      ? ["Starting the simulator", ""]
      : board
        ? [`Waiting for the ${board.title}`, board.problem ?? "streamer is opening it."]
        : [`Waiting for ${amplifiers.wanted ?? "an amplifier"}`, "Switch it on, and start its LSL app. The signal then appears here by itself. If it has no such app, choose it on Set-up."];
  $("next-step").textContent = step;
  $("next-advice").textContent = advice;
  showStreams($("amplifiers"), amplifiers, (target) => ask("amplifier", { target }));
  $("try-simulator").hidden = demo;
  $("stop-simulator").hidden = !simulated;
  showRecording(recording);
}

function showRecording({ on, fixed, seconds, path, problem }) {
  const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  Object.assign($("record"), { textContent: on ? `Stop recording, ${clock}` : "Record", ariaPressed: String(on), hidden: fixed });
  const text = problem ?? (path ? `${on ? "Recording to" : "Saved as"} ${path}, with the clean signal beside it.` : "");
  if (text !== $("recording").textContent) Object.assign($("recording"), { textContent: text, hidden: !text, className: problem ? "bad" : "soft" });
}

function links(status) {
  const flowing = ["running", "calibrating"].includes(status.state);
  const rate = Math.round(status.delivered_sfreq ?? status.sfreq);
  return [
    ["EEG in", flowing ? "good" : "bad", flowing ? `${status.stream}, ${rate} Hz` : status.state],
    ["Gaze in", { tracking: "good", lost: "bad" }[status.gaze] ?? "soft", status.gaze ?? "off"],
    ["LSL", flowing ? "good" : "soft", flowing ? `${status.name}-clean` : "idle"],
    ...Object.entries({ mqtt: { state: "off" }, ...status.outputs }).map(([name, { state, dropped }]) => [
      OUTPUT_NAMES[name] ?? name,
      WORKING.includes(state) ? "good" : state === "off" ? "soft" : "bad",
      dropped ? `${state}, ${dropped} dropped` : state,
    ]),
  ];
}

function setSlider(name, value) {
  $(name).value = value;
  $(`${name}-value`).textContent = { dwell: `${value} s`, sensitivity: `≤ ${value}/min` }[name];
}

for (const name of ["sensitivity", "dwell"]) {
  $(name).oninput = () => setSlider(name, $(name).value);
  $(name).onchange = () => control(name, Number($(name).value));
}
$("method").onchange = () => control("method", $("method").value);
$("pause").onclick = () => control(paused ? "resume" : "pause");
$("recalibrate").onclick = () => control("recalibrate");
$("unpick").onclick = () => (picked.clear(), showPicked());
$("freeze").onclick = () => {
  const frozen = $("freeze").ariaPressed !== "true";
  Object.assign($("freeze"), { ariaPressed: String(frozen), textContent: frozen ? "Unfreeze" : "Freeze" });
  $("newest").textContent = frozen ? "frozen" : "now";
  for (const chart of [traces, score]) chart.freeze(frozen);
};
$("record").onclick = () => ask("record", { on: $("record").ariaPressed !== "true" });
$("try-simulator").onclick = () => ask("simulate");
$("stop-simulator").onclick = () => ask("simulate", { on: false });

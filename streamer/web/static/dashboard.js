import { drawSpectra, score, traces } from "./charts.js";
import { $, connect, element, qualityChips, showState, toast } from "./common.js";

const OUTPUT_NAMES = { mqtt: "MQTT", record: "Recording", training: "Training", bci2000: "BCI2000", openvibe: "OpenViBE", press: "Key press", web: "Pages" };
const WORKING = ["connected", "recording", "sending"];
const MAX_PHRASES = 12;
const PHRASE_CHARS = 80;
let info = null;
let paused = false;
let levels = null; // each channel's offset, when no high-pass removes it
let results = "";

const send = connect("dashboard", {
  info: showInfo,
  status: showStatus,
  binary: takeHop,
  close: () => showState({ state: "offline" }),
});
const control = (name, value = null) => send({ type: "control", name, value });

function takeHop(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const hop = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
  if (hop.channels !== info?.cleaned.length) return;
  hop.values = new Float32Array(buffer, 4 + length);
  const firsts = info.cleaned.map((_, channel) => (info.highpass ? 0 : hop.values[channel * hop.samples]));
  hop.levels = levels = firsts.map((value, i) => (levels ? levels[i] + 0.03 * (value - levels[i]) : value));
  traces.add(hop);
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
  else if (info.decoder !== "click") note.textContent = results || "Waiting for trials";
  else if (decision?.blocked) note.textContent = `Blocked: ${decision.blocked}`;
  else note.textContent = decision?.gate ? "Ready" : "Asleep until gaze rests";
}

function showInfo(message) {
  if (String(message.cleaned) !== String(info?.cleaned)) {
    $("labels").replaceChildren(...message.cleaned.map((label) => element("span", "", label)));
    $("labels").style.setProperty("--rows", message.cleaned.length);
    levels = null;
    traces.clear();
  }
  info = message;
  $("switch").querySelector("h2").textContent = { p300: "P300 speller", scp: "Slow potentials" }[info.decoder] ?? "Brain click";
  $("method").replaceChildren(...[...new Set([...info.methods, info.method])].map((name) => new Option(name)));
  $("method").value = info.method;
  $("sensitivity").disabled = info.decoder !== "click";
  setSlider("sensitivity", info.false_clicks_per_min);
}

function showStatus(status) {
  showState(status);
  paused = status.paused;
  $("pause").textContent = paused ? "Resume clicks" : "Pause clicks";
  $("latency").textContent = status.latency_ms == null ? "–" : `${status.latency_ms.toFixed(1)} ms`;
  $("artefacts").textContent = `${Math.round(100 * status.artefact_share)}%`;
  $("removed").textContent = `${status.removed_uv.toFixed(status.removed_uv < 10 ? 1 : 0)} µV`;
  $("clicks").textContent = status.clicks;
  for (const name of ["dwell", "pace"]) if (!$(name).matches(":active")) setSlider(name, status[name]);
  const phrases = status.phrases.join("\n");
  if (phrases !== $("phrases").defaultValue) $("phrases").value = $("phrases").defaultValue = phrases;
  const warnings = status.warnings.map((text) => element("li", "", text));
  if (status.warnings.join("") !== $("warnings").textContent) $("warnings").replaceChildren(...warnings);
  const states = Object.values(status.quality);
  $("quality").replaceChildren(...qualityChips(status.quality));
  $("channel-count").textContent = `${states.filter((state) => state === "good").length} of ${states.length} good`;
  $("links").replaceChildren(
    ...links(status).flatMap(([name, tone, text]) => [element("dt", "", name), element("dd", `dot ${tone}`, text)]),
  );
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
  $(`${name}-value`).textContent = { dwell: `${value} s`, pace: `${value} of 9`, sensitivity: `≤ ${value}/min` }[name];
}

for (const name of ["sensitivity", "dwell", "pace"]) {
  $(name).oninput = () => setSlider(name, $(name).value);
  $(name).onchange = () => control(name, Number($(name).value));
}
$("method").onchange = () => control("method", $("method").value);
$("pause").onclick = () => control(paused ? "resume" : "pause");
$("recalibrate").onclick = () => control("recalibrate");
$("save-phrases").onclick = () => {
  const phrases = $("phrases").value.split("\n").map((line) => line.trim()).filter(Boolean);
  if (phrases.length > MAX_PHRASES || phrases.some((phrase) => phrase.length > PHRASE_CHARS)) {
    return toast(`Keep to ${MAX_PHRASES} phrases, one a line, of at most ${PHRASE_CHARS} characters.`);
  }
  toast(send({ type: "phrases", phrases }) === false ? "Not connected. Try again." : "Saved.");
};
$("scale").onchange = $("shown").onchange = () => traces.redraw();

/* eslint-disable */ // @ts-nocheck
import { keepScreenOn } from "./awake.js";
import { connectWithBar } from "./bar.js";
import { $, element } from "./common.js";
import { CopySpelling } from "./copy_spelling.js";
import { HeadMap } from "./head.js";
import { flashWarning } from "./warning.js";

const ADVICE = {
  missing: "Missing: the amplifier sends nothing for it. Check the battery and the cable.",
  flat: "Flat: the electrode is not connected. Check its lead.",
  railed: "Railed: the electrode has no contact. Part the hair, and add gel or saline.",
  duplicate: "Duplicate: two electrodes are joined, often by gel. Wipe between them.",
  hum: "Hum: press the electrode down, and move power cables and chargers away.",
  noisy: "Noisy: settle the electrode, and relax the jaw and forehead.",
};
const INSTRUCTIONS = {
  switch: "Follow the light with your eyes. While it says Ready, wait as long as you like, then make one brisk movement that presses the switch.",
  cue: "Follow the light with your eyes. When it says Move, try one brisk movement of a hand or foot, the same every time. When it says Wait, only look.",
  idle: "Keep following the light with your eyes, and do not try to move. This last minute shows how the brain looks when nothing is wanted.",
};
const PROMPTS = { move: "Move", wait: "Wait", ready: "Ready" };
const WORTH_IT = 1.05; // over looking alone
const LENGTHS = {
  movements: { 20: "20 movements, about 4 minutes", 40: "40 movements, about 7 minutes", 80: "80 movements, about 12 minutes" },
  letters: { 6: "6 letters, just to try it", 24: "24 letters, about 5 minutes", 48: "48 letters, about 10 minutes" },
};
let step = "check";
let earlierWork = {};
let acceptsFlashes = false;
let missesMovement = false;
keepScreenOn(); // a cued lesson passes without a key press

const head = new HeadMap($("quality"));
const { send, ask: askSetup } = connectWithBar("train", {
  info: (info) => head.place(info),
  setup: showSetup,
  plan: (plan) => spelling.flasher.take(plan),
  status: showSignal,
  lesson: showStep,
  close: () => (spelling.flasher.stop(), showSignal({ state: "offline", quality: {} })),
});
const ask = (action, details = {}) => send({ type: "lesson", action, ...details });

const spelling = new CopySpelling(send);
const warning = flashWarning(() => (askSetup("accept_flashes"), start()), () => {});
const style = () => document.querySelector("[name=style]:checked").value;
const start = () => ask("start", { style: style(), count: Number($("count").value), afresh: !$("add-up").checked });

function showSetup({ profiles, current, flashing, accepts_flashes: accepts, misses_movement: misses }) {
  missesMovement = misses;
  $("headband").hidden = !misses || style() === "p300";
  $("unnamed").hidden = profiles.some(({ id }) => id === current);
  acceptsFlashes = accepts;
  spelling.showSettings(flashing);
}

function showStyle() {
  const lengths = Object.entries(LENGTHS[style() === "p300" ? "letters" : "movements"]);
  $("count").replaceChildren(...lengths.map(([count, text], i) => new Option(text, count, false, i === 1)));
  $("headband").hidden = !missesMovement || style() === "p300";
  $("flashing").hidden = style() !== "p300";
  showSaved(earlierWork);
}

function showSignal(status) {
  const flowing = ["running", "calibrating"].includes(status.state);
  const states = flowing ? Object.values(status.quality) : [];
  const faults = states.filter((state) => state !== "good");
  const [tone, text] = !flowing
    ? ["bad", "No signal yet. Switch the amplifier on, and start its program."]
    : faults.length
      ? ["warn", `${faults.length} of ${states.length} electrodes need attention. Dead ones will be left out.`]
      : ["good", `All ${states.length} electrodes look good.`];
  Object.assign($("verdict"), { className: `dot ${tone}`, textContent: text });
  head.show(flowing ? status.quality : {});
  $("advice").replaceChildren(...[...new Set(faults)].map((fault) => element("li", "", ADVICE[fault])));
  $("start").disabled = $("reuse").disabled = !flowing;
}

function showStep(view) {
  step = view.step === "done" && view.report.style === "p300" ? "spelled" : view.step;
  for (const section of document.querySelectorAll("section")) section.hidden = section.id !== step;
  for (const item of $("steps").children) item.ariaCurrent = item.dataset.step.includes(step) ? "step" : null;
  if (step === "check") showSaved((earlierWork = view));
  if (step === "spelling") spelling.show(view);
  if (step === "spelled") spelling.showResult(view);
  if (step === "rest" || step === "training") $(`${step}-progress`).value = view.progress;
  if (step === "moves") showMoves(view);
  if (step === "done") showResult(view);
  if (step === "failed") $("problem").textContent = view.problem;
}

function showSaved(view) {
  const { saved, kept, kept_needed } = style() === "p300" ? {} : view;
  const lessons = (style() === "p300" ? view.spelling_lessons : view.lessons) ?? [];
  const day = (time) => new Date(1000 * time).toLocaleDateString();
  $("saved").hidden = !saved;
  if (saved) $("saved-date").textContent = `There is a model from ${new Date(1000 * saved).toLocaleString()}.`;
  $("earlier").hidden = !lessons.length;
  const earlier = lessons.length > 1 ? `${lessons.length} lessons since` : "lesson of";
  if (lessons.length) $("earlier-text").textContent = `Add to the ${earlier} ${day(lessons.at(-1))}. Untick this for another person or movement.`;
  $("practice").hidden = !kept;
  $("kept").textContent = `${kept} selections were kept in the last minutes of typing.${kept < kept_needed ? ` The model can learn from ${kept_needed} or more.` : ""}`;
  $("practise").disabled = kept < kept_needed;
}

function showMoves({ style, count, wanted, spots, spot, prompt, enough, idle }) {
  if (idle !== null) {
    $("move-count").textContent = "No more movements";
    $("move-progress").value = idle;
    $("finish").disabled = true;
  }
  // The count would give a cue a response that a sham lacks, so it changes with a mere glance.
  if (idle === null && (style === "switch" || !count || (spot !== $("board").dataset.spot && !prompt))) {
    $("move-count").textContent = `${count} of ${wanted} movements`;
    $("move-progress").value = count / wanted;
    $("finish").disabled = !enough;
  }
  $("instruction").textContent = INSTRUCTIONS[idle === null ? style : "idle"];
  const keys = [...spots].map((key) => (key === spot ? element("span", `lit ${prompt}`, PROMPTS[prompt] ?? key) : element("span", "", key)));
  $("board").replaceChildren(...keys);
  $("board").dataset.spot = spot;
}

function showResult({ report, active, path }) {
  // An older model's speeds came from a keyboard that was tuned for the typist, and promise nothing.
  const { layout, pace, promised, ...speeds } = "promised" in (report.typing ?? {}) ? report.typing : {};
  const gain = speeds.fused / speeds.fused_no_eeg;
  const helps = active && !(gain < WORTH_IT);
  $("headline").textContent = !active ? "No better than chance" : !gain ? "The attempt shows" : helps ? "The attempt speeds typing up" : "The attempt shows, but hardly helps yet";
  // Attempts in real typing follow each other faster than a lesson's, so their gain is not promised.
  $("speed").textContent = promised ?? "–";
  $("hits").textContent = `${Math.round(100 * report.hit_rate)}%`;
  $("false-clicks").textContent = report.false_clicks_per_min.toFixed(1);
  $("meaning").textContent = [
    active ? "The model is switched on, and stays on after a restart." : "The movement could not be told from rest, so this model is not switched on. Check the electrodes on top of the head.",
    helps ? "Type by Look and attempt: look at a key and attempt the movement at once. If it is missed, just keep looking." : "Type by looking alone. Lessons add up, so another may help.",
    helps && gain && `Attempts may raise the speed to ${Math.floor(gain * promised)}.`,
    speeds.brain && `Brain click alone may reach ${Math.floor((promised * speeds.brain) / speeds.fused_no_eeg)}.`,
  ].filter(Boolean).join(" ");
  const lessons = report.lessons > 1 ? `${report.lessons} lessons` : "the lesson";
  const speed = layout ? ` The speeds are a little under those of our slowest simulated typist, who often stops to think, writing English at pace ${pace} in the ${layout} layout.` : "";
  $("basis").textContent = `Measured on parts of ${lessons} that the model did not learn from.${speed}`;
  $("path").textContent = path;
}

$("start").onclick = () => (style() === "p300" && !acceptsFlashes ? warning.show() : start());
document.querySelector("fieldset").onchange = showStyle;
showStyle();
$("reuse").onclick = () => ask("reuse");
for (const button of document.querySelectorAll("[data-action]")) button.onclick = () => ask(button.dataset.action);

// The switch may send the space bar or Enter, which must not press a focused button meanwhile.
for (const type of ["keydown", "keyup"]) {
  addEventListener(type, (event) => {
    if (event.target.closest?.("#alarm") || !["rest", "moves"].includes(step) || !["Space", "Enter"].includes(event.code)) return;
    event.preventDefault();
    if (type === "keydown" && !event.repeat) ask("mark");
  });
}

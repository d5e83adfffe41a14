import { keepScreenOn } from "./awake.js";
import { $, connect, element, qualityChips, showState } from "./common.js";

const ADVICE = {
  missing: "Missing: the headset sends nothing for it. Check the battery and the cable.",
  flat: "Flat: the electrode is not connected. Check its lead.",
  railed: "Railed: the electrode has no contact. Part the hair, and add gel or saline.",
  duplicate: "Duplicate: two electrodes are joined, often by gel. Wipe between them.",
  hum: "Hum: press the electrode down, and move power cables and chargers away.",
  noisy: "Noisy: settle the electrode, and relax the jaw and forehead.",
};
const INSTRUCTIONS = {
  switch: "When it says Ready, wait as long as you like, then make one brisk movement that presses the switch. Use the same movement every time.",
  cue: "When it says Move, try one brisk movement of the hand or foot, then relax. Use the same movement every time.",
};
let step = "check";
keepScreenOn(); // a cued lesson passes without a key press

const send = connect("train", {
  status: showSignal,
  lesson: showStep,
  close: () => showSignal({ state: "offline", quality: {} }),
});
const ask = (action, details = {}) => send({ type: "lesson", action, ...details });

function showSignal(status) {
  showState(status);
  const flowing = ["running", "calibrating"].includes(status.state);
  const states = flowing ? Object.values(status.quality) : [];
  const faults = states.filter((state) => state !== "good");
  const [tone, text] = !flowing
    ? ["bad", "No signal yet. Switch the headset on, and start its LSL app."]
    : faults.length
      ? ["warn", `${faults.length} of ${states.length} electrodes need attention. Dead ones will be left out.`]
      : ["good", `All ${states.length} electrodes look good.`];
  Object.assign($("verdict"), { className: `dot ${tone}`, textContent: text });
  $("quality").replaceChildren(...qualityChips(flowing ? status.quality : {}));
  $("advice").replaceChildren(...[...new Set(faults)].map((fault) => element("li", "", ADVICE[fault])));
  $("start").disabled = $("reuse").disabled = !flowing;
}

function showStep(view) {
  step = view.step;
  for (const section of document.querySelectorAll("section")) section.hidden = section.id !== step;
  for (const item of $("steps").children) item.ariaCurrent = item.dataset.step.includes(step) ? "step" : null;
  if (step === "check") showSaved(view.saved);
  if (step === "rest" || step === "training") $(`${step}-progress`).value = view.progress;
  if (step === "moves") showMoves(view);
  if (step === "done") showResult(view);
  if (step === "failed") $("problem").textContent = view.problem;
}

function showSaved(time) {
  $("saved").hidden = !time;
  if (time) $("saved-date").textContent = `There is a model from ${new Date(1000 * time).toLocaleString()}.`;
}

function showMoves({ style, count, wanted, cue, ready, enough }) {
  const go = style === "cue" ? cue : ready;
  $("move-count").textContent = `${count} of ${wanted} movements`;
  $("instruction").textContent = INSTRUCTIONS[style];
  $("disc").textContent = go ? (style === "cue" ? "Move" : "Ready") : "Relax";
  $("disc").classList.toggle("go", go);
  $("move-progress").value = count / wanted;
  $("finish").disabled = !enough;
}

function showResult({ report, active, path }) {
  const works = report.hit_rate >= 0.6;
  $("headline").textContent = !active ? "No better than chance" : works ? "The brain click is ready" : "The brain click works, but often misses";
  $("hits").textContent = `${Math.round(100 * report.hit_rate)}%`;
  $("false-clicks").textContent = report.false_clicks_per_min.toFixed(1);
  $("meaning").textContent = !active
    ? "The movement could not be told from rest, so this model is not switched on. Check the electrodes on top of the head, try another movement, and train for longer. Typing by a steady look works meanwhile."
    : `About ${Math.round(10 * report.hit_rate)} in 10 movements will select a key; if one does not, move again. The model is switched on.${works ? "" : " A longer training may help."}`;
  $("path").textContent = path;
}

$("start").onclick = () =>
  ask("start", { style: document.querySelector("[name=style]:checked").value, count: Number($("count").value) });
$("reuse").onclick = () => ask("reuse");
for (const button of document.querySelectorAll("[data-action]")) button.onclick = () => ask(button.dataset.action);

// The switch may send the space bar or Enter, which must not press a focused button meanwhile.
for (const type of ["keydown", "keyup"]) {
  addEventListener(type, (event) => {
    if (!["rest", "moves"].includes(step) || !["Space", "Enter"].includes(event.code)) return;
    event.preventDefault();
    if (type === "keydown" && !event.repeat) ask("mark");
  });
}

/* eslint-disable */ // @ts-nocheck
// Shows the gaze and the targets. The daemon collects the looks, and judges them.

import { connectWithBar } from "./bar.js";
import { $, element, toast } from "./common.js";
import { geometry } from "./geometry.js";

// Over the keys' part of the window, in an order that cannot be foreseen.
const TARGETS = [[0.5, 0.64], [0.08, 0.2], [0.92, 0.9], [0.5, 0.2], [0.08, 0.9], [0.92, 0.64], [0.08, 0.64], [0.92, 0.2], [0.5, 0.9]];
const TARGET_MS = 2000;
const READ_MS = 4000;
const LOST_MS = 500;
let choices = {};
let advised = null;
let pointer = null;
let seenAt = -Infinity;
let run = 0;

const { send } = connectWithBar("gaze", { gaze: showGaze, choices: showChoices, result: showResult, error: fail, close: () => stop() });
const isChecking = () => document.body.classList.contains("checking");
const put = (node, [x, y]) => (Object.assign(node.style, { left: `${100 * x}%`, top: `${100 * y}%` }), node);

function ask(action, details = {}) {
  const { box, screenPx, sure } = geometry();
  $("unsure").hidden = sure || !choices.tracker;
  send({ type: "gaze_check", action, box, screen_px: screenPx, ...details });
}

function showGaze({ point }) {
  if (!point) return;
  seenAt = performance.now();
  put($("ring"), point);
}

function showChoices(message) {
  choices = message;
  $("reset").hidden = !choices.corrected;
  Object.assign($("use-layout"), { hidden: !advised || advised === choices.layout, textContent: `Use the ${advised} layout` });
}

function stop() {
  run++;
  document.body.classList.remove("checking");
  $("target").hidden = true;
}

// The person has asked for the check themselves, and cannot press a button.
const isByGaze = location.hash === "#by-gaze";
const returnIfByGaze = () => isByGaze && setTimeout(() => location.replace("/type#take-over"), READ_MS);
if (isByGaze) setTimeout(check, READ_MS);

function fail({ text }) {
  returnIfByGaze();
  toast(text);
  [$("intro").hidden, $("result").hidden] = [false, true];
}

async function check() {
  const mine = ++run;
  document.body.classList.add("checking");
  $("marks").replaceChildren();
  put($("target"), TARGETS[0]).hidden = false;
  ask("begin");
  for (const point of [null, ...TARGETS]) {
    if (point) ask("target", { point }), put($("target"), point);
    await new Promise((wake) => setTimeout(wake, point ? TARGET_MS : TARGET_MS / 2));
    if (mine !== run) return;
  }
  stop();
  ask("finish");
}

function showResult({ offset, before_px: before, after_px: after, on_key: onKey, layout, seen, eye }) {
  returnIfByGaze();
  const percent = (name) => `${Math.round(100 * onKey[name])}%`;
  advised = layout ?? "two-step";
  [$("intro").hidden, $("result").hidden] = [true, false];
  $("verdict").textContent = { full: "Accurate enough for the full layout", "two-step": "The two-step layout suits this gaze" }[layout] ?? "Too inaccurate to type well";
  $("miss").textContent = offset.some(Boolean)
    ? `The gaze (rings) missed the targets (dots) by ${Math.round(before)} pixels. The aim is now corrected, which leaves ${Math.round(after)}.`
    : `The gaze (rings) missed the targets (dots) by ${Math.round(before)} pixels, in a way that streamer cannot correct.`;
  $("advice").textContent =
    (eye === null ? "" : "One eye is tracked much better than the other, so only that one is used. ") +
    `It would stay on a key ${percent("full")} of the time in the full layout, and ${percent("two-step")} in the two-step one.` +
    (layout ? "" : " Calibrate the eye tracker in its own program, check its distance and the light, and try again.");
  $("marks").replaceChildren(...TARGETS.map((point) => put(element("i", "aim"), point)), ...seen.filter(Boolean).map((point) => put(element("i", "seen"), point)));
}

addEventListener("pointermove", ({ clientX, clientY }) => (pointer = { x: clientX / innerWidth, y: clientY / innerHeight }));
document.documentElement.addEventListener("pointerleave", () => (pointer = null));
addEventListener("keydown", ({ key }) => key === "Escape" && stop());
document.addEventListener("visibilitychange", stop);
$("begin").onclick = $("again").onclick = check;
$("reset").onclick = () => ask("reset");
$("use-layout").onclick = () => ask(advised);

setInterval(() => ask("place"), 1000);
setInterval(() => {
  if (pointer && !choices.tracker) send({ type: "pointer", ...pointer });
  const isSeen = performance.now() - seenAt < LOST_MS;
  $("ring").hidden = !isSeen || isChecking(); // the eyes would chase it
  $("seen").className = `dot ${isSeen ? "good" : "bad"}`;
  $("seen").textContent = choices.tracker
    ? isSeen ? "The eye tracker sees the eyes." : "No gaze. Check that the eye tracker runs and faces the eyes."
    : "Following the mouse pointer. You can choose an eye tracker on Set-up.";
  if (!choices.tracker) $("seen").className = "dot soft";
}, 1000 / 30);

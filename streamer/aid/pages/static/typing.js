/* eslint-disable */ // @ts-nocheck
// A typing window. It draws the keys that the daemon sends, and tells it where the window and the pointer are.

import { alarm, callForAttention } from "./alarm.js";
import { keepScreenOn } from "./awake.js";
import { $, connect } from "./common.js";
import { perform } from "./effects.js";
import { geometry } from "./geometry.js";
import { keyNode, keyboardIn } from "./keys.js";
import { longLook } from "./long_look.js";
import { showNotices } from "./notices.js";
import { showText } from "./paper.js";
import { isSilenced, tick } from "./sound.js";

const MODES = { fused: "Look and attempt", brain: "Brain click", dwell: "Dwell", switch: "Switch: space bar" };
const GIVE_WAY_PX = 40; // a nudge of the desk should not take the demo over
const REPEAT_MS = 1000;
const showKeys = keyboardIn($("keys"), press);
let nodes = new Map();
const screenMayBlank = keepScreenOn();
const showCall = alarm((message) => send(message));
const DOWN = "streamer is not running, so the keys do nothing. Call still sounds on this page.";
let isDown = false;
let takesOver = location.hash === "#take-over"; // the person has come here on purpose
longLook('[data-key="call"]').followPointer(() => isDown || (identity.watching && !view?.uses_tracker));
let view = null;
let place = geometry();
let pointer = null;
let travelled = 0;
let reported = {};

// A reload is the same window, and a duplicated tab is not: so it is stored only while unloaded.
const identity = JSON.parse(sessionStorage.getItem("window")) ?? { id: Math.random().toString(36).slice(2), watching: false };
sessionStorage.removeItem("window");
addEventListener("pagehide", () => sessionStorage.setItem("window", JSON.stringify(identity)));

let page = {};
let send = () => false;

// `page` has the socket's `name`, and may have `handlers`, `onView`, `onSelected`, `problem` and `mode`.
export function openTypingWindow(details) {
  page = details;
  send = connect(`${page.name}?window=${identity.id}`, {
    ...page.handlers,
    open: () => ((reported = {}), showDown(false)),
    close: () => (showDown(true), page.handlers?.close?.()),
    keyboard: showKeyboard,
    gaze: showGaze,
    perform: (request) => perform(request, view, send),
    selected: showSelected,
  });
  return { send, keys: () => nodes };
}

function showSelected({ key }) {
  page.onSelected?.();
  if (document.hidden) return;
  const flash = document.body.appendChild(keyNode(key, "div", "flash"));
  flash.onanimationend = () => flash.remove();
  if (!identity.watching) tick();
}

function showKeyboard(message) {
  view = message;
  if (view.role !== "hidden") identity.watching = view.role === "watching";
  document.documentElement.dataset.theme = view.theme;
  document.body.classList.toggle("watching", identity.watching);
  showText(view);
  if (takesOver && view.role === "watching") send({ type: "press", key: "take_over" });
  if (view.role !== "hidden") takesOver = false;
  $("mode").textContent = identity.watching ? "Watching" : page.mode ? page.mode : view.mode === "fused" && !view.with_eeg ? "Look" : MODES[view.mode];
  Object.assign($("whose"), { hidden: !view.profile, textContent: view.profile });
  document.body.classList.toggle("calling", view.calling);
  showCall(view.calling, view.caller);
  Object.assign($("paused"), { hidden: !view.banner, textContent: view.banner });
  $("keys").classList.toggle("shifted", view.shifted);
  nodes = showKeys(view.keys);
  page.onView?.(view);
}

function showDown(down) {
  document.body.classList.toggle("down", (isDown = down));
  if (down) showNotices([DOWN]);
}

function press(key) {
  if (key === "call" && (isDown || identity.watching)) return callForAttention(); // the keys of neither select
  send({ type: "press", key });
  // Only a real click leaves full screen, since only a real click can return to it.
  if (key === "fullscreen" && document.fullscreenElement) document.exitFullscreen();
}

function problems() {
  if (identity.watching) return ["This window only watches. To type in it, choose Type here."];
  return [
    page.problem?.(),
    !page.mode && view.uses_tracker && !place.sure && "Gaze may miss the keys in this window. Press F11 for full screen.",
    ...view.notices,
    isSilenced() && "Click the text once, or speech and the call stay silent.",
    screenMayBlank() && "The screen may blank: switch off its time-out.",
  ].filter(Boolean);
}

function showGaze({ point, key, progress, must_move, taking_over, hint }) {
  showNotices(problems(), hint ?? "");
  if (taking_over) [key, progress, must_move] = ["take_over", taking_over, false];
  for (const [id, node] of nodes) {
    node.classList.toggle("gazed", id === key);
    node.classList.toggle("ready", id === key && progress >= 1);
    node.classList.toggle("spent", id === key && must_move);
  }
  nodes.get(key)?.style.setProperty("--progress", progress);
  $("cursor").hidden = !point;
  if (point) Object.assign($("cursor").style, { left: `${100 * point[0]}%`, top: `${100 * point[1]}%` });
}

addEventListener("pointermove", ({ clientX, clientY }) => {
  if (pointer) travelled += Math.hypot(clientX - pointer.clientX, clientY - pointer.clientY);
  pointer = { clientX, clientY };
});
document.documentElement.addEventListener("pointerleave", () => (pointer = null));

// On a button of the alarm or the warning, the space bar presses that button.
const isForTheKeys = ({ target }) => !target.closest?.("#alarm, dialog");
addEventListener("keydown", (event) => {
  if (!isForTheKeys(event)) return;
  if (event.code === "Space") event.preventDefault();
  if (event.repeat || event.ctrlKey || event.metaKey) return;
  if (event.code === "Space") send({ type: "switch" });
  if (event.key.toLowerCase() === "m") send({ type: "attempt" });
});
addEventListener("keyup", (event) => event.code === "Space" && isForTheKeys(event) && event.preventDefault());

// A resting pointer fires no events, and neither does a window that is moved: so poll.
function report() {
  place = geometry();
  const box = document.hidden ? null : place.box;
  const message = { type: "window", box, watching: identity.watching, full_screen: place.fullScreen, focused: document.hasFocus(), screen_px: place.screenPx };
  const text = JSON.stringify(message);
  if (text !== reported.text || performance.now() - reported.at > REPEAT_MS) {
    reported = send(message) === false ? {} : { text, at: performance.now() };
  }
  if (!box || !pointer) return;
  const moved = travelled > GIVE_WAY_PX;
  if (moved) travelled = 0;
  send({ type: "pointer", x: pointer.clientX / innerWidth, y: pointer.clientY / innerHeight, moved });
}
setInterval(report, 1000 / 30);
document.addEventListener("visibilitychange", report);

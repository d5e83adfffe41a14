// Call, and the way back to typing, on each of the carer's pages. A long look selects either.

import { callForAttention } from "./alarm.js";
import { button, element } from "./common.js";
import { geometry } from "./geometry.js";
import { longLook } from "./long_look.js";

const UNATTENDED_MS = 120_000;
const goBack = () => location.assign("/type#take-over");
const call = button("Call", callForAttention);
const back = button("Back to typing", goBack);
const corner = Object.assign(element("div", ""), { id: "way-out" });
call.id = "call";
back.id = "back-to-typing";
corner.append(call, back);
document.querySelector(".bar")?.append(corner);

const look = longLook('#way-out button, [data-key="call"]');
let followsPointer = false;
document.addEventListener("click", ({ target }) => {
  if (target instanceof Element && target.closest('[data-key="call"]')) callForAttention();
});
look.followPointer(() => followsPointer);

// Somebody who spells has no gaze to go back with, so a page that the carer has left does that.
let needsSpeller = false;
let returning = 0;
function putOffReturning() {
  clearTimeout(returning);
  if (needsSpeller && !document.hidden) returning = setTimeout(goBack, UNATTENDED_MS);
}
for (const kind of ["pointerdown", "pointermove", "keydown", "wheel", "visibilitychange"]) {
  document.addEventListener(kind, putOffReturning);
}

/** @param {boolean} isNeeded */
function expectSpeller(isNeeded) {
  if (isNeeded === needsSpeller) return;
  needsSpeller = isNeeded;
  back.replaceChildren("Back to typing", element("small", "", isNeeded ? "by itself, if left for 2 minutes" : ""));
  putOffReturning();
}

/** @param {{ somebody_types: boolean, gaze_source: string, needs_speller: boolean, local: boolean }} view */
export function showWayOut(view) {
  back.disabled = false;
  expectSpeller(view.needs_speller && view.local);
  corner.classList.toggle("large", view.somebody_types);
  followsPointer = view.somebody_types && view.gaze_source !== "tracker";
}

/** Leaving now would show the browser's error page, which has no Call. */
export function showDown() {
  back.disabled = true;
  expectSpeller(false);
}

/**
 * @param {{ point: number[], elsewhere: boolean }} gaze in shares of the screen. While a keyboard
 *   is shown elsewhere, the gaze is meant for that, unless this page lies in front.
 */
export function followGaze({ point: [x, y], elsewhere }) {
  if (document.hidden || (elsewhere && !document.hasFocus())) return;
  const [left, top, width, height] = geometry().box;
  look.see(((x - left) / width) * innerWidth, ((y - top) / height) * innerHeight);
}

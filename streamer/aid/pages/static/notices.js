// A typing window's messages. They take turns in one place, so that each is whole and covers no key.

import { $ } from "./common.js";

const TURN_MS = 6000;
const LEAST_PX = 10;
let [turn, turnBegan, newest] = [0, 0, ""];

/**
 * @param {string[]} problems
 * @param {string} hint is no problem, and is shown with each
 */
export function showNotices(problems, hint = "") {
  const now = performance.now();
  // A message that would pop up on another page goes first here.
  const popped = $("toast").hidden ? "" : ($("toast").textContent ?? "");
  const all = [popped, ...problems].filter(Boolean);
  if (all[0] !== newest) [turn, turnBegan, newest] = [0, now, all[0]];
  if (now - turnBegan > TURN_MS) [turn, turnBegan] = [turn + 1, now];
  const place = turn % all.length;
  const text = [hint, all.length > 1 && `${place + 1} of ${all.length}:`, all[place]].filter(Boolean).join(" ");
  const notice = $("notice");
  if (notice.textContent === text) return;
  Object.assign(notice, { textContent: text, className: all.length ? "warn" : "" });
  notice.style.fontSize = "";
  let size = parseFloat(getComputedStyle(notice).fontSize);
  while (notice.scrollHeight > notice.clientHeight + 1 && size > LEAST_PX) notice.style.fontSize = `${--size}px`;
}

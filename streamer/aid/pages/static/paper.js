// The text above the keys, and the reading page. Only whole lines are shown, and always the caret's.

import { $, element } from "./common.js";

const SIZES = [0.62, 0.8, 1, 1.4, 2];
const LEAST_READING_PX = 10;
const caret = Object.assign(element("i", ""), { id: "caret" });

/** @typedef {{ text: string, after_caret: number, text_size: number, panel: string | null }} Written */
/** @type {Written | null} */
let shown = null;

/** @param {Written} view */
export function showText({ text, after_caret, text_size, panel }) {
  const view = { text, after_caret, text_size, panel };
  if (JSON.stringify(view) === JSON.stringify(shown)) return;
  shown = view;
  const characters = [...text];
  const place = characters.length - after_caret;
  $("text").replaceChildren(characters.slice(0, place).join(""), caret, characters.slice(place).join(""));
  $("text").style.setProperty("--size", String(SIZES[text_size - 1]));
  Object.assign($("reading"), { hidden: panel === null, textContent: panel });
  fit();
}

function fit() {
  const [text, reading] = [$("text"), $("reading")];
  const line = parseFloat(getComputedStyle(text).lineHeight);
  const lines = Math.max(1, Math.floor($("paper").clientHeight / line));
  text.style.maxHeight = `${lines * line}px`;
  text.scrollTop = line * (Math.floor((caret.offsetTop + caret.offsetHeight / 2) / line) + 1 - lines);
  let size = innerHeight / 8;
  do reading.style.fontSize = `${(size *= 0.94)}px`;
  while (size > LEAST_READING_PX && (reading.scrollHeight > reading.clientHeight || reading.scrollWidth > reading.clientWidth));
}

new ResizeObserver(fit).observe($("paper"));

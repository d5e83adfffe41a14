/* eslint-disable */ // @ts-nocheck
// The training page's lesson for the P300 speller.

import { $, element } from "./common.js";
import { Flasher } from "./flasher.js";
import { keyboardIn } from "./keys.js";

const SLOW_CPM = 3;
const showKeys = keyboardIn($("keys"));

export class CopySpelling {
  #nodes = new Map();

  constructor(send) {
    this.flasher = new Flasher(() => this.#nodes, send, $("timing"));
    for (const control of $("flashing").querySelectorAll("input, select")) {
      control.onchange = () => send({ type: "flash_setting", name: control.id, value: control.valueAsNumber ?? control.value });
    }
  }

  showSettings(settings) {
    for (const control of $("flashing").querySelectorAll("input, select")) {
      control.value = settings[control.id];
      if (control.nextElementSibling) control.nextElementSibling.textContent = ` ${control.value}`;
    }
  }

  show({ keys, text, place, target, enough, mine, theme }) {
    this.#nodes = showKeys(keys);
    for (const [id, node] of this.#nodes) node.classList.toggle("wanted", id === target);
    $("spelling").classList.toggle("light", theme === "light");
    $("copy").replaceChildren(text.slice(0, place), element("b", "", text[place]), text.slice(place + 1));
    $("copy-instruction").textContent = mine ? "Look at the framed letter, and silently count each time that it flashes." : "This lesson flashes in the window that started it.";
    $("finish-spelling").disabled = !enough;
  }

  showResult({ report: { spelling, auc }, active }) {
    const isSlow = active && spelling.cpm < SLOW_CPM;
    $("spelled-headline").textContent = !active ? "No better than chance" : isSlow ? "The speller works, but slowly" : "The speller is ready";
    $("spelled-speed").textContent = active ? spelling.cpm.toFixed(spelling.cpm < 10 ? 1 : 0) : "–";
    $("spelled-right").textContent = active && spelling.cpm ? `${Math.floor(100 * (1 - spelling.wrong))}%` : "–";
    $("spelled-auc").textContent = `${Math.round(100 * auc)}%`;
    $("spelled-meaning").textContent = active
      ? `The model is kept in the profile. Look at a key, and count its flashes until it is selected.${isSlow ? " Lessons add up, so another may help." : ""}`
      : "The counted flashes could not be told from the others, so this model is not used. Check the electrodes at the back of the head, and try again.";
    $("start-spelling").hidden = !active;
  }
}

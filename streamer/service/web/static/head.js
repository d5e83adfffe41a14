/* eslint-disable */ // @ts-nocheck
// The head from above, with each electrode's state where it sits.

import { draw, element } from "./common.js";

const OUTLINE = "M-.13-1.09 0-1.24.13-1.09M-1.09-.2c-.14-.08-.16.48 0 .4M1.09-.2c.14-.08.16.48 0 .4";
const LARGEST = 0.19;

const toneOf = (state) => (!state ? "soft" : state === "good" ? "good" : ["hum", "noisy"].includes(state) ? "warn" : "bad");

// Drawn 100 times larger, since browsers lay very small type out badly.
function shape(tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, typeof value === "number" ? 100 * value : value);
  node.textContent = text;
  return node;
}

export class HeadMap {
  #drawing = element("div", "");
  #list = element("ul", "chips");
  #onPick;
  #labels = [];
  #places = {};
  #quality = {};
  #picked = new Set();
  repaired = [];

  // With `onPick`, each electrode is a button.
  constructor(container, onPick = null) {
    container.classList.add("head");
    container.append(this.#drawing, this.#list);
    this.#onPick = onPick;
  }

  nameOf = (label) => (Object.hasOwn(this.#places, label) ? this.#places[label][0] : label);

  place({ cleaned, places }) {
    [this.#labels, this.#places] = [cleaned, places];
    draw(this.#drawing, places, () => (Object.keys(places).length ? [this.#head()] : []));
    this.show(this.#quality);
  }

  // A fault is also told by a square, and in words below, for those who cannot tell the colours.
  show(quality, picked = this.#picked) {
    [this.#quality, this.#picked] = [quality, picked];
    for (const node of this.#drawing.querySelectorAll("g")) {
      const { label } = node.dataset;
      node.setAttribute("class", `${toneOf(quality[label])} ${picked.has(label) ? "picked" : ""}`);
      node.firstChild.textContent = `${this.nameOf(label)}: ${this.#stateOf(label)}`;
    }
    const isFaulty = (label) => (quality[label] ?? "good") !== "good" || this.repaired.includes(label);
    const listed = [...this.#labels.filter(isFaulty), ...this.#labels.filter((label) => !isFaulty(label) && !Object.hasOwn(this.#places, label))];
    draw(this.#list, listed.map((label) => [label, quality[label], picked.has(label), this.#stateOf(label)]), (rows) =>
      rows.map(([label, state, isPicked, words]) => {
        const text = this.nameOf(label) + (isFaulty(label) ? `: ${words}` : "");
        return this.#pickable(element("li", `dot ${toneOf(state)} ${isPicked ? "picked" : ""}`, text), label);
      }),
    );
  }

  #stateOf(label) {
    return (this.#quality[label] ?? "no signal") + (this.repaired.includes(label) ? ", repaired" : "");
  }

  #head() {
    const places = Object.entries(this.#places);
    const apart = places.flatMap(([, [, x, y]], i) => places.slice(0, i).map(([, [, u, v]]) => Math.hypot(x - u, y - v)));
    const radius = Math.min(LARGEST, ...apart.map((distance) => Math.max(0.06, 0.53 * distance)));
    const head = shape("svg", { viewBox: "-130 -127 260 250", "aria-label": "The head from above, with the nose at the top" });
    head.append(shape("circle", { r: 1.1 }), shape("path", { d: OUTLINE, transform: "scale(100)" }));
    for (const [text, x] of [["left", -1.05], ["right", 1.05]]) head.append(shape("text", { x, y: -0.98, class: "side" }, text));
    for (const [label, [name, x, y]] of places) {
      const node = head.appendChild(shape("g", { "data-label": label }));
      const box = { x: x - radius, y: y - radius, width: 2 * radius, height: 2 * radius };
      node.append(shape("title", {}), shape("rect", { ...box, rx: radius }), shape("text", { x, y, "font-size": radius * (name.length > 3 ? 0.68 : 0.88) }, name));
      this.#pickable(node, label);
    }
    return head;
  }

  #pickable(node, label) {
    if (!this.#onPick) return node;
    const pick = () => this.#onPick(label);
    return Object.assign(node, { role: "button", tabIndex: 0, onclick: pick, onkeydown: ({ key }) => key === "Enter" && pick() });
  }
}

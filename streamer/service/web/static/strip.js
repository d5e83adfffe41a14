/* eslint-disable */ // @ts-nocheck
// A scrolling chart. Each hop is drawn once onto a ring, so the cost per frame is two copies.

import { fitCanvas, onThemeChange } from "./paint.js";

const SPAN_S = 10;

export class Strip {
  #canvas;
  #draw;
  #overlay;
  #frozen = null;
  #ends = new WeakMap(); // of each hop, in pixels from the start
  #ring = document.createElement("canvas");
  #hops = [];
  #drawn = 0; // pixels, from the start
  #seconds = 0;
  #shown = 0; // follows #drawn smoothly

  // `draw(context, hop, previousHop, width, height)` paints one hop from x = 0.
  // `overlay(context, xOf)` paints over each frame, where `xOf` places a time.
  constructor(canvas, draw, overlay = () => {}) {
    this.#canvas = canvas;
    this.#draw = draw;
    this.#overlay = overlay;
    new ResizeObserver(() => this.redraw()).observe(canvas);
    onThemeChange(() => this.redraw());
    let last = performance.now();
    const frame = (now) => {
      this.#show((now - last) / 1000);
      last = now;
      requestAnimationFrame(frame);
    };
    requestAnimationFrame(frame);
  }

  // Those that are on show, oldest first.
  get hops() {
    return this.#frozen ?? this.#hops;
  }

  add(hop) {
    if (!this.#frozen) this.#paint(hop, this.#hops.at(-1));
    this.#hops.push(hop);
    for (let kept = this.#hops.reduce((sum, one) => sum + one.seconds, 0); kept > SPAN_S + 1; ) kept -= this.#hops.shift().seconds;
  }

  freeze(frozen) {
    this.#frozen = frozen ? [...this.#hops] : null;
    this.redraw();
  }

  clear() {
    this.#hops = [];
    this.freeze(Boolean(this.#frozen));
  }

  redraw() {
    fitCanvas(this.#canvas);
    this.#ring.width = Math.ceil(1.25 * this.#canvas.width);
    this.#ring.height = this.#canvas.height;
    this.#drawn = this.#seconds = 0;
    this.hops.forEach((hop, i) => this.#paint(hop, this.hops[i - 1]));
    this.#shown = this.#drawn - 1;
  }

  #show(elapsedS) {
    const { width, height } = this.#canvas;
    const behind = this.#drawn - this.#shown;
    if (behind <= 0) return;
    // The signal's own pace, and faster when more than a hop or two behind.
    const step = (width / SPAN_S) * elapsedS * Math.max(1, behind / (0.025 * width));
    this.#shown = Math.min(this.#drawn, Math.max(this.#shown + step, this.#drawn - 0.2 * width));
    const context = this.#canvas.getContext("2d");
    const newest = width - (Math.round(this.#shown) % this.#ring.width);
    context.clearRect(0, 0, width, height);
    context.drawImage(this.#ring, newest, 0);
    context.drawImage(this.#ring, newest - this.#ring.width, 0);
    this.#overlay(context, (t) => this.#xOf(t));
  }

  // By the hop that holds it, since a gap takes no room. NaN if none does.
  #xOf(t) {
    const { width } = this.#canvas;
    const hop = this.hops.find((one) => one.t >= t);
    if (!hop || t < this.hops[0].t - hop.seconds) return NaN;
    return width - Math.round(this.#shown) + this.#ends.get(hop) - (Math.min(hop.t - t, hop.seconds) * width) / SPAN_S;
  }

  #paint(hop, previous) {
    this.#seconds += hop.seconds;
    const width = Math.round((this.#seconds * this.#canvas.width) / SPAN_S) - this.#drawn;
    const left = this.#drawn % this.#ring.width;
    const context = this.#ring.getContext("2d");
    const wraps = left + width > this.#ring.width;
    for (const x of wraps ? [left, left - this.#ring.width] : [left]) {
      context.setTransform(1, 0, 0, 1, x, 0);
      context.clearRect(0, 0, width, this.#ring.height);
      this.#draw(context, hop, previous, width, this.#ring.height);
    }
    this.#drawn += width;
    this.#ends.set(hop, this.#drawn);
  }
}

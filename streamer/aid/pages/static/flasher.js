/* eslint-disable */ // @ts-nocheck
// Shows the planned flashes, each for whole frames, and reports the time of the frame that showed it.
//
// What is changed in one frame's callback is on the screen as the next begins. So a flash's time is
// that of the next frame, and it counts only if that frame and the one after came on time.

const LIT_SHARE = 0.6; // of the interval
const MOST_LIT_MS = 100;
const LATE = 1.5; // frames
const SLOWEST_FRAME_MS = 45;
const REMEMBERED = 240;

const median = (values) => Float64Array.from(values).sort()[values.length >> 1];

export class Flasher {
  #nodes;
  #send;
  #queue = [];
  #intervalMs = 125;
  #due = 0;
  #lit = [];
  #darkAt = 0;
  #unreported = [];
  #last = null;
  #frames = [];
  #frameMs = 1000 / 60;
  #outcomes = [];
  #isRunning = false;

  // `nodes()` gives the keys' nodes by id, and `timing` shows how well it goes.
  constructor(nodes, send, timing) {
    this.#nodes = nodes;
    this.#send = send;
    setInterval(() => this.#showQuality(timing), 1000);
    document.addEventListener("visibilitychange", () => {
      for (const flash of this.#unreported) flash.isOnTime = false;
      this.#darken();
    });
  }

  take({ flashes, wait_s: waitS, interval_s: intervalS, contrast }) {
    if (waitS !== null) {
      this.stop();
      this.#due = performance.now() + 1000 * waitS;
      this.#intervalMs = 1000 * intervalS;
      document.documentElement.style.setProperty("--contrast", `${100 * contrast}%`);
      document.documentElement.classList.toggle("faint", contrast < 0.5);
    }
    this.#queue.push(...flashes);
    if (this.#isRunning || !this.#queue.length) return;
    [this.#isRunning, this.#last] = [true, null];
    requestAnimationFrame((now) => this.#frame(now));
  }

  stop() {
    this.#queue = [];
    this.#darken();
  }

  // The screen's rate, how far frames stray from it, and the share of recent flashes that were discarded.
  #showQuality(node) {
    if (!this.#outcomes.length) return;
    const strays = this.#frames.map((ms) => Math.abs(ms - this.#frameMs)).sort((a, b) => a - b);
    const lost = this.#outcomes.filter((isOnTime) => !isOnTime).length / this.#outcomes.length;
    const text = `${Math.round(1000 / this.#frameMs)} Hz ± ${strays[Math.floor(0.95 * strays.length)].toFixed(1)} ms, ${Math.round(100 * lost)}% of flashes discarded`;
    Object.assign(node, { textContent: text, className: lost > 0.1 ? "warn" : "soft" });
  }

  #frame(now) {
    const elapsed = now - (this.#last ?? now);
    this.#last = now;
    if (elapsed) this.#frames = [...this.#frames.slice(-REMEMBERED), elapsed];
    this.#unreported = this.#unreported.filter((flash) => !this.#follow(flash, now, elapsed));
    const soon = now + this.#frameMs / 2;
    // A dark frame always follows, even after a stall, or two flashes would run together.
    if (this.#lit.length) soon >= this.#darkAt && this.#darken();
    else if (soon >= this.#due && this.#queue.length && !document.hidden) this.#light(this.#queue.shift(), now);
    this.#isRunning = Boolean(this.#queue.length || this.#unreported.length || this.#lit.length);
    if (this.#isRunning) requestAnimationFrame((next) => this.#frame(next));
  }

  #light({ ticket, keys }, now) {
    if (this.#frames.length) this.#frameMs = median(this.#frames);
    this.#lit = keys.map((id) => this.#nodes().get(id));
    const isWhole = this.#lit.every(Boolean);
    this.#lit = this.#lit.filter(Boolean);
    for (const node of this.#lit) node.classList.add("lit");
    this.#darkAt = now + Math.min(LIT_SHARE * this.#intervalMs, MOST_LIT_MS);
    this.#due = now + this.#intervalMs;
    this.#unreported.push({ ticket, at: null, isOnTime: isWhole });
  }

  // Returns whether it has been reported.
  #follow(flash, now, elapsed) {
    flash.isOnTime &&= elapsed < Math.min(LATE * this.#frameMs, SLOWEST_FRAME_MS) && !document.hidden;
    if (flash.at === null) {
      flash.at = now;
      return false;
    }
    this.#outcomes = [...this.#outcomes.slice(-REMEMBERED), flash.isOnTime];
    this.#send({ type: "flashed", ticket: flash.ticket, at: flash.isOnTime ? flash.at / 1000 : null });
    return true;
  }

  #darken() {
    for (const node of this.#lit) node.classList.remove("lit");
    this.#lit = [];
  }
}

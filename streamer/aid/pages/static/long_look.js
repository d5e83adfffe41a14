// Selecting by a long look, where the service's own rules of typing do not reach.

const NEEDED_MS = 2500;
const AWAY_MS = 300; // a shorter stray is the tracker's noise
const LOST_MS = 500;
const POINTER_MS = 50;

/** @param {string} selector of the elements that a long look clicks */
export function longLook(selector) {
  /** @type {HTMLElement | null} */
  let target = null;
  let [began, lastOn, isSpent] = [0, 0, false];

  /** @param {HTMLElement | null} next */
  function turnTo(next) {
    target?.style.removeProperty("--progress");
    [target, began, isSpent] = [next, performance.now(), false];
  }

  /** @type {(x: number, y: number) => void} in the window's pixels */
  function see(x, y) {
    const now = performance.now();
    const under = document.elementsFromPoint(x, y).find((node) => node.matches(selector));
    const key = under instanceof HTMLElement ? under : null;
    if (now - lastOn > (key === target ? LOST_MS : AWAY_MS)) turnTo(key);
    if (!target || key !== target) return;
    lastOn = now;
    target.style.setProperty("--progress", String(isSpent ? 0 : (now - began) / NEEDED_MS));
    if (now - began < NEEDED_MS || isSpent) return;
    isSpent = true;
    target.click();
  }

  /** @param {() => boolean} counts whether the pointer is the person's gaze just now */
  function followPointer(counts) {
    /** @type {PointerEvent | null} */
    let pointer = null;
    addEventListener("pointermove", (event) => (pointer = event));
    addEventListener("pointerdown", () => (isSpent = true)); // a hand has clicked it already
    document.documentElement.addEventListener("pointerleave", () => (pointer = null));
    setInterval(() => pointer && !document.hidden && counts() && see(pointer.clientX, pointer.clientY), POINTER_MS);
  }

  return { see, followPointer };
}

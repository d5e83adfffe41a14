/* eslint-disable */ // @ts-nocheck
// Gaze makes no key or mouse event, so the system would take the person for absent.

const RETRY_MS = 5000;

let lock = null;
let refused = false;

async function hold() {
  if (document.hidden || (lock && !lock.released)) return;
  try {
    lock = await navigator.wakeLock.request("screen");
    lock.onrelease = () => setTimeout(hold, 100);
    refused = false;
  } catch {
    refused = !document.hidden;
  }
}

// Returns a function that tells whether the browser has refused.
export function keepScreenOn() {
  hold();
  setInterval(hold, RETRY_MS); // a battery saver may refuse for a while
  document.addEventListener("visibilitychange", hold);
  return () => refused;
}

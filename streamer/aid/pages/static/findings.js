// The Set-up page's checks, in a carer's words. What `streamer doctor` would say is folded away.

import { element } from "./common.js";

/** @typedef {{ level: "ok" | "warn" | "FAIL", topic: string, text: string }} Finding */

const TONES = { ok: "good", warn: "warn", FAIL: "bad" };
const ASK = "Show the details to whoever installed streamer.";
/** @type {Record<string, [title: string, good: string, trouble: string]>} */
const PLAIN = {
  EEG: ["Cap", "Its signal arrives.", "There is no signal that streamer can use. Typing by gaze works without one. If the person wears a cap, switch its amplifier on, start its program, and choose it above."],
  unit: ["Signal size", "It is as expected.", `The signal may be too large or too small. ${ASK}`],
  rate: ["Connection", "The signal arrives steadily.", "The signal does not arrive steadily. Charge the amplifier, and bring it nearer to the computer."],
  clock: ["Timing", "The amplifier keeps time.", `The amplifier's clock differs from this computer's. ${ASK}`],
  channels: ["Electrodes", "All have good contact.", "Some have poor contact. Training shows which, and what to do."],
  model: ["Model", "It fits this cap.", ASK],
  gaze: ["Eye tracker", "It is connected.", "It cannot be found. Start its program, or choose another above."],
  broker: ["Other programs", "They can get clicks and calls.", `They may not get clicks or calls. ${ASK}`],
};
/** @type {Record<string, string>} */
const TITLES = { board: "Amplifier", profile: "Profile", words: "Suggested words" }; // their texts are plain already

/**
 * @param {Finding} finding
 * @returns {HTMLElement[]} a term and its description
 */
export function findingRow({ level, topic, text }) {
  const [title, good, trouble] = PLAIN[topic] ?? [TITLES[topic] ?? topic, text, text];
  const said = element("dd", level === "ok" ? "soft" : "", level === "ok" ? good : trouble);
  if (topic in PLAIN) {
    const details = said.appendChild(element("details", "soft"));
    details.append(element("summary", "", "Details"), text);
  }
  return [element("dt", `dot ${TONES[level]}`, title), said];
}

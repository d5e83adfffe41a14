// The set-up page's choices for typing.

import { $, toast } from "./common.js";

const MAX_PHRASES = 12;
const PHRASE_CHARS = 80;

/**
 * @param {(message: object) => unknown} send
 * @returns {(view: { pace: number, phrases: Record<string, string[]> }) => void} what shows the present choices
 */
export function typingForm(send) {
  const pace = /** @type {HTMLInputElement} */ ($("pace"));
  const editor = /** @type {HTMLTextAreaElement} */ ($("phrases"));
  const group = /** @type {HTMLSelectElement} */ ($("phrase-group"));
  /** @type {Record<string, string[]>} */
  let groups = {};
  function showPhrases() {
    const phrases = groups[group.value].join("\n");
    if (phrases !== editor.defaultValue) editor.value = editor.defaultValue = phrases;
  }
  group.onchange = showPhrases;
  const explainPace = () => ($("pace-value").textContent = `${pace.value}: about ${5 * Number(pace.value)} of 1,000 keys may be wrong`);
  pace.oninput = explainPace;
  pace.onchange = () => send({ type: "pace", pace: Number(pace.value) });
  $("save-phrases").onclick = () => {
    const phrases = editor.value.split("\n").map((line) => line.trim()).filter(Boolean);
    if (phrases.length > MAX_PHRASES || phrases.some((phrase) => phrase.length > PHRASE_CHARS)) {
      return toast(`Keep to ${MAX_PHRASES} phrases, one a line, of at most ${PHRASE_CHARS} characters.`);
    }
    toast(send({ type: "phrases", group: group.value, phrases }) === false ? "Not connected. Try again." : "Saved.");
  };
  return (view) => {
    if (!pace.matches(":active")) pace.value = String(view.pace);
    explainPace();
    groups = view.phrases;
    if (!group.length) group.append(...Object.keys(groups).map((name) => new Option(name)));
    showPhrases();
  };
}

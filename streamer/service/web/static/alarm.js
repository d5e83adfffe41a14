/* eslint-disable */ // @ts-nocheck
// The call for attention. Every open page shows and sounds it, until somebody answers.

import { button, element } from "./common.js";
import { audioContext } from "./sound.js";

const banner = Object.assign(element("div", ""), { id: "alarm", role: "alert", hidden: true });
const muted = element("small", "", "The browser allows sound after a click on this page.");
let siren = null;

// Oscillators alone make it, since a hidden tab's timers are slowed.
function startSiren(audio) {
  const tone = new OscillatorNode(audio, { type: "triangle", frequency: 780 });
  const swing = new OscillatorNode(audio, { type: "square", frequency: 1.5 });
  swing.connect(new GainNode(audio, { gain: 180 })).connect(tone.frequency);
  tone.connect(new GainNode(audio, { gain: 0.8 })).connect(audio.destination);
  audio.onstatechange = () => (muted.hidden = audio.state === "running");
  audio.onstatechange();
  return [tone, swing].map((oscillator) => (oscillator.start(), oscillator));
}

let send = () => false;
let isUntold = false; // a call that streamer has not heard of, because it was down

function show(calling, who) {
  if (isUntold) isUntold = send({ type: "call" }) === false;
  calling ||= isUntold;
  banner.hidden = !calling;
  banner.firstChild.textContent = who ? `${who} is calling` : "Calling for attention";
  if (calling) siren ??= startSiren(audioContext());
  else siren = siren?.forEach((oscillator) => oscillator.stop());
}

// This page sounds it at once, and alone if need be.
export function callForAttention() {
  isUntold = true;
  show(true);
}

function answer() {
  isUntold = false;
  show(false);
  send({ type: "control", name: "answer" });
}

// Returns a function of whether there is a call, and whose it is.
export function alarm(sendMessage) {
  send = sendMessage;
  banner.append(element("b", ""), button("I am here", answer), muted);
  document.body.append(banner);
  return (calling, who) => show(calling || isUntold, who);
}

/* eslint-disable */ // @ts-nocheck
// Speaking the text. An online voice would send it away, so one is used only if it was chosen.

import { toast } from "./common.js";
import { installedVoices, voicesFor } from "./voices.js";

const VOICES_MS = 3000;
const RATES = [0.6, 0.8, 1, 1.25, 1.6];

// A browser loads its voices only once they are asked for, and the online ones may come first.
window.speechSynthesis?.getVoices();

export function chosenVoice({ language, voice: name }) {
  const own = voicesFor(language);
  return window.speechSynthesis?.getVoices().find((voice) => voice.name === name) ?? own.find((voice) => voice.default) ?? own[0];
}

async function voiceFor(choices) {
  const deadline = performance.now() + VOICES_MS;
  while (!chosenVoice(choices) && performance.now() < deadline) await new Promise((wake) => setTimeout(wake, 50));
  return chosenVoice(choices) ?? installedVoices()[0];
}

export async function speak(text, { language, voice: name, speech_rate: rate = 3, volume = 5 }) {
  const voice = window.speechSynthesis && (await voiceFor({ language, voice: name }));
  if (!voice) return toast("This computer has no voice. Install one, or choose an online one on the set-up page.");
  if (name && voice.name !== name) toast(`The browser has no voice named ${name}.`);
  const utterance = Object.assign(new SpeechSynthesisUtterance(text), { lang: voice.lang, voice, rate: RATES[rate - 1], volume: volume / 5 });
  utterance.onerror = ({ error }) => {
    if (error === "not-allowed") toast("The browser allows speech after one mouse click on this page.");
    else if (!["canceled", "interrupted"].includes(error)) toast(`The voice ${voice.name} cannot speak: ${error}.`);
  };
  speechSynthesis.cancel();
  speechSynthesis.speak(utterance);
}

/* eslint-disable */ // @ts-nocheck
// Speaking the text. An online voice would send it away, so one is used only if it was chosen.

import { toast } from "./common.js";

const VOICES_MS = 3000;

// A browser loads its voices only once they are asked for, and the online ones may come first.
window.speechSynthesis?.getVoices();

function choose(language, name) {
  const voices = speechSynthesis.getVoices();
  const installed = voices.filter((voice) => voice.localService);
  const own = installed.filter((voice) => voice.lang.toLowerCase().startsWith(language));
  return voices.find((voice) => voice.name === name) ?? own.find((voice) => voice.default) ?? own[0];
}

async function voiceFor(language, name) {
  const deadline = performance.now() + VOICES_MS;
  while (!choose(language, name) && performance.now() < deadline) await new Promise((wake) => setTimeout(wake, 50));
  return choose(language, name) ?? speechSynthesis.getVoices().find((voice) => voice.localService);
}

export async function speak(text, language, name) {
  const voice = window.speechSynthesis && (await voiceFor(language, name));
  if (!voice) return toast("This computer has no voice. Install one, or name an online one in the setting voice.");
  if (name && voice.name !== name) toast(`The browser has no voice named ${name}.`);
  const utterance = Object.assign(new SpeechSynthesisUtterance(text), { lang: voice.lang, voice });
  utterance.onerror = ({ error }) => {
    if (error === "not-allowed") toast("The browser allows speech after one mouse click on this page.");
    else if (!["canceled", "interrupted"].includes(error)) toast(`The voice ${voice.name} cannot speak: ${error}.`);
  };
  speechSynthesis.cancel();
  speechSynthesis.speak(utterance);
}

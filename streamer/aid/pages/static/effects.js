/* eslint-disable */ // @ts-nocheck
// What the browser does when a key is selected. It may refuse some of it until a real click.

import { toast } from "./common.js";
import { chosenVoice, speak } from "./speech.js";
import { nextVoice } from "./voices.js";

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    toast("Copied.");
  } catch {
    toast("The browser did not allow copying. Allow the clipboard for this page.");
  }
}

async function enterFullScreen() {
  try {
    await document.documentElement.requestFullscreen();
  } catch {
    toast("The browser needs a real click on this key, or F11, for full screen.");
  }
}

const PAGES = { speller: "/speller", keyboard: "/keyboard#from-speller", gaze: "/gaze#by-gaze" };

export function perform({ action, text }, view, send) {
  if (action === "speak") speak(text, view);
  if (action === "voice") {
    const voice = nextVoice(view.language, chosenVoice(view)?.name);
    if (voice) send({ type: "setup", action: "voice", text: voice }), toast(`The voice is ${voice}.`);
    speak(text, { ...view, voice });
  }
  if (action === "copy") copy(text);
  if (action === "open") location.assign(PAGES[text]);
  if (action === "fullscreen") enterFullScreen();
}

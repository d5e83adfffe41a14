/* eslint-disable */ // @ts-nocheck
// What the browser does when a key is selected. It may refuse some of it until a real click.

import { toast } from "./common.js";
import { speak } from "./speech.js";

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

export function perform({ action, text }, { language, voice }) {
  if (action === "speak") speak(text, language, voice);
  if (action === "copy") copy(text);
  if (action === "open") location.assign(text === "speller" ? "/speller" : "/keyboard#from-speller");
  if (action === "fullscreen") enterFullScreen();
}

// What the browser does when a key is selected. It may refuse some of it until a real click.

import { toast } from "./common.js";
import { speak } from "./speech.js";

let audio;

export function tick() {
  if (navigator.userActivation?.hasBeenActive === false) return;
  audio ??= new AudioContext();
  const tone = new OscillatorNode(audio, { frequency: 880 });
  const volume = new GainNode(audio, { gain: 0.08 });
  volume.gain.setTargetAtTime(0, audio.currentTime, 0.02);
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.12);
}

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
  if (action === "fullscreen") enterFullScreen();
}

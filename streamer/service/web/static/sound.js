/* eslint-disable */ // @ts-nocheck
// A browser keeps a page silent until a real click, unless `streamer kiosk` has started it.

let audio;

export const audioContext = () => (audio ??= new AudioContext());
export const isSilenced = () => audioContext().state !== "running";

for (const type of ["pointerup", "keydown"]) addEventListener(type, () => audio?.resume());

export function tick() {
  if (isSilenced()) return;
  const tone = new OscillatorNode(audio, { frequency: 880 });
  const volume = new GainNode(audio, { gain: 0.08 });
  volume.gain.setTargetAtTime(0, audio.currentTime, 0.02);
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.12);
}

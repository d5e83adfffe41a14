// The dashboard's three charts.

import { $ } from "./common.js";
import { Strip, colour, fitCanvas } from "./strip.js";

const NAMES = ["before", "accent", "ocular", "muscle", "warn", "text", "line", "soft", "page"];
const readPalette = () => Object.fromEntries(NAMES.map((name) => [name, colour(name)]));
let palette = readPalette();

function fill(context, style, ...box) {
  context.fillStyle = style;
  context.fillRect(...box);
}

function stroke(context, style, width, trace) {
  context.beginPath();
  trace();
  Object.assign(context, { strokeStyle: style, lineWidth: width * devicePixelRatio, lineJoin: "bevel" });
  context.stroke();
}

function drawTraces(context, hop, previous, width, height) {
  if (hop.decision?.low_artefact) fill(context, palette.ocular, 0, 0, width, height);
  if (hop.decision?.high_artefact) fill(context, palette.muscle, 0, 0, width, height);
  const row = height / hop.channels;
  const gain = row / Number($("scale").value);
  const value = ({ values, samples }, half, channel, i) => values[(half * hop.channels + channel) * samples + i];
  const signal = (half) => (one, channel, i) => value(one, half, channel, i) - one.levels[channel];
  const removed = (one, channel, i) => value(one, 0, channel, i) - value(one, 1, channel, i);
  const lines = $("shown").value === "removed" ? [[palette.warn, removed]] : [[palette.before, signal(0)], [palette.accent, signal(1)]];
  lines.forEach(([style, microvolts]) =>
    stroke(context, style, 1, () => {
      for (let channel = 0; channel < hop.channels; channel++) {
        const y = (one, i) => (channel + 0.5) * row - Math.max(-3 * row, Math.min(3 * row, gain * microvolts(one, channel, i)));
        context.moveTo(0, previous ? y(previous, previous.samples - 1) : y(hop, 0));
        for (let i = 0; i < hop.samples; i++) context.lineTo(((i + 1) * width) / hop.samples, y(hop, i));
      }
    }),
  );
}

function drawScore(context, { decision }, previous, width, height) {
  if (decision?.score == null) return;
  // Scores are in standard deviations of rest. The arc tangent keeps large ones on the chart.
  const y = (score) => height * (0.68 - 0.5 * Math.atan(score / 4));
  if (decision.blocked || !decision.gate) fill(context, palette.page, 0, 0, width, height);
  fill(context, palette.warn, 0, y(decision.threshold), width, 1.5 * devicePixelRatio);
  stroke(context, palette.accent, 2, () => {
    context.moveTo(0, y(previous?.decision?.score ?? decision.score));
    context.lineTo(width, y(decision.score));
  });
  const mark = 3 * devicePixelRatio;
  if (decision.click) fill(context, palette.text, width - mark, 0, mark, height);
}

export const traces = new Strip($("traces"), drawTraces);
export const score = new Strip($("score"), drawScore);

export function drawSpectra({ before, after, step_hz: stepHz }) {
  const canvas = $("spectra");
  fitCanvas(canvas);
  const context = canvas.getContext("2d");
  const [left, bottom] = [26 * devicePixelRatio, canvas.height - 16 * devicePixelRatio];
  const x = (hz) => left + ((canvas.width - left) * hz) / (before.length * stepHz + 2);
  const y = (db) => (bottom * (35 - Math.max(-25, Math.min(35, db)))) / 60;
  Object.assign(context, { font: `${11 * devicePixelRatio}px system-ui`, textAlign: "center" });
  for (const db of [-20, 0, 20]) {
    fill(context, palette.line, left, y(db), canvas.width, 1);
    context.fillStyle = palette.soft;
    context.fillText(db, left / 2.4, y(db) + 4);
  }
  for (let hz = 10; hz <= before.length * stepHz; hz += 10) context.fillText(hz, x(hz), canvas.height - 2);
  for (const [values, style] of [[before, palette.before], [after, palette.accent]]) {
    stroke(context, style, 1.5, () => values.forEach((db, i) => context.lineTo(x((i + 1) * stepHz), y(db))));
  }
}

matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => {
  palette = readPalette();
  traces.redraw();
  score.redraw();
});

let last = performance.now();
requestAnimationFrame(function frame(now) {
  traces.show((now - last) / 1000);
  score.show((now - last) / 1000);
  last = now;
  requestAnimationFrame(frame);
});

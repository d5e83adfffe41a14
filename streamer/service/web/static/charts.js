/* eslint-disable */ // @ts-nocheck
// The click's score, and the spectra.

import { $ } from "./common.js";
import { fill, fitCanvas, palette, stroke } from "./paint.js";
import { Strip } from "./strip.js";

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

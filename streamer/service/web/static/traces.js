/* eslint-disable */ // @ts-nocheck
// A legible page of channels. Every hop holds them all, so a frozen signal can be paged too.

import { $, element } from "./common.js";
import { fill, palette, stroke } from "./paint.js";
import { Strip } from "./strip.js";

const LEAST_ROW_PX = 34;
const MOST_ROWS = 16;
const SCALES_UV = [0.1, 1, 10, 100, 1000, 10000].flatMap((decade) => [1, 1.5, 2, 3, 5, 7].map((step) => +(step * decade).toPrecision(2)));
const TOO_LARGE = 1.6; // rows
const MOST_MARKERS = 300;
const REFIT_MS = 1000;

let names = [];
let picked = []; // indices; with none, all are paged through
let rows = [];
let page = 0;
let scale = 100; // microvolts in a row
let shrunk = []; // by how much each row is, where its channel would cover its neighbours
let levels = null; // each channel's offset, when no high-pass removes it
let markers = [];
let frozenMarkers = null;

const value = ({ values, channels, samples }, half, channel, i) => values[(half * channels + channel) * samples + i];
const raw = (hop, channel, i) => value(hop, 0, channel, i) - hop.levels[channel];
const clean = (hop, channel, i) => value(hop, 1, channel, i) - hop.levels[channel];
const removed = (hop, channel, i) => value(hop, 0, channel, i) - value(hop, 1, channel, i);
const LINES = { both: [["before", raw], ["accent", clean]], raw: [["soft", raw]], clean: [["accent", clean]], removed: [["warn", removed]] };

function drawHop(context, hop, previous, width, height) {
  if (hop.decision?.low_artefact) fill(context, palette.ocular, 0, 0, width, height);
  if (hop.decision?.high_artefact) fill(context, palette.muscle, 0, 0, width, height);
  const row = height / rows.length;
  for (const [colour, microvolts] of LINES[$("shown").value]) {
    stroke(context, palette[colour], 1, () =>
      rows.forEach((channel, line) => {
        const y = (one, i) => row * (line + 0.5 - Math.max(-1.5, Math.min(1.5, microvolts(one, channel, i) / (scale * shrunk[line]))));
        context.moveTo(0, previous ? y(previous, previous.samples - 1) : y(hop, 0));
        for (let i = 0; i < hop.samples; i++) context.lineTo(((i + 1) * width) / hop.samples, y(hop, i));
      }),
    );
  }
}

// A marker too near the last for its text gets a tick alone, or flashes would hide the signal.
function drawMarkers(context, xOf) {
  const unit = devicePixelRatio;
  Object.assign(context, { font: `${12 * unit}px system-ui`, textBaseline: "top" });
  let free = -Infinity;
  for (const { t, text } of frozenMarkers ?? markers) {
    const x = xOf(t);
    if (!(x >= 0)) continue;
    fill(context, palette.text, x, 0, unit, x < free ? 4 * unit : context.canvas.height);
    if (x < free) continue;
    const width = context.measureText(text).width + 8 * unit;
    fill(context, palette.card, x + unit, 4 * unit, width, 15 * unit);
    context.fillStyle = palette.text;
    context.fillText(text, x + 5 * unit, 6 * unit);
    free = x + width + 10 * unit;
  }
}

const strip = new Strip($("traces"), drawHop, drawMarkers);
const quantile = (values, share) => Float32Array.from(values).sort()[Math.floor(share * (values.length - 1))];

// Of each row, by its usual size, so that a blink shrinks nothing. What was removed is rare, so
// there it goes by the raw signal.
function wantedScales() {
  const microvolts = ["raw", "removed"].includes($("shown").value) ? raw : clean;
  const sizes = (channel) => strip.hops.flatMap((hop) => [0, 0.3, 0.6].map((at) => Math.abs(microvolts(hop, channel, Math.floor(at * hop.samples)))));
  return rows.map((channel) => 6 * quantile(sizes(channel), 0.8) || 0);
}

const stepFor = (wanted) => SCALES_UV.find((step) => step >= wanted) ?? SCALES_UV.at(-1);
const stillFits = (wanted, present) => wanted > 0.55 * present && wanted < 1.25 * present;

function rescale(isFresh) {
  const [before, fixed, wanted] = [String([scale, shrunk]), Number($("scale").value), wantedScales()];
  const usual = quantile(wanted.filter(Boolean), 0.5);
  if (fixed || (usual && (isFresh || !stillFits(usual, scale)))) scale = fixed || stepFor(usual);
  shrunk = wanted.map((own, line) => {
    if (!isFresh && shrunk[line] > 1 && stillFits(own, scale * shrunk[line])) return shrunk[line];
    return fixed || own < TOO_LARGE * scale ? 1 : stepFor(own / scale);
  });
  if (!isFresh && String([scale, shrunk]) === before) return;
  $("row-height").textContent = `One row is ${scale} µV`;
  $("labels").replaceChildren(...rows.map((channel, line) => label(names[channel], shrunk[line])));
  strip.redraw();
}

function label(name, shrinking) {
  const node = Object.assign(element("span", "", name), { title: name });
  if (shrinking > 1) node.append(element("small", "warn", ` ÷${shrinking}`));
  return node;
}

function layOut() {
  const channels = picked.length ? picked : names.map((_, channel) => channel);
  const room = Math.max(1, Math.min(MOST_ROWS, Math.floor($("traces").clientHeight / LEAST_ROW_PX)));
  const pages = Math.max(1, Math.ceil(channels.length / room));
  page = (page + pages) % pages;
  const [first, last] = [page, page + 1].map((edge) => Math.round((edge * channels.length) / pages));
  rows = channels.slice(first, last);
  $("page").textContent = `${first + 1}–${last} of ${channels.length}${picked.length ? " picked" : ""}`;
  $("previous").hidden = $("next").hidden = pages < 2;
  $("unpick").hidden = !picked.length;
  rescale(true);
}

export const traces = {
  use(channelNames) {
    [names, picked, page, levels] = [channelNames, [], 0, null];
    strip.clear();
    layOut();
  },

  pick(channels) {
    picked = channels;
    layOut();
  },

  add(hop, isHighPassed) {
    const firsts = names.map((_, channel) => (isHighPassed ? 0 : value(hop, 0, channel, 0)));
    hop.levels = levels = firsts.map((first, i) => (levels ? levels[i] + 0.03 * (first - levels[i]) : first));
    strip.add(hop);
  },

  mark(marker) {
    markers = [...markers.slice(-MOST_MARKERS), marker].sort((a, b) => a.t - b.t);
  },

  freeze(frozen) {
    frozenMarkers = frozen ? markers : null;
    strip.freeze(frozen);
  },
};

$("previous").onclick = () => (page--, layOut());
$("next").onclick = () => (page++, layOut());
$("scale").onchange = $("shown").onchange = () => rescale(true);
new ResizeObserver(layOut).observe($("traces"));
setInterval(() => rescale(false), REFIT_MS);

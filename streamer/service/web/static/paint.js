/* eslint-disable */ // @ts-nocheck
// Drawing on a canvas in the page's colours.

const NAMES = ["before", "accent", "ocular", "muscle", "warn", "text", "line", "soft", "page", "card"];

function colour(name) {
  const probe = document.body.appendChild(document.createElement("i"));
  probe.style.color = `var(--${name})`;
  const resolved = getComputedStyle(probe).color;
  probe.remove();
  return resolved;
}

const readPalette = () => Object.fromEntries(NAMES.map((name) => [name, colour(name)]));
const theme = matchMedia("(prefers-color-scheme: dark)");

export const palette = readPalette();
export const onThemeChange = (listener) => theme.addEventListener("change", listener);
onThemeChange(() => Object.assign(palette, readPalette()));

export function fitCanvas(canvas) {
  canvas.width = Math.max(1, Math.round(canvas.clientWidth * devicePixelRatio));
  canvas.height = Math.max(1, Math.round(canvas.clientHeight * devicePixelRatio));
}

export function fill(context, style, ...box) {
  context.fillStyle = style;
  context.fillRect(...box);
}

export function stroke(context, style, width, trace) {
  context.beginPath();
  trace();
  Object.assign(context, { strokeStyle: style, lineWidth: width * devicePixelRatio, lineJoin: "bevel" });
  context.stroke();
}

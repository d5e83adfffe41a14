/* eslint-disable */ // @ts-nocheck
// Where this page is on the screen, which an eye tracker's gaze must be mapped by.
//
// Browsers do not say. Chromium and Safari give the window and screen in units that ignore the
// page's zoom, and the page in units that follow it, so the zoom has to be worked out.

const ZOOMS = [0.25, 1 / 3, 0.5, 2 / 3, 0.75, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3, 4, 5];
const MOST_BORDER = 20; // a window's two side borders together
const LEAST_TRAVEL = 150; // of the pointer, to measure the zoom by

let first = null; // a pointer event, since the window last changed its shape
let measured = null;

const shape = () => [innerWidth, innerHeight, outerWidth, outerHeight, devicePixelRatio].join();

// A pointer event gives one point in both units, so two of them give the mapping exactly.
addEventListener("pointermove", ({ clientX, clientY, screenX: x, screenY: y }) => {
  const here = { clientX, clientY, x: x - screenX, y: y - screenY, shape: shape() };
  if (first?.shape !== here.shape) first = here;
  const travel = Math.hypot(clientX - first.clientX, clientY - first.clientY);
  if (travel < LEAST_TRAVEL) return;
  const seen = Math.hypot(here.x - first.x, here.y - first.y) / travel;
  const zoom = ZOOMS.find((level) => Math.abs(seen / level - 1) < 0.02) ?? seen;
  const [left, top] = [here.x - zoom * clientX, here.y - zoom * clientY];
  // Some desktops tell a browser nothing of the screen, and then its figures do not add up.
  const fits = zoom > 0 && Math.min(left, top) > -MOST_BORDER && zoom * innerWidth < outerWidth + MOST_BORDER;
  if (fits) measured = { zoom, left, top, shape: here.shape, sure: true };
  first = here;
});

// Within the window, taking its side borders to be equal and its toolbars to be on top.
function estimated() {
  const borders = (zoom) => outerWidth - zoom * innerWidth;
  const fitting = ZOOMS.find((zoom) => borders(zoom) > -zoom - 1 && borders(zoom) < MOST_BORDER + zoom);
  const zoom = fitting ?? outerWidth / innerWidth;
  const left = Math.max(0, borders(zoom) / 2);
  const top = outerHeight - zoom * innerHeight - left;
  // Developer tools, a side panel or a download bar take room that this cannot account for.
  return { zoom, left, top: Math.max(0, top), sure: fitting !== undefined && top > -MOST_BORDER && top < 180 };
}

// Chromium gives only the corner of the part of the screen that no task bar covers.
function screenCorner(exact, available, covered) {
  if (exact !== undefined) return exact;
  return available > 0 && available <= covered ? 0 : (available ?? 0);
}

export function geometry() {
  const { zoom, left, top, sure } = measured?.shape === shape() ? measured : estimated();
  const screenPx = [screen.width, screen.height].map((size) => Math.round((size * devicePixelRatio) / zoom) || 1);
  const [width, height] = [(zoom * innerWidth) / screen.width, (zoom * innerHeight) / screen.height];
  if (document.fullscreenElement || Math.max(Math.abs(width - 1), Math.abs(height - 1)) < 0.005) {
    return { box: [0, 0, 1, 1], fullScreen: true, sure: true, screenPx };
  }
  const x = (screenX + left - screenCorner(screen.left, screen.availLeft, screen.width - screen.availWidth)) / screen.width;
  const y = (screenY + top - screenCorner(screen.top, screen.availTop, screen.height - screen.availHeight)) / screen.height;
  const onScreen = Math.min(x, y) > -0.02 && Math.max(x + width, y + height) < 1.02;
  const within = (value, least) => Math.min(Math.max(value || 0, least), 9);
  const box = [within(x, -9), within(y, -9), within(width, 0.01), within(height, 0.01)];
  return { box, fullScreen: false, sure: sure && onScreen, screenPx };
}

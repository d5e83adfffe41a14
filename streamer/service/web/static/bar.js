/* eslint-disable */ // @ts-nocheck
// The carer's pages share a top bar: the way to the others, whose profile is in use, and the state.

import { alarm } from "./alarm.js";
import { connect, draw, element, toast } from "./common.js";
import { agrees } from "./question.js";

const PAGES = { "/": "Dashboard", "/setup": "Set-up", "/gaze": "Gaze check", "/train": "Training", "/keyboard": "Keyboard", "/speller": "Speller" };
const STATES = {
  running: ["good", "Running"],
  calibrating: ["warn", "Calibrating"],
  waiting: ["warn", "Waiting for an amplifier"],
  stalled: ["bad", "No signal"],
  offline: ["bad", "Not connected"],
};

const people = Object.assign(element("select", ""), { id: "person", ariaLabel: "Whose profile is in use", hidden: true });
const state = Object.assign(element("span", ""), { id: "state", role: "status" });
const notices = Object.assign(element("div", ""), { id: "notices", role: "alert" });
const DOWN = "streamer is not running. Call sounds only on this page.";
let currentId = "";

function build() {
  const brand = element("span", "brand", "streamer");
  brand.prepend(Object.assign(element("img", ""), { src: "/static/icon.svg", alt: "" }));
  const links = element("nav", "");
  for (const [href, title] of Object.entries(PAGES)) {
    links.append(Object.assign(element("a", "", title), { href, ariaCurrent: href === location.pathname ? "page" : null }));
  }
  document.body.prepend(element("header", "bar"), notices);
  document.body.firstChild.append(brand, links, people, state);
}

function showState({ state: name, calibration, paused }) {
  const [tone, word] = STATES[name];
  const detail = name === "calibrating" ? ` ${Math.round(100 * calibration)}%` : "";
  state.className = `dot ${paused ? "warn" : tone}`;
  state.textContent = word + detail + (paused ? ", clicks paused" : "");
}

function showPeople({ profiles, current, picked, demo }) {
  people.hidden = !profiles.length || (demo && !picked);
  draw(people, [profiles, picked], () => [
    ...(picked ? [] : [Object.assign(new Option("Pick a profile", ""), { disabled: true })]),
    ...profiles.map(({ name, id }) => new Option(name, id)),
  ]);
  people.value = currentId = picked ? current : "";
}

function showNotices(texts) {
  draw(notices, texts, () => texts.map((text) => element("p", "", text)));
}

// As `connect`, but it also returns `ask`, which requests one of the set-up's actions.
export function connectWithBar(page, handlers) {
  build();
  const showCall = alarm((message) => send(message));
  let wayOut = null; // the aid's, once that has spoken
  const send = connect(page, {
    ...handlers,
    attention: ({ calling, caller }) => showCall(calling, caller),
    status(status) {
      showState(status);
      showCall(status.calling, status.caller);
      handlers.status?.(status);
    },
    setup(view) {
      showPeople(view);
      if (page !== "dashboard") showNotices(view.notices);
      import("./way_out.js").then((module) => (wayOut = module).showWayOut(view));
      handlers.setup?.(view);
    },
    looking: (gaze) => wayOut?.followGaze(gaze),
    async confirm({ text, request }) {
      if (await agrees(text, "Go on")) send({ ...request, t: undefined, sure: true });
    },
    close() {
      if (page !== "dashboard") showNotices([DOWN]);
      showState({ state: "offline" });
      wayOut?.showDown();
      handlers.close?.();
    },
  });
  function ask(action, details = {}) {
    if (send({ type: "setup", action, ...details }) === false) toast("Not connected to streamer. Try again.");
  }
  people.onchange = () => {
    ask("pick", { target: people.value });
    people.value = currentId; // the switch may be refused
  };
  return { send, ask };
}

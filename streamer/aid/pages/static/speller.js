/* eslint-disable */ // @ts-nocheck
import { $ } from "./common.js";
import { Flasher } from "./flasher.js";
import { openTypingWindow } from "./typing.js";
import { flashWarning } from "./warning.js";

let problem = "";
let hasAnswered = false;

const warning = flashWarning(
  () => ((hasAnswered = true), send({ type: "setup", action: "accept_flashes" })),
  () => ((hasAnswered = true), location.assign("/keyboard")),
);
const { send, keys } = openTypingWindow({
  name: "speller",
  mode: "Speller",
  handlers: { plan: (plan) => flasher.take(plan), problem: ({ text }) => (problem = text), close: () => flasher.stop() },
  problem: () => problem,
  onView({ accepts_flashes: accepts, role }) {
    hasAnswered &&= !accepts; // another profile may be picked
    if (accepts) warning.close();
    else if (role === "typing" && !hasAnswered && !warning.open) warning.show();
  },
});
const flasher = new Flasher(keys, send, $("timing"));

/* eslint-disable */ // @ts-nocheck
import { openTypingWindow } from "./typing.js";

// Somebody who came from the speller, and whose gaze selects nothing, could never get back.
const RETURN_MS = 60_000;
const returning = location.hash === "#from-speller" && setTimeout(() => location.replace("/speller"), RETURN_MS);
history.replaceState(null, "", location.pathname); // typing.js has read it by now

openTypingWindow({ name: "keyboard", onSelected: () => clearTimeout(returning) });

/* eslint-disable */ // @ts-nocheck
// Choosing an amplifier that has no LSL app, and that streamer reads itself.

import { $, draw } from "./common.js";

export function boardForm(ask) {
  let view = null;
  let chosenBefore = null;

  function offer(select, options, placeholder) {
    const kept = select.value;
    draw(select, [options, placeholder], () => [new Option(placeholder, ""), ...options.map(([value, text]) => new Option(text, value))]);
    if (options.some(([value]) => value === kept)) select.value = kept;
  }

  function showFields() {
    const board = view.options.find(({ key }) => key === $("board-kind").value);
    Object.assign($("board-port"), { hidden: !board?.has_port, required: Boolean(board?.has_port) });
    Object.assign($("board-address"), { hidden: !board?.address, placeholder: `${board?.address} (optional)` });
  }

  $("board-kind").onchange = showFields;
  $("board-form").onsubmit = (event) => {
    event.preventDefault();
    const shown = (id) => ($(id).hidden ? "" : $(id).value.trim());
    ask("board", { target: $("board-kind").value, port: shown("board-port"), text: shown("board-address") });
  };

  return (boards) => {
    view = boards;
    const { options, ports, chosen } = view;
    offer($("board-kind"), options.map(({ key, title }) => [key, title]), "Choose a board");
    offer($("board-port"), ports.map((port) => [port, port.replace("/dev/serial/by-id/", "")]), ports.length ? "Choose its port" : "Plug in its dongle");
    const settings = [chosen?.key, chosen?.port, chosen?.address];
    if (JSON.stringify(settings) !== chosenBefore) {
      chosenBefore = JSON.stringify(settings);
      ["board-kind", "board-port", "board-address"].forEach((id, i) => ($(id).value = settings[i] ?? ""));
    }
    showFields();
    const tone = chosen?.problem ? "bad" : chosen?.open ? "good" : "warn";
    const text = chosen && (chosen.problem ?? `${chosen.title}: ${chosen.open ? "connected" : "connecting…"}`);
    Object.assign($("board-state"), { hidden: !chosen, className: `dot ${tone}`, textContent: text });
  };
}

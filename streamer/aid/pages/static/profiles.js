/* eslint-disable */ // @ts-nocheck
// The set-up page's list of profiles.

import { $, button, draw, element, toast } from "./common.js";
import { agrees, question } from "./question.js";

const MODELS = { click: "brain click", p300: "speller" };

function row({ id, name, path, models }, isPicked, ask) {
  const choice = button("", () => ask("pick", { target: id }), "choice");
  const states = Object.entries(models).filter(([, state]) => state).map(([kind, state]) => `${MODELS[kind]} ${state}`).join(", ");
  choice.append(element("b", "", name), element("span", states.includes("damaged") ? "bad" : "soft", states.replaceAll("damaged", "damaged: train it again") || "not trained yet"));
  Object.assign(choice, { ariaPressed: String(isPicked), title: path });
  if (isPicked) choice.firstChild.append(element("small", "dot good", "in use"));
  const rename = async () => {
    const text = await question("The profile's new name:", "Rename", name);
    if (text) ask("rename", { target: id, text });
  };
  const erase = async () => (await agrees(`Erase ${name} for good, with all text, models and recordings? Export it first to keep a copy.`, "Erase")) && ask("delete", { target: id });
  const item = element("li", "row");
  item.append(choice, button("Rename", rename), Object.assign(element("a", "button", "Export"), { href: `/profiles/${id}`, download: "" }), button("Delete", erase));
  return item;
}

async function upload(file) {
  toast("Importing…");
  try {
    const response = await fetch("/profiles", { method: "POST", headers: { "Content-Type": "application/zip" }, body: file });
    toast(await response.text());
  } catch {
    toast("The file did not arrive. Check that streamer runs and that its disk has room.");
  }
}

// Returns the function that shows them.
export function profileList(ask) {
  $("new-profile").onsubmit = (event) => {
    event.preventDefault();
    ask("create", { text: $("new-name").value });
    $("new-profile").reset();
  };
  $("import").onclick = () => $("import-file").click();
  $("import-file").onchange = ({ target }) => upload(target.files[0]).then(() => (target.value = ""));
  return ({ profiles, current, picked }) =>
    draw($("profiles"), [profiles, current, picked], () => profiles.map((profile) => row(profile, picked && profile.id === current, ask)));
}

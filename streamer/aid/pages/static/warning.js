/* eslint-disable */ // @ts-nocheck
// What must be read before the first flash.

import { button, element } from "./common.js";

const TEXT = [
  "The speller flashes letters several times a second. Flashing light can cause a seizure in somebody with photosensitive epilepsy, even if they have never had one.",
  "Ask a doctor first if the person, or anyone who can see the screen, has epilepsy or a family history of it. Stay with them the first time, and stop at once if they seem unwell.",
];

// Returns a dialog that is not yet open.
export function flashWarning(accept, decline) {
  const dialog = document.body.appendChild(element("dialog", "card"));
  const buttons = element("p", "buttons");
  buttons.append(button("No flashes", () => (dialog.close(), decline())), button("I understand, go on", () => (dialog.close(), accept()), "primary"));
  dialog.id = "warning";
  dialog.append(element("h1", "", "Warning: flashing light"), ...TEXT.map((text) => element("p", "", text)), buttons);
  dialog.ariaLabel = "Warning: flashing light";
  dialog.onkeydown = ({ key }) => key === "Escape" && (dialog.close(), decline());
  return dialog;
}

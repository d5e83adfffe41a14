// A question for the carer. The browser's own boxes freeze the page, and with it Call and the alarm.

import { button, element } from "./common.js";

/**
 * A new question replaces one that is still open.
 * @param {string} text
 * @param {string} action names the button that goes on
 * @param {string} [value] is offered for editing
 * @returns {Promise<string | null>} the edited value, or null if the carer did not go on
 */
export function question(text, action, value) {
  /** @type {HTMLDialogElement | null} */ (document.querySelector("#question"))?.close();
  const dialog = Object.assign(element("dialog", "card"), { id: "question", ariaLabel: text });
  const input = Object.assign(element("input", ""), { type: "text", value: value ?? "", ariaLabel: text, hidden: value === undefined });
  const buttons = element("p", "buttons");
  buttons.append(button("Cancel", () => dialog.close()), button(action, () => dialog.close(action), "primary"));
  dialog.append(element("p", "", text), input, buttons);
  input.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && (event.preventDefault(), dialog.close(action)));
  dialog.addEventListener("keydown", (/** @type {KeyboardEvent} */ event) => event.key === "Escape" && dialog.close());
  document.body.appendChild(dialog).show();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => (dialog.remove(), resolve(dialog.returnValue ? input.value : null)));
  });
}

/** @type {(text: string, action: string) => Promise<boolean>} */
export const agrees = async (text, action) => (await question(text, action)) !== null;

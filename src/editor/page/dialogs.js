// Questions that must be answered before the work goes on.

import { html } from "./panels.js";

/**
 * Shows a dialog with a button for each choice, and one that cancels. Enter takes the first choice.
 * @param {string} title
 * @param {(Node | string)[]} content
 * @param {string[]} choices
 * @param {(choice: string) => Promise<boolean>} [accepts] The dialog stays open until this agrees.
 * @returns {Promise<string>} The choice, or "" if there was none.
 */
export function ask(title, content, choices, accepts = async () => true) {
  const buttons = choices.map((value) => html("button", { value }, value));
  const cancel = html("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
  const form = html("form", {}, html("div", { className: "content" }, ...content), html("p", {}, ...buttons, cancel));
  const dialog = html("dialog", { className: "question", ariaLabel: title }, html("h2", {}, title), form);
  form.onsubmit = async (event) => {
    event.preventDefault();
    const chosen = /** @type {HTMLButtonElement} */ (event.submitter).value;
    buttons.forEach((button) => (button.disabled = true));
    if (await accepts(chosen)) dialog.close(chosen);
    buttons.forEach((button) => (button.disabled = false));
  };
  // No key may act on the drawing behind it.
  dialog.onkeydown = (event) => event.stopPropagation();
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue);
    };
  });
}

/**
 * @param {string} text
 * @param {HTMLElement} control
 */
export const labelled = (text, control) => html("label", { className: "field" }, html("span", {}, text), control);

/** @param {HTMLOptionElement[]} options */
export const choice = (options) => html("select", {}, ...options);

/**
 * Asks for some values, and acts on them unless the user cancels.
 * @param {string} title
 * @param {(Node | string)[]} content
 * @param {() => unknown} act
 */
export function askThen(title, content, act) {
  return ask(title, content, ["Apply"], () => {
    act();
    return Promise.resolve(true);
  });
}

// The box in which a name or a value is typed, and the menu of a symbol's kinds.

import { byId, canvas, onStage, pieces, reveal } from "./canvas.js";
import { send } from "./server.js";

/** @import {Point} from "./canvas.js" */
/** @typedef {{ink: number | null, text: string, x: number, y: number}} Label */

/**
 * @param {Point} at
 * @param {string} text
 * @param {(text: string) => void} accept Is not called if the text stays as it is.
 * @param {(step: number) => void} [goOn] What Tab and Shift+Tab lead to.
 */
export function askText(at, text, accept, goOn) {
  /** @type {HTMLInputElement} */
  const input = byId("label");
  input.blur();
  const { x, y } = onStage(at);
  Object.assign(input.style, { left: `${x}px`, top: `${y}px` });
  Object.assign(input, { value: text, hidden: false });
  const close = (/** @type {boolean} */ isAccepted) => {
    Object.assign(input, { onblur: null, hidden: true });
    if (isAccepted && input.value !== text) accept(input.value);
  };
  input.onblur = () => close(true);
  input.onkeydown = (event) => {
    event.stopPropagation();
    if (!["Enter", "Escape", "Tab"].includes(event.key)) return;
    event.preventDefault();
    close(event.key !== "Escape");
    canvas.focus();
    if (event.key === "Tab") goOn?.(event.shiftKey ? -1 : 1);
  };
  input.focus({ preventScroll: true });
  input.select();
}

/**
 * @param {number} id
 * @param {(labels: Label[]) => number} choose The position of the label that is to be changed.
 */
async function changeLabel(id, choose) {
  /** @type {Label[]} */
  const labels = (await send("labels", { ids: [id] })) ?? [];
  const position = choose(labels);
  const label = labels[position];
  if (!label) return;
  reveal([label.x, label.y, label.x, label.y]);
  const accept = (/** @type {string} */ text) => void send("rename", { ids: [id], ink: label.ink, text });
  const goOn = (/** @type {number} */ step) => pieces.has(id) && void changeLabel(id, () => position + step);
  askText(label, label.text, accept, goOn);
}

/**
 * Asks for one text of a piece. Tab leads on to its others.
 * @param {number} id
 * @param {number} [ink] By default, its name.
 */
export const rename = (id, ink) => changeLabel(id, (labels) => Math.max(labels.findIndex((label) => label.ink === ink), 0));

/**
 * Offers the other kinds of a symbol in a menu beside it.
 * @param {number} id
 */
export async function chooseKind(id) {
  /** @type {string[] | undefined} */
  const kinds = await send("kinds", { ids: [id] });
  const bounds = pieces.get(id)?.piece.bounds;
  if (!kinds || !bounds) return;
  const menu = Object.assign(document.createElement("div"), { id: "kinds", role: "menu", ariaLabel: "Kinds" });
  for (const tool of kinds) {
    const item = Object.assign(document.createElement("button"), { role: "menuitem", textContent: tool });
    item.onclick = () => {
      canvas.focus();
      void send("change kind", { ids: [id], tool });
    };
    menu.append(item);
  }
  menu.addEventListener("focusout", ({ relatedTarget }) => {
    if (!(relatedTarget instanceof Node && menu.contains(relatedTarget))) menu.remove();
  });
  reveal(bounds);
  byId("stage").append(menu);
  const { x, y } = onStage({ x: bounds[2], y: bounds[1] });
  const { clientWidth, clientHeight } = byId("stage");
  menu.style.left = `${Math.min(x + 8, clientWidth - menu.offsetWidth)}px`;
  menu.style.top = `${Math.max(Math.min(y, clientHeight - menu.offsetHeight), 0)}px`;
  menu.querySelector("button")?.focus();
}

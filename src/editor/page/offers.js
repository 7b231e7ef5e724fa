// The bar above the drawing, which offers what can be done with the selection.

import { blockButtons } from "./blocks.js";
import { box, byId, canvas, selection } from "./canvas.js";
import { link } from "./code.js";
import { edit, mode } from "./gestures.js";
import { isRunning } from "./live.js";
import { chooseKind, rename } from "./naming.js";
import { html } from "./panels.js";
import { onReply, send } from "./server.js";

/** After this many milliseconds without a change, the edits are offered. */
const PAUSE = 150;
let pause = 0;
/** A line that is clicked during the pause stays lit. */
let isLineChosen = false;

const RUNNING = "Running. Click a contact to switch it, or a value to change it. The arrow keys and Enter do the same.";

/** @typedef {{is_symbol: boolean, has_labels: boolean, corner: [number, number] | null}} Single */

/**
 * The buttons for one piece that is selected alone.
 * @param {number} id
 * @param {Single} piece
 */
function pieceButtons(id, { is_symbol, has_labels }) {
  /** @type {[boolean, string, string, () => unknown][]} */
  const all = [
    [has_labels, "Rename", "F2", () => rename(id)],
    [is_symbol, "Change kind", "K", () => chooseKind(id)],
    [true, "Select network", "With all that is wired to it (A)", () => edit("network")],
    [is_symbol, "Take apart", "Into single strokes and texts", () => edit("take apart")],
  ];
  return all.filter(([applies]) => applies).map(([, name, title, act]) => html("button", { title, onclick: () => void act() }, name));
}

/** @param {[number, number] | null} [corner] Where the selection can be dragged to resize it. */
function showCorner(corner) {
  document.getElementById("corner")?.remove();
  if (corner) byId("world").appendChild(box([...corner, ...corner], 3)).id = "corner";
}

/** @param {(HTMLElement | string)[]} offered */
function showOffers(offered) {
  const bar = byId("offers");
  const focused = bar.contains(document.activeElement) ? document.activeElement?.textContent : null;
  bar.replaceChildren(...offered);
  if (focused) ([...bar.querySelectorAll("button")].find((button) => button.textContent === focused) ?? canvas).focus();
}

async function offer() {
  const ids = [...selection];
  /** @type {{edits: string[], piece?: Single | null, block?: import("./blocks.js").Block | null} | undefined} */
  const offers = await send("offers", { ids });
  if (isRunning()) showOffers([RUNNING]);
  if (mode.onClick || !offers) return;
  /** @type {HTMLElement[]} */
  const buttons = offers.edits.map((title) => html("button", { onclick: () => void edit("apply", { edit: title }) }, title));
  buttons.push(...(offers.block ? blockButtons(offers.block) : []));
  if (offers.piece && ids[0] !== undefined) buttons.push(...pieceButtons(ids[0], offers.piece));
  showCorner(offers.piece?.corner);
  const advice = mode.isReadOnly ? "Following the file." : "Select a symbol to see what can be done with it: click it, or press N.";
  showOffers(buttons.length > 0 ? buttons : [advice]);
  if (!isLineChosen) await link({ ids });
}

function offerSoon() {
  isLineChosen = false;
  showCorner(null);
  clearTimeout(pause);
  pause = setTimeout(() => void offer(), PAUSE);
}

export function listenForOffers() {
  onReply(({ pieces, whole, language }) => {
    if (whole || language || Object.keys(pieces).length > 0) offerSoon();
  });
  canvas.addEventListener("selection", offerSoon);
  byId("code").addEventListener("click", () => (isLineChosen = true));
}

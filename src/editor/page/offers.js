// The bar above the drawing, which offers what can be done with the selection.

import { blockButtons } from "./blocks.js";
import { byId, canvas, selection } from "./canvas.js";
import { link } from "./code.js";
import { edit, mode } from "./gestures.js";
import { isRunning } from "./live.js";
import { html } from "./panels.js";
import { onReply, send } from "./server.js";

/** After this many milliseconds without a change, the edits are offered. */
const PAUSE = 150;
let pause = 0;
/** A line that is clicked during the pause stays lit. */
let isLineChosen = false;

async function offer() {
  const ids = [...selection];
  /** @type {{edits: string[], block?: import("./blocks.js").Block | null} | undefined} */
  const offers = await send("offers", { ids });
  if (isRunning()) byId("offers").replaceChildren("Running. Click a contact to switch it, or a value to change it.");
  if (mode.onClick || !offers) return;
  const buttons = offers.edits.map((title) => html("button", { onclick: () => void edit("apply", { edit: title }) }, title));
  buttons.push(...(offers.block ? blockButtons(offers.block) : []));
  const advice = mode.isReadOnly ? "Following the file." : "Select a part of a sound drawing to see what can be done with it.";
  byId("offers").replaceChildren(...(buttons.length > 0 ? buttons : [advice]));
  if (!isLineChosen) await link({ ids });
}

function offerSoon() {
  isLineChosen = false;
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

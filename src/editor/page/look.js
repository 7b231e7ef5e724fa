// Looking into the type of a block in a Bloqqi drawing.

import { byId, drawPiece, fit, select, shape } from "./canvas.js";
import { mode } from "./gestures.js";
import { html } from "./panels.js";
import { send } from "./server.js";

/** @import {Piece} from "./server.js" */

/** @param {boolean} isShown */
function showDrawing(isShown) {
  for (const id of ["pieces", "marks"]) byId(id).toggleAttribute("hidden", !isShown);
}

/**
 * Shows a type in the place of the drawing, which cannot be changed meanwhile.
 * @param {string} type
 * @param {boolean} expand
 */
export async function look(type, expand) {
  /** @type {Piece[] | undefined} */
  const shown = await send("look", { type, expand });
  if (!shown) return;
  document.getElementById("look")?.remove();
  const group = shape("g", { id: "look" });
  group.append(...shown.map(drawPiece));
  byId("marks").after(group);
  showDrawing(false);
  fit(shown);
  mode.onClick = ({ x, y }) => {
    const inner = shown.find(({ type: own, bounds: [x0, y0, x1, y1] }) => own && x0 <= x && x <= x1 && y0 <= y && y <= y1);
    if (inner?.type) void look(inner.type, false);
  };
  const caption = expand ? `${type}, with its inline blocks expanded` : `The type ${type}. Click a block to look into it.`;
  byId("offers").replaceChildren(html("button", { onclick: endLook }, "Back"), caption);
}

/** Shows the drawing again, if a type is being looked into. */
export function endLook() {
  const group = document.getElementById("look");
  if (!group) return;
  group.remove();
  showDrawing(true);
  mode.onClick = null;
  fit();
  select([]);
}

// The tools of the language, on the left.

import { byId, canvas, drawPiece, shape } from "./canvas.js";
import { preview, useTool } from "./gestures.js";
import { html, notify } from "./panels.js";

/** @import {Tool} from "./server.js" */

/**
 * The keys then go to the canvas, where Enter uses the tool.
 * @param {import("./gestures.js").InHand} tool
 */
export function pick(tool) {
  useTool(tool);
  canvas.focus();
  if (canvas.matches(":focus-visible")) preview();
}

/** @param {Tool} tool */
function toolButton(tool) {
  const [x0, y0, x1, y1] = tool.piece?.bounds ?? [0, 0, 0, 0];
  const icon = shape("svg", { viewBox: `${x0 - 2} ${y0 - 2} ${x1 - x0 + 4} ${y1 - y0 + 4}`, "aria-hidden": "true" });
  if (tool.piece) icon.append(drawPiece(tool.piece));
  return html("button", { value: `tool ${tool.name}`, onclick: () => (tool.fault ? notify(tool.fault) : pick(tool)) }, icon, tool.name);
}

/**
 * @param {"select" | "wire" | "text"} tool
 * @param {string} name
 * @param {string} key
 * @param {string} data
 */
function handButton(tool, name, key, data) {
  const icon = shape("svg", { viewBox: "0 0 64 30", "aria-hidden": "true" });
  icon.append(shape("path", { d: data, class: "stroke", stroke: "black" }));
  return html("button", { value: tool, title: key, onclick: () => pick(tool) }, icon, name);
}

/** @param {Tool[]} tools */
export function showPalette(tools) {
  byId("palette").replaceChildren(
    handButton("select", "Select", "V", "M27 5v18l5-5l3 8l3-1l-3-8h6z"),
    handButton("wire", "Wire", "W", "M12 9h20v13h20"),
    handButton("text", "Text", "T", "M25 9V6h14v3M32 6v18M28 24h8"),
    ...tools.map(toolButton),
  );
  useTool("select");
}

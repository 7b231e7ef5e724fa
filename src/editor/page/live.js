// Runs the program: one scan every tenth of a second, with the flow shown on the wires.

import { box, byId, canvas, select, shape } from "./canvas.js";
import { askText, mode, useTool } from "./gestures.js";
import { send } from "./server.js";

/** @import {Point} from "./canvas.js" */
/** @typedef {{name: string, value: string, binary: boolean, bounds: import("./server.js").Bounds}} Shown */

const PERIOD = 100;
/** @type {Shown[]} */
let values = [];
/** What to store before the next scan.
 * @type {Record<string, string>} */
let pending = {};
/** Counts starts and stops, so that the scans of an earlier run end. */
let runs = 0;

export const isRunning = () => runs % 2 === 1;

/** @param {Shown} shown */
function drawValue({ value, binary, bounds }) {
  if (binary) return value === "true" ? [box(bounds, 3)] : [];
  const text = shape("text", { x: (bounds[0] + bounds[2]) / 2, y: bounds[3] + 10 });
  text.textContent = value;
  return [text];
}

/** @param {Point} at */
function click(at) {
  const gap = (/** @type {Shown} */ { bounds: [x0, y0, x1, y1] }) => Math.hypot(Math.max(x0 - at.x, at.x - x1, 0), Math.max(y0 - at.y, at.y - y1, 0));
  const [hit] = values.filter((shown) => gap(shown) < 18).sort((a, b) => gap(a) - gap(b));
  if (hit?.binary) pending[hit.name] = String((pending[hit.name] ?? hit.value) !== "true");
  else if (hit) askText(at, hit.value, (text) => (pending[hit.name] = text));
}

export async function toggle() {
  const run = ++runs;
  byId("run").ariaPressed = String(isRunning());
  canvas.classList.toggle("running", isRunning());
  mode.onClick = isRunning() ? click : null;
  useTool("select");
  select([]);
  for (let due = performance.now(); isRunning() && run === runs; ) {
    const set = pending;
    pending = {};
    const result = await send("scan", { set });
    if (run !== runs) return;
    if (!result) {
      await toggle();
      return;
    }
    values = result.values;
    byId("flow").setAttribute("d", result.flow);
    byId("values").replaceChildren(...values.flatMap(drawValue));
    due = Math.max(due + PERIOD, performance.now());
    await new Promise((resolve) => setTimeout(resolve, due - performance.now()));
  }
  if (run === runs) {
    byId("flow").removeAttribute("d");
    byId("values").replaceChildren();
    await send("stop");
  }
}

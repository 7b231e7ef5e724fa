// Runs the program, with its values and the flow of power shown on the drawing.
//
// The server keeps the time. The page only asks how things stand, and passes on each click.

import { box, byId, canvas, reveal, select, shape } from "./canvas.js";
import { mode, useTool } from "./gestures.js";
import { askText } from "./naming.js";
import { onClose, send } from "./server.js";

/** @import {Point} from "./canvas.js" */
/** @typedef {{name: string, value: string, binary: boolean, bounds: import("./server.js").Bounds}} Shown */
/** @typedef {{values: Shown[], flow: string, doubtful: string}} View */

/** Milliseconds from one view to the next. */
const PAUSE = 80;
/** A click may miss a value by so much. */
const REACH = 18;

/** From the top down, and from left to right.
 * @type {Shown[]} */
let values = [];
/** The position of the value that the keys act on. */
let chosen = -1;
/** Counts starts and stops, so that the scans of an earlier run end. */
let runs = 0;

const doubtful = shape("path", { id: "doubtful" });
const ring = shape("g", { id: "chosen" });

export const isRunning = () => runs % 2 === 1;

/** @param {Shown} shown */
function drawValue({ value, binary, bounds }) {
  if (binary) return value === "true" ? [box(bounds, 3)] : [];
  const text = shape("text", { x: (bounds[0] + bounds[2]) / 2, y: bounds[3] + 10 });
  text.textContent = value;
  return [text];
}

/** @param {View | null} view */
function show(view) {
  const row = (/** @type {Shown} */ { bounds }) => Math.round((bounds[1] + bounds[3]) / 20);
  values = view?.values.sort((a, b) => row(a) - row(b) || a.bounds[0] - b.bounds[0]) ?? [];
  if (view) byId("flow").setAttribute("d", view.flow);
  else byId("flow").removeAttribute("d");
  doubtful.setAttribute("d", view?.doubtful ?? "");
  byId("values").replaceChildren(...values.flatMap(drawValue));
  const bounds = values[chosen]?.bounds;
  ring.replaceChildren(...(bounds ? [box(bounds, 5)] : []));
}

/** @param {{fresh?: boolean, set?: Record<string, string>, toggle?: string[]}} changes */
async function scan(changes) {
  const run = runs;
  /** @type {View | undefined} */
  const view = await send("scan", changes);
  if (run !== runs) return;
  if (view) show(view);
  else stop();
}

/** @param {Shown | undefined} shown */
function change(shown) {
  if (!shown) return;
  const [x0, y0, x1, y1] = shown.bounds;
  const store = (/** @type {string} */ text) => isRunning() && void scan({ set: { [shown.name]: text } });
  if (shown.binary) void scan({ toggle: [shown.name] });
  else askText({ x: (x0 + x1) / 2, y: (y0 + y1) / 2 }, shown.value, store);
}

/** @param {Point} at */
function click(at) {
  const gap = (/** @type {Shown} */ { bounds: [x0, y0, x1, y1] }) => Math.hypot(Math.max(x0 - at.x, at.x - x1, 0), Math.max(y0 - at.y, at.y - y1, 0));
  change(values.filter((shown) => gap(shown) < REACH).sort((a, b) => gap(a) - gap(b))[0]);
}

/** @param {number} step */
function choose(step) {
  chosen = (Math.max(chosen + step, -1) + values.length) % values.length;
  const shown = values[chosen];
  if (!shown) return;
  ring.replaceChildren(box(shown.bounds, 5));
  reveal(shown.bounds);
}

const [next, previous, changeChosen] = [() => choose(1), () => choose(-1), () => change(values[chosen])];
const KEYS = {
  n: next,
  arrowright: next,
  arrowdown: next,
  "shift n": previous,
  arrowleft: previous,
  arrowup: previous,
  enter: changeChosen,
  " ": changeChosen,
  escape: stop,
};

/** Nothing can be drawn during a run, and the page shows so. */
function changeMode() {
  runs += 1;
  chosen = -1;
  mode.onClick = isRunning() ? click : null;
  mode.keys = isRunning() ? KEYS : {};
  byId("run").ariaPressed = String(isRunning());
  canvas.classList.toggle("running", isRunning());
  for (const button of byId("palette").querySelectorAll("button")) button.disabled = isRunning();
  for (const id of ["undo", "redo", "tidy", "language"]) byId(id).inert = isRunning();
  useTool("select");
  select([]);
}

function stop() {
  if (!isRunning()) return;
  changeMode();
  show(null);
  void send("stop");
}

async function start() {
  changeMode();
  byId("flow").after(doubtful, ring);
  canvas.focus();
  const run = runs;
  for (let fresh = true; run === runs; fresh = false) {
    await scan({ fresh });
    await new Promise((resolve) => setTimeout(resolve, PAUSE));
  }
}

export const toggle = () => (isRunning() ? stop() : start());

onClose(stop);

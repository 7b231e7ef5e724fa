// What the keys do. A cursor on the canvas stands in for the pointer, so nothing needs a mouse.

import { GRID, byId, canvas, cursor, middleOf, onGrid, pieceAt, pieces, piecesNear, reveal, select, selection, shape, snap, zoom } from "./canvas.js";
import { backOut, edit, hasTool, mode, preview, toggleSelected, useAt, useTool } from "./gestures.js";
import { chooseKind, rename } from "./naming.js";
import { fitView } from "./pages.js";

/** @import {Point} from "./canvas.js" */
/** @import {Piece} from "./server.js" */

/** With Shift, the cursor takes so many steps of the grid at once. */
const STRIDE = 5;
/** How far up and down a jump looks for its goal. */
const FARTHEST_JUMP = 1500;
const DIRECTIONS = { arrowleft: { x: -1, y: 0 }, arrowright: { x: 1, y: 0 }, arrowup: { x: 0, y: -1 }, arrowdown: { x: 0, y: 1 } };

const crosshair = shape("path", { id: "cursor", d: "M-9 0h6M3 0h6M0 -9v6M0 3v6" });

/** @param {Point} to */
function putCursor(to) {
  Object.assign(cursor, to);
  crosshair.setAttribute("transform", `translate(${to.x} ${to.y})`);
  canvas.classList.add("by-keys");
  reveal([to.x, to.y, to.x, to.y]);
  preview();
}

/** @param {number | undefined} id */
function goTo(id) {
  if (id === undefined) return;
  select([id]);
  putCursor(middleOf(id));
}

/** @param {Piece} piece */
const isSymbolOrText = ({ ink }) => ink.length > 1 || ink[0]?.text !== undefined || /z/i.test(ink[0]?.stroke ?? "");

/**
 * Selects the next symbol or the one before, row by row from the top.
 * @param {number} step
 */
function walk(step) {
  const row = (/** @type {Piece} */ { bounds }) => Math.round(bounds[3] / GRID);
  const all = piecesNear(-Infinity, Infinity).filter(([, piece]) => isSymbolOrText(piece));
  all.sort(([, a], [, b]) => row(a) - row(b) || a.bounds[0] - b.bounds[0]);
  const current = all.findIndex(([id]) => selection.has(id));
  const next = current < 0 ? Math.min(step, 0) : (current + step) % all.length;
  goTo(all.at(next)?.[0]);
}

/**
 * Of things at points, the nearest in a direction from the cursor.
 * @template T
 * @param {[T, Point][]} things
 * @param {Point} direction
 */
function nearestAhead(things, direction) {
  let best = { cost: Infinity, thing: /** @type {T | undefined} */ (undefined) };
  for (const [thing, point] of things) {
    const [dx, dy] = [point.x - cursor.x, point.y - cursor.y];
    const [ahead, aside] = [dx * direction.x + dy * direction.y, Math.abs(dx * direction.y - dy * direction.x)];
    const cost = ahead + 4 * aside;
    if (ahead > 1 && cost < best.cost) best = { cost, thing };
  }
  return best.thing;
}

/**
 * To the next symbol, or with a tool in hand to the next pin.
 * @param {Point} direction
 */
function jump(direction) {
  const near = piecesNear(cursor.y - FARTHEST_JUMP, cursor.y + FARTHEST_JUMP);
  if (hasTool()) {
    const pins = near.flatMap(([, piece]) => piece.pins.map(([x, y]) => ({ x, y })));
    putCursor(nearestAhead(pins.map((pin) => [pin, pin]), direction) ?? cursor);
  } else {
    const others = near.filter(([id, piece]) => isSymbolOrText(piece) && !selection.has(id));
    goTo(nearestAhead(others.map(([id]) => [id, middleOf(id)]), direction));
  }
}

/** @param {(id: number) => unknown} act */
function withOnlyPiece(act) {
  const [id, other] = selection;
  if (id !== undefined && other === undefined && !mode.isReadOnly) act(id);
}

/**
 * An arrow key moves the selection, and with Shift resizes it. With none, it moves the cursor.
 * @param {Point} direction
 * @param {boolean} hasShift
 */
function arrow({ x, y }, hasShift) {
  if (selection.size > 0 && !hasTool()) return edit(hasShift ? "resize" : "nudge", { x: GRID * x, y: GRID * y });
  const stride = hasShift ? STRIDE * GRID : GRID;
  // It keeps to the row or the column of a pin that is off the grid.
  const to = onGrid({ x: cursor.x + stride * x, y: cursor.y + stride * y });
  const { x: column, y: row } = snap(cursor);
  return putCursor(x ? { x: to.x, y: row } : { x: column, y: to.y });
}

/** @param {boolean} hasShift */
function enter(hasShift) {
  const hit = pieceAt(cursor);
  if (hasTool()) useAt({ ...cursor }, hasShift);
  else if (selection.size > 0 && !hasShift) withOnlyPiece(rename);
  else if (hit) toggleSelected(hit.id);
}

/** @param {string} id */
const focusIn = (id) => /** @type {HTMLElement | null} */ (byId(id).querySelector('[aria-pressed="true"]') ?? byId(id).querySelector("button"))?.focus();

/** @param {"wire" | "text"} tool */
function takeUp(tool) {
  useTool(tool);
  canvas.focus();
}

/** Those that only change the view. They work while the program runs, too.
 * @type {Record<string, () => unknown>} */
const VIEW_KEYS = {
  "+": () => zoom(1.25),
  "=": () => zoom(1.25),
  "-": () => zoom(0.8),
  0: () => fitView(),
  e: () => focusIn("offers"),
  r: () => byId("run").hidden || byId("run").click(),
};

/** @type {Record<string, () => unknown>} */
const EDIT_KEYS = {
  escape: backOut,
  enter: () => enter(false),
  "shift enter": () => enter(true),
  n: () => walk(1),
  "shift n": () => walk(-1),
  a: () => edit("network"),
  p: () => focusIn("palette"),
  v: () => useTool("select"),
  w: () => takeUp("wire"),
  t: () => takeUp("text"),
  f2: () => withOnlyPiece(rename),
  k: () => withOnlyPiece(chooseKind),
  delete: () => edit("delete"),
  backspace: () => edit("delete"),
  "ctrl z": () => edit("undo"),
  "ctrl y": () => edit("redo"),
  "ctrl shift z": () => edit("redo"),
  "ctrl a": () => select([...pieces.keys()]),
  "ctrl c": () => edit("copy"),
  "ctrl x": () => Promise.all([edit("copy"), edit("delete")]),
  "ctrl v": () => edit("paste", snap(cursor)),
  "ctrl d": () => edit("duplicate"),
};
for (const [key, direction] of Object.entries(DIRECTIONS)) {
  EDIT_KEYS[key] = () => arrow(direction, false);
  EDIT_KEYS[`shift ${key}`] = () => arrow(direction, true);
  EDIT_KEYS[`ctrl ${key}`] = () => jump(direction);
}

/** @param {KeyboardEvent} event */
function nameOf({ key, ctrlKey, metaKey, shiftKey }) {
  // A sign may need Shift on one keyboard and not on another.
  const isSign = key.length === 1 && key.toLowerCase() === key.toUpperCase();
  return `${ctrlKey || metaKey ? "ctrl " : ""}${shiftKey && !isSign ? "shift " : ""}${key.toLowerCase()}`;
}

/**
 * In a group of buttons the arrow keys go from one to the next, and Escape leads back to the canvas.
 * @param {Element} group
 * @param {string} key
 * @returns {(() => void) | undefined}
 */
function inGroup(group, key) {
  const buttons = [...group.querySelectorAll("button")];
  const step = { arrowleft: -1, arrowup: -1, arrowright: 1, arrowdown: 1 }[key];
  const current = buttons.findIndex((button) => button === document.activeElement);
  if (step) return () => buttons.at((current + step) % buttons.length)?.focus();
  return key === "escape" ? () => canvas.focus() : undefined;
}

/** @param {KeyboardEvent} event */
function actionFor(event) {
  const key = nameOf(event);
  const target = event.target instanceof Element ? event.target : document.body;
  const group = target.closest("#palette, #types, #offers, #kinds");
  // The code, the forms and the buttons keep their own keys.
  if (target.closest("dialog, select, input, textarea, aside") && !/^ctrl (shift )?[zy]$/.test(key)) return undefined;
  if (target.closest("button, a, summary") && (key === "enter" || key === " ")) return undefined;
  return (group && inGroup(group, key)) ?? VIEW_KEYS[key] ?? (mode.onClick ? mode.keys : EDIT_KEYS)[key];
}

export function listenForKeys() {
  canvas.tabIndex = 0;
  byId("world").append(crosshair);
  document.addEventListener("keydown", (event) => {
    const action = event.defaultPrevented || event.altKey ? undefined : actionFor(event);
    mode.isSpaceDown ||= event.key === " " && !action;
    if (action) {
      event.preventDefault();
      action();
    }
  });
  document.addEventListener("keyup", (event) => {
    mode.isSpaceDown &&= event.key !== " ";
  });
}

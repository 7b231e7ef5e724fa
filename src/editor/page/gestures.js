// The tool in hand, and what it does when it is clicked or dragged on the canvas.

import { box, byId, canvas, cursor, drawPiece, inWorld, onGrid, onStage, pan, pieceAt, pieces, piecesNear, select, selection, shape, snap, zoom } from "./canvas.js";
import { askText, rename } from "./naming.js";
import { send } from "./server.js";

/** @import {Point} from "./canvas.js" */
/** @import {Bounds, Tool} from "./server.js" */
/** @typedef {Tool | "select" | "wire" | "text"} InHand */
/** @typedef {{move?: (at: Point, event: PointerEvent) => void, end?: (at: Point, event: PointerEvent) => void}} Drag */

export { askText };

/** A press that moves fewer pixels is a click. */
const SHORTEST_DRAG = 4;
const STILL = { x: 0, y: 0 };

/** @type {InHand} */
let tool = "select";
/** @type {Drag | null} */
let drag = null;
/** Where the wire starts that is being drawn.
 * @type {Point | null} */
let wireStart = null;

export const mode = {
  isReadOnly: false,
  isSpaceDown: false,
  /** Takes the clicks while the program runs, or while a type is looked into.
   * @type {((at: Point, event: MouseEvent) => void) | null} */
  onClick: null,
  /** What keys do while the program runs.
   * @type {Record<string, () => unknown>} */
  keys: {},
};

export const hasTool = () => tool !== "select";

/** @param {InHand} chosen */
export function useTool(chosen) {
  tool = mode.onClick ? "select" : chosen;
  wireStart = null;
  canvas.classList.toggle("drawing", hasTool());
  byId("sketch").replaceChildren();
  for (const button of byId("palette").querySelectorAll("button")) {
    button.ariaPressed = String(button.value === (typeof tool === "string" ? tool : `tool ${tool.name}`));
  }
}

/** Gives up the wire that is half drawn, or else the tool, or else the selection. */
export function backOut() {
  if (wireStart) useTool("wire");
  else if (hasTool()) useTool("select");
  else select([]);
}

/**
 * Sends a command for the selection, and selects what it made.
 * @param {string} command
 * @param {Record<string, unknown>} [details]
 */
export async function edit(command, details = {}) {
  if (mode.onClick) return;
  const result = await send(command, { ids: [...selection], ...details });
  if (result?.select) select(result.select);
  if (result?.rename) await rename(result.rename[0], result.rename[1]);
}

/**
 * A wire takes the longer way first, and turns one corner.
 * @param {Point} from
 * @param {Point} to
 */
function route(from, to) {
  const corner = Math.abs(to.x - from.x) >= Math.abs(to.y - from.y) ? [to.x, from.y] : [from.x, to.y];
  return [[from.x, from.y], corner, [to.x, to.y]];
}

/** Shows what the tool would draw at the cursor. */
export function preview() {
  const at = snap(cursor);
  if (wireStart) {
    const start = shape("circle", { cx: wireStart.x, cy: wireStart.y, r: 2.5, class: "wire" });
    byId("sketch").replaceChildren(start, shape("polyline", { points: route(wireStart, at).join(" "), class: "wire" }));
  } else if (typeof tool !== "string" && tool.piece) {
    const ghost = drawPiece(tool.piece);
    ghost.setAttribute("transform", `translate(${at.x} ${at.y})`);
    byId("sketch").replaceChildren(ghost);
  }
}

/**
 * What a click or the Enter key does with a tool.
 * @param {Point} at
 * @param {boolean} goesOn Whether the tool stays in hand, or the next wire starts here.
 */
export function useAt(at, goesOn) {
  const place = snap(at);
  if (tool === "text") {
    askText(at, "", (text) => void edit("write", { x: at.x, y: at.y, text }));
  } else if (tool === "wire") {
    const hasLength = wireStart && (wireStart.x !== place.x || wireStart.y !== place.y);
    if (wireStart && hasLength) void edit("wire", { points: route(wireStart, place) });
    wireStart = hasLength && !goesOn ? null : place;
    byId("sketch").replaceChildren();
    preview();
  } else if (tool !== "select") {
    void edit("place", { tool: tool.name, ...place });
    useTool(goesOn ? tool : "select");
  }
}

/**
 * @param {Point} from
 * @param {Point} to
 */
function isClick(from, to) {
  const [a, b] = [onStage(from), onStage(to)];
  return Math.hypot(b.x - a.x, b.y - a.y) < SHORTEST_DRAG;
}

/**
 * @param {Point} start
 * @param {number} id The piece that is held.
 * @returns {Drag}
 */
function moving(start, id) {
  const pin = pieces.get(id)?.piece.pins[0];
  /** Whole steps of the grid, unless a pin comes level with another. */
  const offset = (/** @type {Point} */ at) => {
    if (mode.isReadOnly || isClick(start, at)) return STILL;
    const by = { x: at.x - start.x, y: at.y - start.y };
    if (!pin) return onGrid(by);
    const [x, y] = pin;
    const to = snap({ x: x + by.x, y: y + by.y }, selection, { x, y });
    return { x: to.x - x, y: to.y - y };
  };
  const show = (/** @type {Point} */ by) => {
    for (const own of selection) pieces.get(own)?.element.setAttribute("transform", `translate(${by.x} ${by.y})`);
  };
  return {
    move: (at) => show(offset(at)),
    end(at, event) {
      const by = offset(at);
      if (by.x || by.y) void edit("move", by).then(() => show(STILL));
      else if (!event.shiftKey && selection.size > 1) select([id]);
    },
  };
}

/**
 * @param {Point} start
 * @returns {Drag}
 */
function resizing(start) {
  const [x0, y0, x1, y1] = pieces.get([...selection][0] ?? 0)?.piece.bounds ?? [0, 0, 0, 0];
  const offset = (/** @type {Point} */ at) => onGrid({ x: at.x - start.x, y: at.y - start.y });
  return {
    move(at) {
      const { x, y } = offset(at);
      byId("sketch").replaceChildren(box([x0, y0, Math.max(x0, x1 + x), Math.max(y0, y1 + y)], 0, "band"));
    },
    end: (at) => void edit("resize", offset(at)),
  };
}

/**
 * @param {Point} start
 * @returns {Drag}
 */
function banding(start) {
  /** @type {(at: Point) => Bounds} */
  const band = (at) => [Math.min(start.x, at.x), Math.min(start.y, at.y), Math.max(start.x, at.x), Math.max(start.y, at.y)];
  return {
    move: (at) => byId("sketch").replaceChildren(box(band(at), 0, "band")),
    end(at, event) {
      const [x0, y0, x1, y1] = band(at);
      const inside = piecesNear(y0, y1).filter(([, { bounds }]) => bounds[0] >= x0 && bounds[1] >= y0 && bounds[2] <= x1 && bounds[3] <= y1);
      select([...(event.shiftKey ? selection : []), ...inside.map(([id]) => id)]);
    },
  };
}

/** @param {number} id */
export const toggleSelected = (id) => select(selection.has(id) ? [...selection].filter((other) => other !== id) : [...selection, id]);

/**
 * @param {PointerEvent} event
 * @returns {Drag}
 */
function begin(event) {
  const start = inWorld(event);
  if (event.button === 1 || mode.isSpaceDown) return { move: (_, { movementX, movementY }) => pan(movementX, movementY) };
  if (mode.onClick) return { end: mode.onClick };
  // A wire is dragged, or clicked at both its ends.
  if (tool === "wire" && !wireStart) useAt(start, false);
  if (hasTool()) return { end: (at, { shiftKey }) => useAt(at, shiftKey) };
  if (event.target instanceof Element && event.target.id === "corner") return resizing(start);
  const hit = pieceAt(start);
  if (!hit) return banding(start);
  if (event.shiftKey) toggleSelected(hit.id);
  else if (!selection.has(hit.id)) select([hit.id]);
  return moving(start, hit.id);
}

export function listen() {
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    Object.assign(cursor, inWorld(event));
    drag = begin(event);
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    Object.assign(cursor, inWorld(event));
    canvas.classList.remove("by-keys");
    drag?.move?.(cursor, event);
    if (hasTool()) preview();
  });
  canvas.addEventListener("pointerup", (event) => {
    byId("sketch").replaceChildren();
    drag?.end?.(inWorld(event), event);
    drag = null;
  });
  canvas.addEventListener("dblclick", (event) => {
    const hit = pieceAt(inWorld(event));
    if (hit && !hasTool() && !mode.onClick && !mode.isReadOnly) void rename(hit.id, hit.ink);
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) zoom(Math.exp(-event.deltaY / 400), inWorld(event));
    else pan(-event.deltaX, -event.deltaY);
  }, { passive: false });
}

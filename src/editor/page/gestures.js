// What the mouse and the keys do on the canvas.

import { box, byId, canvas, drawPiece, fit, hull, inWorld, onStage, pan, pieces, reveal, select, selection, shape, snap, zoom } from "./canvas.js";
import { send } from "./server.js";

/** @import {Point} from "./canvas.js" */
/** @import {Bounds, Tool} from "./server.js" */
/** @typedef {Tool | "select" | "wire" | "text"} InHand */
/** @typedef {{move: (at: Point, event: PointerEvent) => void, end: (at: Point, event: PointerEvent) => void}} Drag */

/** @type {InHand} */
let tool = "select";
/** @type {Drag | null} */
let drag = null;
let pointer = { x: 0, y: 0 };
let isSpaceDown = false;

export const mode = {
  isReadOnly: false,
  /** Takes the clicks while the program runs, or while a type is looked into.
   * @type {((at: Point, event: MouseEvent) => void) | null} */
  onClick: null,
};

/** @param {InHand} chosen */
export function useTool(chosen) {
  tool = chosen;
  canvas.classList.toggle("drawing", tool !== "select");
  byId("sketch").replaceChildren();
  for (const button of byId("palette").querySelectorAll("button")) {
    button.ariaPressed = String(button.value === (typeof tool === "string" ? tool : `tool ${tool.name}`));
  }
}

/**
 * Sends a command that changes the drawing, and selects what it made.
 * @param {string} command
 * @param {Record<string, unknown>} [details]
 */
export async function edit(command, details = {}) {
  if (mode.onClick) return;
  const result = await send(command, { ids: [...selection], ...details });
  if (result?.select) select(result.select);
  if (result?.rename) rename(result.rename[0], result.rename[1]);
}

/**
 * @param {Point} at
 * @param {string} text
 * @param {(text: string) => void} accept
 */
export function askText(at, text, accept) {
  /** @type {HTMLInputElement} */
  const input = byId("label");
  input.blur();
  const { x, y } = onStage(at);
  Object.assign(input.style, { left: `${x}px`, top: `${y}px` });
  Object.assign(input, { value: text, hidden: false });
  const close = (/** @type {boolean} */ isAccepted) => {
    Object.assign(input, { onblur: null, hidden: true });
    input.blur();
    if (isAccepted && input.value !== text) accept(input.value);
  };
  input.onblur = () => close(true);
  input.onkeydown = (event) => {
    event.stopPropagation();
    if (event.key === "Enter" || event.key === "Escape") close(event.key === "Enter");
  };
  input.focus({ preventScroll: true });
  input.select();
}

/**
 * @param {number} id
 * @param {number} [number] By default, that of the piece's first text.
 */
function rename(id, number) {
  const piece = pieces.get(id)?.piece;
  const position = piece?.ink[number ?? -1]?.text === undefined ? (piece?.ink.findIndex((ink) => ink.text !== undefined) ?? -1) : (number ?? -1);
  const ink = piece?.ink[position];
  if (!piece || !ink || mode.isReadOnly) return;
  reveal(piece.bounds);
  askText({ x: ink.x, y: ink.y - 0.35 * ink.size }, ink.text ?? "", (text) => void send("rename", { ids: [id], ink: position, text }));
}

/**
 * @param {MouseEvent} event
 * @returns {{id: number, ink: number} | null}
 */
function pieceAt({ clientX, clientY }) {
  const target = /** @type {SVGElement | null} */ (document.elementFromPoint(clientX, clientY));
  const id = /** @type {SVGElement | null | undefined} */ (target?.closest("[data-id]"))?.dataset.id;
  return id ? { id: Number(id), ink: Number(target?.dataset.ink ?? -1) } : null;
}

/**
 * @param {Point} start
 * @returns {Drag}
 */
function wiring(start) {
  const from = snap(start);
  const route = (/** @type {Point} */ at) => {
    const to = snap(at);
    const corner = Math.abs(to.x - from.x) >= Math.abs(to.y - from.y) ? [to.x, from.y] : [from.x, to.y];
    return [[from.x, from.y], corner, [to.x, to.y]];
  };
  return {
    move: (at) => byId("sketch").replaceChildren(shape("polyline", { points: route(at).join(" "), class: "wire" })),
    end: (at) => void edit("wire", { points: route(at) }),
  };
}

/**
 * @param {Point} start
 * @param {number} id
 * @returns {Drag}
 */
function moving(start, id) {
  const piece = pieces.get(id)?.piece;
  const [x, y] = piece?.pins[0] ?? piece?.bounds ?? [0, 0];
  const offset = (/** @type {Point} */ at) => {
    const to = snap({ x: x + at.x - start.x, y: y + at.y - start.y }, selection);
    const [from, now] = [onStage(start), onStage(at)];
    return mode.isReadOnly || Math.hypot(now.x - from.x, now.y - from.y) < 4 ? { x: 0, y: 0 } : { x: to.x - x, y: to.y - y };
  };
  const show = (/** @type {Point} */ by) => selection.forEach((own) => pieces.get(own)?.element.setAttribute("transform", `translate(${by.x} ${by.y})`));
  return {
    move: (at) => show(offset(at)),
    end(at, event) {
      const by = offset(at);
      if (by.x || by.y) void edit("move", by).then(() => show({ x: 0, y: 0 }));
      else if (!event.shiftKey && selection.size > 1) select([id]);
    },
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
      const inside = [...pieces].filter(([, { piece: { bounds } }]) => bounds[0] >= x0 && bounds[1] >= y0 && bounds[2] <= x1 && bounds[3] <= y1);
      select([...(event.shiftKey ? selection : []), ...inside.map(([id]) => id)]);
    },
  };
}

/**
 * @param {PointerEvent} event
 * @returns {Drag}
 */
function begin(event) {
  const [start, hit, own, onClick] = [inWorld(event), pieceAt(event), tool, mode.onClick];
  const click = (/** @type {Drag["end"]} */ end) => ({ move: () => undefined, end });
  if (event.button === 1 || isSpaceDown) return { move: (_, { movementX, movementY }) => pan(movementX, movementY), end: () => undefined };
  if (onClick) return click(onClick);
  if (own === "wire") return wiring(start);
  if (own === "text") return click((at) => askText(at, "", (text) => void edit("write", { ...at, text })));
  if (own !== "select") {
    return click((at, { shiftKey }) => {
      void edit("place", { tool: own.name, ...snap(at) });
      useTool(shiftKey ? own : "select");
    });
  }
  if (!hit) return banding(start);
  if (event.shiftKey) select(selection.has(hit.id) ? [...selection].filter((id) => id !== hit.id) : [...selection, hit.id]);
  else if (!selection.has(hit.id)) select([hit.id]);
  return moving(start, hit.id);
}

const selected = () => [...selection].flatMap((id) => pieces.get(id)?.piece ?? []);

/** @type {Record<string, () => unknown>} */
const KEYS = {
  delete: () => edit("delete"),
  backspace: () => edit("delete"),
  escape: () => (tool === "select" ? select([]) : useTool("select")),
  f2: () => rename([...selection][0] ?? 0),
  v: () => useTool("select"),
  w: () => useTool("wire"),
  t: () => useTool("text"),
  "+": () => zoom(1.25),
  "=": () => zoom(1.25),
  "-": () => zoom(0.8),
  0: () => fit(),
  arrowleft: () => edit("move", { x: -10, y: 0 }),
  arrowright: () => edit("move", { x: 10, y: 0 }),
  arrowup: () => edit("move", { x: 0, y: -10 }),
  arrowdown: () => edit("move", { x: 0, y: 10 }),
  "ctrl z": () => edit("undo"),
  "ctrl y": () => edit("redo"),
  "ctrl shift z": () => edit("redo"),
  "ctrl a": () => select([...pieces.keys()]),
  "ctrl c": () => edit("copy"),
  "ctrl x": () => Promise.all([edit("copy"), edit("delete")]),
  "ctrl v": () => edit("paste", pointer),
  "ctrl d": () => Promise.all([edit("copy"), edit("paste", { x: hull(selected())[0], y: hull(selected())[3] + 20 })]),
  "ctrl s": () => byId("save").click(),
  "ctrl o": () => byId("open").click(),
};

export function listen() {
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    drag = begin(event);
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    pointer = inWorld(event);
    drag?.move(pointer, event);
    if (typeof tool !== "string" && tool.piece) {
      const [ghost, { x, y }] = [drawPiece(tool.piece), snap(pointer)];
      ghost.setAttribute("transform", `translate(${x} ${y})`);
      byId("sketch").replaceChildren(ghost);
    }
  });
  canvas.addEventListener("pointerup", (event) => {
    byId("sketch").replaceChildren();
    drag?.end(inWorld(event), event);
    drag = null;
  });
  canvas.addEventListener("dblclick", (event) => {
    const hit = pieceAt(event);
    if (hit && tool === "select" && !mode.onClick) rename(hit.id, hit.ink);
  });
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) zoom(Math.exp(-event.deltaY / 400), inWorld(event));
    else pan(-event.deltaX, -event.deltaY);
  }, { passive: false });
  document.addEventListener("keydown", (event) => {
    const hasCtrl = event.ctrlKey || event.metaKey;
    const action = KEYS[`${hasCtrl ? "ctrl " : ""}${hasCtrl && event.shiftKey ? "shift " : ""}${event.key.toLowerCase()}`];
    // The code and the forms keep their own keys.
    const isElsewhere = event.target instanceof Element && event.target.closest("dialog, select, #code") && !/^[sozy]$/.test(event.key);
    isSpaceDown ||= event.key === " ";
    if (action && !isElsewhere) {
      event.preventDefault();
      action();
    }
  });
  document.addEventListener("keyup", (event) => {
    isSpaceDown &&= event.key !== " ";
  });
}

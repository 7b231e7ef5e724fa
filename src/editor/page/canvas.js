// Shows pieces of ink, and keeps the view and the selection. Text only ever becomes text nodes.

/** @import {Bounds, Fault, Ink, Piece} from "./server.js" */
/** @typedef {{x: number, y: number}} Point */

export const GRID = 10;
/** Pieces are found by the rows that they reach into, which are so high. */
const ROW_HEIGHT = 400;
/** In pixels: how near a pin must be to draw the pointer to its row or column, and how far along that. */
const SNAP = { aside: 4, across: 900, down: 600 };

/**
 * @template {Element} [T=HTMLElement]
 * @param {string} id
 */
export const byId = (id) => /** @type {T} */ (/** @type {Element} */ (document.getElementById(id)));

/**
 * @param {string} tag
 * @param {Record<string, string | number | null | undefined>} attributes
 */
export function shape(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== null && value !== undefined) element.setAttribute(name, String(value));
  }
  return element;
}

/**
 * @param {Bounds} bounds
 * @param {number} margin
 * @param {string} [kind]
 */
export const box = ([x0, y0, x1, y1], margin, kind) =>
  shape("rect", { x: x0 - margin, y: y0 - margin, width: x1 - x0 + 2 * margin, height: y1 - y0 + 2 * margin, rx: Math.min(margin, 5), class: kind });

/** @param {Ink} ink */
function drawInk(ink) {
  if (ink.page) return box(ink.page, 0, "paper");
  if (ink.picture) return box(ink.picture, 0, "picture");
  if (ink.fill !== undefined) return shape("path", { d: ink.fill, class: "fill", fill: ink.colour });
  if (ink.stroke !== undefined) {
    const dashes = ink.dashed ? `${3.5 * ink.width} ${2 * ink.width}` : null;
    return shape("path", { d: ink.stroke, class: "stroke", stroke: ink.colour, "stroke-width": Math.max(ink.width, 0.5), "stroke-dasharray": dashes });
  }
  const text = shape("text", { x: ink.x, y: ink.y, fill: ink.colour === "#000000" ? null : ink.colour, "text-anchor": ink.anchor, "font-size": ink.size, textLength: ink.length, lengthAdjust: "spacingAndGlyphs" });
  text.textContent = ink.text ?? "";
  return text;
}

/** @param {Piece} piece */
export function drawPiece(piece) {
  const group = shape("g", { class: "piece" });
  const [x0, y0, x1, y1] = piece.bounds;
  // A line or a frame is taken by its edge, so that it does not hide what lies in it.
  const isHollow = (piece.ink.length === 1 && piece.ink[0]?.text === undefined) || (x1 - x0 > 180 && y1 - y0 > 70);
  const edges = piece.ink.filter((ink) => ink.stroke).map((ink) => shape("path", { d: ink.stroke, class: "edge" }));
  group.append(...(isHollow ? edges : [box(piece.bounds, 2, "hit")]));
  piece.ink.forEach((ink, number) => {
    group.appendChild(drawInk(ink)).setAttribute("data-ink", String(number));
  });
  return group;
}

/** @type {SVGSVGElement} */
export const canvas = byId("canvas");
/** @type {Map<number, {piece: Piece, element: SVGElement}>} */
export const pieces = new Map();
/** @type {Set<number>} */
export const selection = new Set();
/** Where the pointer is in the world, or where the arrow keys have gone. */
export const cursor = { x: 0, y: 0 };
/** @type {Map<number, Set<number>>} */
const rows = new Map();

/**
 * The rows between two heights that have had pieces.
 * @param {number} top
 * @param {number} bottom
 */
function rowsBetween(top, bottom) {
  const [first, last] = [Math.floor(top / ROW_HEIGHT), Math.floor(bottom / ROW_HEIGHT)];
  return [...rows].filter(([row]) => first <= row && row <= last).map(([, ids]) => ids);
}

/**
 * @param {number} id
 * @param {Bounds} bounds
 */
function enterInRows(id, [, top, , bottom]) {
  for (let row = Math.floor(top / ROW_HEIGHT); row * ROW_HEIGHT <= bottom; row++) {
    rows.set(row, (rows.get(row) ?? new Set()).add(id));
  }
}

/**
 * The pieces between two heights, and some more.
 * @param {number} top
 * @param {number} bottom
 * @returns {[number, Piece][]}
 */
export function piecesNear(top, bottom) {
  const ids = new Set(rowsBetween(top, bottom).flatMap((row) => [...row]));
  return [...ids].flatMap((id) => {
    const piece = pieces.get(id)?.piece;
    return piece ? [[id, piece]] : [];
  });
}

const view = { x: 120, y: 100, scale: 1.25 };

/**
 * @param {Record<string, Piece | null>} changes
 * @param {boolean} isWhole
 */
export function update(changes, isWhole) {
  if (isWhole) {
    pieces.clear();
    rows.clear();
    byId("pieces").replaceChildren();
  }
  for (const [key, piece] of Object.entries(changes)) {
    const old = pieces.get(Number(key));
    old?.element.remove();
    if (old) rowsBetween(old.piece.bounds[1], old.piece.bounds[3]).forEach((row) => row.delete(Number(key)));
    pieces.delete(Number(key));
    if (piece) {
      const element = byId("pieces").appendChild(drawPiece(piece));
      element.dataset.id = key;
      element.setAttribute("class", old?.element.getAttribute("class") ?? "piece");
      pieces.set(Number(key), { piece, element });
      enterInRows(Number(key), piece.bounds);
    }
  }
  [...selection].filter((id) => !pieces.has(id)).forEach((id) => selection.delete(id));
  byId("welcome").hidden = pieces.size > 0;
}

/**
 * @param {Iterable<number>} ids
 * @param {string} kind
 * @param {boolean} isOn
 */
export function tag(ids, kind, isOn) {
  for (const id of ids) pieces.get(id)?.element.classList.toggle(kind, isOn);
}

/** @param {number[]} ids */
export function select(ids) {
  tag(selection, "selected", false);
  selection.clear();
  ids.forEach((id) => selection.add(id));
  tag(selection, "selected", true);
  canvas.dispatchEvent(new Event("selection"));
}

/** @param {Fault[]} faults */
export function mark(faults) {
  byId("marks").replaceChildren(...faults.flatMap(({ bounds, error }) => (bounds ? [box(bounds, 6, error ? "error" : "warning")] : [])));
}

export function showView() {
  const { width, height } = canvas.getBoundingClientRect();
  byId("world").setAttribute("transform", `translate(${view.x} ${view.y}) scale(${view.scale})`);
  const area = { x: -view.x, y: -view.y, width: view.scale < 0.7 ? 0 : width, height };
  for (const [name, value] of Object.entries(area)) byId("grid").setAttribute(name, String(value / view.scale));
}

/** @param {{clientX: number, clientY: number}} event */
export function inWorld({ clientX, clientY }) {
  const { left, top } = canvas.getBoundingClientRect();
  return { x: (clientX - left - view.x) / view.scale, y: (clientY - top - view.y) / view.scale };
}

/** @param {Point} point */
export const onStage = ({ x, y }) => ({ x: x * view.scale + view.x, y: y * view.scale + view.y });

/**
 * @param {number} dx
 * @param {number} dy
 */
export function pan(dx, dy) {
  view.x += dx;
  view.y += dy;
  showView();
}

/**
 * @param {number} factor
 * @param {Point} [fixed] In the world. By default, the middle of the view.
 */
export function zoom(factor, fixed) {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const { x, y } = fixed ?? inWorld({ clientX: left + width / 2, clientY: top + height / 2 });
  const growth = Math.min(Math.max(view.scale * factor, 0.02), 40) - view.scale;
  view.scale += growth;
  pan(-x * growth, -y * growth);
}

/**
 * @param {{bounds: Bounds}[]} all
 * @returns {Bounds}
 */
export const hull = (all) =>
  all.reduce(
    (/** @type {Bounds} */ [x0, y0, x1, y1], { bounds }) => [Math.min(x0, bounds[0]), Math.min(y0, bounds[1]), Math.max(x1, bounds[2]), Math.max(y1, bounds[3])],
    [Infinity, Infinity, -Infinity, -Infinity],
  );

/** A long drawing is fitted by its width, and shown from the top. */
export function fit(all = [...pieces.values()].map(({ piece }) => piece)) {
  const [x0, y0, x1, y1] = hull(all);
  const { width, height } = canvas.getBoundingClientRect();
  if (all.length > 0) {
    const across = Math.min((width - 60) / (x1 - x0 + 1), 1.5);
    view.scale = Math.max(Math.min(across, (height - 60) / (y1 - y0 + 1)), 0.6 * across);
    view.x = (width - (x1 + x0) * view.scale) / 2;
    view.y = 30 - y0 * view.scale;
  }
  showView();
}

/** @param {Bounds} bounds */
export function reveal([x0, y0, x1, y1]) {
  const { width, height } = canvas.getBoundingClientRect();
  const { x, y } = onStage({ x: (x0 + x1) / 2, y: (y0 + y1) / 2 });
  pan(x < 20 || x > width - 20 ? width / 2 - x : 0, y < 20 || y > height - 20 ? height / 2 - y : 0);
}

/**
 * The piece that shows at a point of the world, with the position of its ink there.
 * @param {Point} point
 * @returns {{id: number, ink: number} | null}
 */
export function pieceAt(point) {
  const { left, top } = canvas.getBoundingClientRect();
  const { x, y } = onStage(point);
  const target = /** @type {SVGElement | null} */ (document.elementFromPoint(left + x, top + y));
  const id = /** @type {SVGElement | null | undefined} */ (target?.closest("[data-id]"))?.dataset.id;
  return id ? { id: Number(id), ink: Number(target?.dataset.ink ?? -1) } : null;
}

/**
 * That of a piece's strokes, without its labels.
 * @param {number} id
 */
export function middleOf(id) {
  const found = pieces.get(id);
  const strokes = /** @type {SVGGraphicsElement[]} */ ([...(found?.element.querySelectorAll(".stroke") ?? [])]);
  const boxes = strokes.map((stroke) => stroke.getBBox());
  const places = boxes.map(({ x, y, width, height }) => ({ bounds: /** @type {Bounds} */ ([x, y, x + width, y + height]) }));
  const [x0, y0, x1, y1] = hull(places.length > 0 || !found ? places : [found.piece]);
  return { x: (x0 + x1) / 2, y: (y0 + y1) / 2 };
}

/** @param {Point} point */
export const onGrid = ({ x, y }) => ({ x: Math.round(x / GRID) * GRID, y: Math.round(y / GRID) * GRID });

/**
 * To the row or the column of a pin that is near, or else to the grid. Other people's drawings have grids of their own.
 * @param {Point} point
 * @param {Set<number>} [ignored]
 * @param {Point} [origin] That of the grid.
 */
export function snap(point, ignored, origin = { x: 0, y: 0 }) {
  const steps = onGrid({ x: point.x - origin.x, y: point.y - origin.y });
  const best = { x: origin.x + steps.x, y: origin.y + steps.y };
  const reach = { x: SNAP.aside / view.scale, y: SNAP.aside / view.scale };
  const down = SNAP.down / view.scale;
  for (const [id, piece] of piecesNear(point.y - down, point.y + down)) {
    for (const [x, y] of ignored?.has(id) ? [] : piece.pins) {
      const [dx, dy] = [Math.abs(x - point.x), Math.abs(y - point.y)];
      if (dx < reach.x && dy < down) [best.x, reach.x] = [x, dx];
      if (dy < reach.y && dx * view.scale < SNAP.across) [best.y, reach.y] = [y, dy];
    }
  }
  return best;
}

// The ports of the open type of a .dia file. A wire is dragged from one to another, and meanwhile
// those that fit stand out.

import { box, byId, inWorld, shape } from "./canvas.js";
import { askText, edit, mode } from "./gestures.js";
import { html, notify } from "./panels.js";
import { send } from "./server.js";

/** @import {Point} from "./canvas.js" */
/** @import {Bounds} from "./server.js" */
/** @typedef {{name: string, isSource: boolean, type: string, x: number, y: number, isOpen: boolean}} Port */
/** @typedef {{ports: Port[], groups: {name: string, bounds: Bounds}[], faulty: Bounds[]}} Overlay */

const RADIUS = 6;
/** A wire that is dropped this near to a port ends there. */
const REACH = 12;

/** @type {Map<Port, SVGElement>} */
let rings = new Map();
const layer = shape("g", { id: "ports" });
const backdrop = shape("g", { id: "groups" });
const sources = html("datalist", { id: "sources" });

/** @param {Overlay | null} overlay */
export function showPorts(overlay) {
  const { ports = [], groups = [], faulty = [] } = overlay ?? {};
  rings = new Map(ports.map((port) => [port, ring(port)]));
  layer.replaceChildren(...faulty.map((bounds) => box(bounds, 6, "faulty")), ...rings.values());
  backdrop.replaceChildren(...groups.map(({ bounds }) => box(bounds, 5)));
  byId("pieces").before(backdrop);
  byId("sketch").before(layer);
}

/** @param {string} part */
export const openInputsOf = (part) => [...rings.keys()].filter(({ name, isOpen }) => isOpen && name.split(".")[0] === part);

/** @param {Port} port */
function ring(port) {
  const { name, isSource, type, x, y, isOpen } = port;
  const circle = shape("circle", { cx: x, cy: y, r: RADIUS, class: isOpen ? "open" : null, [isSource ? "data-source" : "data-target"]: name });
  circle.appendChild(shape("title", {})).textContent = `${name}: ${type}`;
  circle.addEventListener("pointerdown", (event) => {
    if (event.button !== 0 || mode.isReadOnly) return;
    event.stopPropagation();
    circle.setPointerCapture(event.pointerId);
    dragWire(port, circle);
  });
  return circle;
}

/**
 * @param {Port} port
 * @returns {Promise<string[]>}
 */
const fitting = async ({ name, isSource }) => (await send("fitting", { port: name, isSource })) ?? [];

/**
 * @param {Point} a
 * @param {Point} b
 */
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/**
 * @param {Port} start
 * @param {SVGElement} circle
 */
function dragWire(start, circle) {
  const others = [...rings.keys()].filter((port) => port.isSource !== start.isSource);
  const nearest = (/** @type {Point} */ at) => others.filter((port) => distance(port, at) < REACH).sort((a, b) => distance(a, at) - distance(b, at))[0];
  let isDragged = true;
  void fitting(start).then((names) => {
    for (const port of others) rings.get(port)?.classList.toggle("fits", isDragged && names.includes(port.name));
  });
  const end = () => {
    isDragged = false;
    circle.onpointermove = circle.onpointerup = circle.onpointercancel = null;
    rings.forEach((own) => own.classList.remove("fits"));
    byId("sketch").replaceChildren();
  };
  circle.onpointercancel = end;
  circle.onpointermove = (event) => {
    const at = nearest(inWorld(event)) ?? inWorld(event);
    const middle = (start.x + at.x) / 2;
    byId("sketch").replaceChildren(shape("polyline", { points: [start.x, start.y, middle, start.y, middle, at.y, at.x, at.y].join(" "), class: "wire" }));
  };
  circle.onpointerup = (event) => {
    end();
    const at = inWorld(event);
    const other = nearest(at);
    if (distance(start, at) < REACH) {
      if (!start.isSource) void feed(start);
    } else if (other) {
      const [source, target] = start.isSource ? [start, other] : [other, start];
      void edit("connect", { source: source.name, target: target.name });
    } else {
      notify(`A wire from ${start.name} must end at ${start.isSource ? "an input" : "an output"}. Those that fit turn green.`);
    }
  };
}

/**
 * Asks what an input is to get: a value, or the name of an output.
 * @param {Port} port
 */
export async function feed(port) {
  sources.replaceChildren(...(await fitting(port)).map((name) => new Option(name)));
  const input = byId("label");
  input.after(sources);
  askText({ x: port.x - 50, y: port.y }, "", (source) => void edit("connect", { source, target: port.name }));
  const hints = { list: sources.id, placeholder: "a value, or an output" };
  Object.entries(hints).forEach(([name, value]) => input.setAttribute(name, value));
  input.addEventListener("blur", () => Object.keys(hints).forEach((name) => input.removeAttribute(name)), { once: true });
}

// For a .dia file, the panel on the left: its diagram types, and the parts that can be placed.

import { byId, canvas, fit, hull, onStage, pieces, select } from "./canvas.js";
import { askThen, choice, labelled } from "./dialogs.js";
import { edit } from "./gestures.js";
import { endLook } from "./look.js";
import { pick } from "./palette.js";
import { html } from "./panels.js";
import { showPorts } from "./ports.js";
import { onClose, onOpen, onReply, send } from "./server.js";

/** @import {Bounds, Ink, Piece} from "./server.js" */
/** @typedef {{name: string, library: string | null, isStandard: boolean, isDiagram: boolean, address: string[], ports: string}} Listed */
/** @typedef {{open: string | null, line: number | null, expands: boolean, types: Listed[]} & import("./ports.js").Overlay} Shown */

/** What the page calls each kind of part, and what the server does. */
const MEMBERS = [
  ["In-parameter", "in-parameter"],
  ["Out-parameter", "out-parameter"],
  ["Input", "input"],
  ["Output", "output"],
  ["Variable", "var"],
];

/** It is always in view when a type is opened, so that a small one has room to grow.
 * @type {Piece} */
const ROOM = { ink: [], bounds: [0, 0, 600, 200], pins: [] };

/** @type {Pick<Shown, "open" | "expands" | "types">} */
export const shown = { open: null, expands: false, types: [] };

const typeList = html("div", { className: "list", role: "group", ariaLabel: "Types" });
const blockList = html("div", { className: "list", role: "group", ariaLabel: "Blocks" });
const search = html("input", { type: "search", placeholder: "Find a block", ariaLabel: "Find a block", oninput: showBlocks });

/**
 * @param {string} type
 * @param {boolean} [expand]
 */
export async function openType(type, expand = false) {
  if (await send("open type", { type, expand })) select([]);
}

/** @param {string} [supertype] */
export async function newType(supertype = "") {
  const name = html("input", { required: true, value: shown.open ? "" : "Main" });
  const named = shown.types.filter(({ isDiagram, address }) => isDiagram && address.length === 0);
  const base = choice([new Option("nothing", ""), ...named.map((own) => new Option(own.name, own.name, false, own.name === supertype))]);
  const fields = [labelled("Name", name), labelled("Extends", base)];
  await askThen("New diagram type", fields, () => edit("new type", { name: name.value, supertype: base.value }));
}

/**
 * What follows the pointer while a part is in hand.
 * @param {string} label
 * @returns {Piece}
 */
function ghost(label) {
  const half = 15 + 3.5 * label.length;
  const plain = { colour: "#1f4fa8", width: 1.2, dashed: false, x: 0, y: 4, anchor: "middle", size: 12, length: null };
  /** @type {Ink[]} */
  const ink = [{ ...plain, stroke: `M${-half} -11H${half}V11H${-half}Z` }, { ...plain, text: label }];
  return { ink, bounds: [-half, -11, half, 11], pins: [] };
}

/**
 * @param {string} caption
 * @param {string} name
 * @param {string} [title]
 */
const toolButton = (caption, name, title = "") => html("button", { title, onclick: () => pick({ name, piece: ghost(caption) }) }, caption);

/** @param {Listed} type */
function typeButton({ name, address }) {
  const button = html("button", { ariaPressed: String(name === shown.open), onclick: () => void openType(name) }, address.at(-1) ?? name);
  if (address.length > 0) Object.assign(button, { className: "anonymous", ariaLabel: address.join("."), title: `The anonymous type of ${address.join(".")}` });
  button.style.marginLeft = `${12 * Math.max(address.length - 1, 0)}px`;
  return button;
}

function showTypes() {
  const hadFocus = typeList.contains(document.activeElement);
  const listed = shown.types.filter(({ name, library, isDiagram }) => isDiagram && (!library || name === shown.open));
  const buttons = listed.map(typeButton);
  typeList.replaceChildren(...buttons);
  const current = buttons.find((button) => button.ariaPressed === "true");
  current?.scrollIntoView({ block: "nearest" });
  if (hadFocus) current?.focus();
}

/** The file's own types come first, and the standard functions last. */
function showBlocks() {
  const wanted = search.value.trim().toLowerCase();
  const rank = (/** @type {Listed} */ { library, isStandard }) => (isStandard ? 2 : Number(library !== null));
  const usable = shown.types.filter(({ name, address }) => address.length === 0 && name !== shown.open && name.toLowerCase().includes(wanted));
  usable.sort((a, b) => rank(a) - rank(b));
  blockList.replaceChildren(...usable.map(({ name, ports }) => toolButton(name, name, name + ports)));
}

/** The bounds of the picture, as it was last shown. */
let extent = ROOM.bounds;

/** @param {Bounds} bounds */
function isInView([x0, y0, x1, y1]) {
  const { width, height } = canvas.getBoundingClientRect();
  const [start, end] = [onStage({ x: x0, y: y0 }), onStage({ x: x1, y: y1 })];
  return start.x >= 0 && start.y >= 0 && end.x <= width && end.y <= height;
}

/**
 * A picture that was all in view stays so when it grows.
 * @param {boolean} isAnother
 */
function keepInView(isAnother) {
  const all = [...pieces.values()].map(({ piece }) => piece);
  const wasInView = isInView(extent);
  extent = hull(all);
  if (isAnother || (wasInView && !isInView(extent))) fit([ROOM, ...all]);
}

/** @param {Shown | null} news */
function show(news) {
  const isAnother = news?.open !== shown.open || news.expands !== shown.expands;
  Object.assign(shown, news ?? { open: null, expands: false, types: [] });
  document.body.classList.toggle("bloqqi-text", news !== null);
  showPorts(news);
  showTypes();
  showBlocks();
  if (news) keepInView(isAnother);
  if (news?.line && isAnother) byId("code").children[news.line - 1]?.scrollIntoView({ block: "start", inline: "start" });
}

export function listenForBloqqi() {
  const members = html("div", { className: "members editing" }, ...MEMBERS.map(([caption = "", name = ""]) => toolButton(caption, name)));
  const adding = html("button", { className: "editing", onclick: () => void newType() }, "New type");
  const blocks = html("div", { className: "blocks editing" }, search, blockList);
  byId("palette").after(html("nav", { id: "types", ariaLabel: "Types and parts" }, html("h2", {}, "Types", adding), typeList, html("h2", { className: "editing" }, "Parts"), members, blocks));
  onReply(({ bloqqi }) => bloqqi !== undefined && show(bloqqi));
  onClose(endLook);
  onOpen(({ bloqqi }) => bloqqi && keepInView(true));
}

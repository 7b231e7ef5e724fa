// The palette, the translation and the list of faults.

import { byId, drawPiece, mark, pieces, reveal, shape, tag } from "./canvas.js";
import { useTool } from "./gestures.js";
import { send } from "./server.js";

/** @import {Check, Fault, Language, Tool} from "./server.js" */

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} name
 * @param {object} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function html(name, properties, ...children) {
  const element = document.createElement(name);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

let noticeTimer = 0;

/** @param {string} text */
export function notify(text) {
  Object.assign(byId("notice"), { textContent: text, hidden: false });
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (byId("notice").hidden = true), 3000 + 60 * text.length);
}

/** @param {Tool} tool */
function toolButton(tool) {
  const [x0, y0, x1, y1] = tool.piece?.bounds ?? [0, 0, 0, 0];
  const icon = shape("svg", { viewBox: `${x0 - 2} ${y0 - 2} ${x1 - x0 + 4} ${y1 - y0 + 4}`, "aria-hidden": "true" });
  if (tool.piece) icon.append(drawPiece(tool.piece));
  return html("button", { value: `tool ${tool.name}`, onclick: () => (tool.fault ? notify(tool.fault) : useTool(tool)) }, icon, tool.name);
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
  return html("button", { value: tool, title: key, onclick: () => useTool(tool) }, icon, name);
}

/** @param {Language} language */
export function showLanguage(language) {
  const options = (/** @type {string[]} */ names, /** @type {string} */ chosen) => names.map((name) => new Option(name, name, false, name === chosen));
  byId("language").replaceChildren(...options(language.names, language.name));
  byId("format").replaceChildren(...options(language.formats, language.format));
  byId("palette").replaceChildren(
    handButton("select", "Select", "V", "M27 5v18l5-5l3 8l3-1l-3-8h6z"),
    handButton("wire", "Wire", "W", "M12 9h20v13h20"),
    handButton("text", "Text", "T", "M25 9V6h14v3M32 6v18M28 24h8"),
    ...language.tools.map(toolButton),
  );
  byId("tidy").hidden = !language.tidies;
  byId("run").hidden = !language.runs;
  useTool("select");
}

/** @param {Fault} fault */
const faultItem = ({ error, message, hint, bounds }) =>
  html("li", { className: error ? "error" : "warning", onclick: () => bounds && reveal(bounds) }, message, html("small", {}, hint ?? ""));

/** @type {string[]} */
let lines = [];

/** @param {Check} check */
export function showCheck({ code, faults, sound, idle }) {
  tag(sound, "sound", true);
  tag(idle, "sound", false);
  mark(faults);
  byId("faults").replaceChildren(...faults.map(faultItem));
  const errors = faults.filter((fault) => fault.error).length;
  const counted = (/** @type {number} */ count, /** @type {string} */ noun) => `${count || "No"} ${noun}${count === 1 ? "" : "s"}`;
  const verdict = [counted(errors, "error"), ...(faults.length > errors ? [counted(faults.length - errors, "warning")] : [])];
  Object.assign(byId("verdict"), { textContent: verdict.join(", "), className: errors ? "error" : "" });
  const fresh = code?.trimEnd().split("\n") ?? [];
  if (fresh.length !== lines.length || fresh.some((line, number) => line !== lines[number])) {
    lines = fresh;
    const list = document.createDocumentFragment();
    lines.forEach((text, line) => list.append(html("div", { onclick: () => void link({ line }) }, text)));
    byId("code").replaceChildren(list);
  }
}

/**
 * Lights the ink of a line, or the lines of some pieces.
 * @param {{line: number} | {ids: number[]}} subject
 */
export async function link(subject) {
  /** @type {{ids: number[], lines: number[]} | undefined} */
  const found = "ids" in subject && subject.ids.length === 0 ? undefined : await send("link", subject);
  document.querySelectorAll(".linked").forEach((element) => element.classList.remove("linked"));
  tag(found?.ids ?? [], "linked", true);
  const rows = (found?.lines ?? []).flatMap((line) => byId("code").children[line] ?? []);
  rows.forEach((row) => row.classList.add("linked"));
  rows.at(-1)?.scrollIntoView({ block: "nearest" });
  const first = pieces.get(found?.ids[0] ?? 0);
  if (first) reveal(first.piece.bounds);
}

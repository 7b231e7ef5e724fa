// The translation and the list of faults.

import { byId, mark, pieces, reveal, tag } from "./canvas.js";
import { send } from "./server.js";

/** @import {Check, Fault, Language} from "./server.js" */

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

/** @param {Language} language */
export function showLanguage(language) {
  const options = (/** @type {string[]} */ names, /** @type {string} */ chosen) => names.map((name) => new Option(name, name, false, name === chosen));
  byId("language").replaceChildren(...options(language.names, language.name));
  byId("format").replaceChildren(...options(language.formats, language.format));
  byId("tidy").hidden = !language.tidies;
  byId("run").hidden = !language.runs;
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

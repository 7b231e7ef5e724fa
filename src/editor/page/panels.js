// What the panels share: the making of elements, the notices, and the choice of language and format.

import { byId } from "./canvas.js";

/** @import {Language} from "./server.js" */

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

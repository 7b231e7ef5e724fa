// The list of a printout's units and networks.

import { byId } from "./canvas.js";
import { showCodeOf } from "./code.js";
import { goTo, hasPages } from "./pages.js";
import { html } from "./panels.js";

/** @import {Findings, Network} from "./server.js" */

/** With more networks, only the units that have errors are open at first. */
const FEW_NETWORKS = 60;
/** The units that the user has opened or closed.
 * @type {Map<string, boolean>} */
const chosen = new Map();

/**
 * @param {Network} network
 * @param {number} position
 * @param {boolean} isFaulty
 */
function buttonFor({ number, page, bounds, corrected }, position, isFaulty) {
  const notes = [`Network ${number}`, page && `page ${page}`, isFaulty && "has errors", corrected && "corrected"];
  const title = notes.filter(Boolean).join(", ");
  const button = html("button", { title, ariaLabel: title, tabIndex: -1 }, String(number));
  button.className = isFaulty ? "error" : corrected ? "corrected" : "";
  button.onclick = () => {
    byId("outline").querySelector(".current")?.classList.remove("current");
    button.classList.add("current");
    if (bounds) goTo(bounds);
    showCodeOf(position);
  };
  return button;
}

/**
 * @param {string} unit
 * @param {HTMLButtonElement[]} buttons
 * @param {boolean} isShort
 */
function sectionFor(unit, buttons, isShort) {
  const isFaulty = buttons.some((button) => button.className === "error");
  const summary = html("summary", { className: isFaulty ? "error" : "" }, unit, html("small", {}, ` ${buttons.length}`));
  const section = html("details", { open: chosen.get(unit) ?? (isShort || isFaulty) }, summary, html("div", {}, ...buttons));
  summary.onclick = () => chosen.set(unit, !section.open);
  buttons[0]?.removeAttribute("tabindex");
  return section;
}

/** @param {Findings} findings */
export function showOutline({ networks, faults }) {
  const faulty = new Set(faults.filter((fault) => fault.error).map((fault) => fault.network));
  /** @type {Map<string, HTMLButtonElement[]>} */
  const units = new Map();
  const inOrder = [...networks.entries()].sort(([, a], [, b]) => (a.page ?? 0) - (b.page ?? 0) || a.number - b.number);
  for (const [position, network] of hasPages() ? inOrder : []) {
    const unit = network.unit ?? "Networks";
    const buttons = units.get(unit) ?? [];
    buttons.push(buttonFor(network, position, faulty.has(position)));
    units.set(unit, buttons);
  }
  const isShort = networks.length <= FEW_NETWORKS;
  byId("outline").replaceChildren(...[...units].map(([unit, buttons]) => sectionFor(unit, buttons, isShort)));
  byId("outline").hidden = units.size === 0;
}

/** The arrow keys go from network to network. */
export function listenToOutline() {
  byId("outline").addEventListener("keydown", (event) => {
    const by = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    const buttons = [...byId("outline").querySelectorAll("button")];
    const from = buttons.findIndex((button) => button === event.target);
    const next = by && from >= 0 ? buttons[from + by] : undefined;
    if (!next) return;
    event.preventDefault();
    next.closest("details")?.setAttribute("open", "");
    next.focus();
    next.click();
  });
}

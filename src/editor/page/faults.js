// The list of errors and warnings, and the way from each to its ink.

import { box, byId, mark, shape } from "./canvas.js";
import { showCodeOf } from "./code.js";
import { correct } from "./mending.js";
import { goTo } from "./pages.js";
import { html } from "./panels.js";

/** @import {Fault, Findings, Pending} from "./server.js" */

/** The list grows by so many messages at a time. */
const BATCH = 200;
/** The ring around the ink of a message leaves so much room, for the names beside that ink. */
const HALO = 22;
/** @type {Fault[]} */
let faults = [];
/** The position of the message that is singled out. */
let current = -1;
let signature = "";

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count || "No"} ${noun}${count === 1 ? "" : "s"}`;

/**
 * @param {Fault} fault
 * @param {number} position
 */
function itemFor({ error, code, message, hint, place, draft }, position) {
  const where = html("small", {}, [place, code].filter(Boolean).join(" · "));
  const text = html("button", { className: "message", tabIndex: position === 0 ? 0 : -1 }, where, message, html("small", {}, hint ?? ""));
  text.onclick = () => singleOut(position);
  const item = html("li", { className: error ? "error" : "warning" }, text);
  if (typeof draft === "number") {
    item.append(html("button", { className: "mend editing", onclick: () => correct(draft) }, error ? "Correct…" : "Accept…"));
  }
  return item;
}

/** @param {number} count How many messages are to be listed at least. */
function extendList(count) {
  const listed = byId("faults").childElementCount;
  const end = Math.min(Math.ceil(count / BATCH) * BATCH, faults.length);
  byId("faults").append(...faults.slice(listed, end).map((fault, offset) => itemFor(fault, listed + offset)));
  byId("more").hidden = byId("faults").childElementCount === faults.length;
}

/** @param {number} position -1 for none. */
function spotlight(position) {
  current = position;
  const bounds = faults[position]?.bounds;
  byId("spotlight").replaceChildren(...(bounds ? [box(bounds, HALO, "halo"), box(bounds, HALO)] : []));
  byId("marks").classList.toggle("dimmed", Boolean(bounds));
  byId("faults").querySelector(".current")?.classList.remove("current");
  byId("faults").children[position]?.classList.add("current");
}

/** @param {number} position */
function singleOut(position) {
  const fault = faults[position];
  if (!fault) return;
  extendList(position + 1);
  spotlight(position);
  byId("faults").children[position]?.scrollIntoView({ block: "nearest" });
  if (fault.bounds) goTo(fault.bounds);
  if (typeof fault.network === "number") showCodeOf(fault.network);
}

/** @param {number} by */
function step(by) {
  const from = current < 0 && by < 0 ? 0 : current;
  singleOut((from + by + faults.length) % faults.length);
}

/**
 * @param {Findings} findings
 * @param {boolean} isProvisional
 */
function showVerdict({ advice }, isProvisional) {
  const errors = faults.filter((fault) => fault.error).length;
  const counts = [counted(errors, "error")];
  if (faults.length > errors) counts.push(counted(faults.length - errors, "warning"));
  byId("verdict").textContent = advice ? "No program yet" : counts.join(", ") + (isProvisional ? " so far" : "");
  byId("verdict").className = errors > 0 ? "error" : advice || isProvisional ? "open" : "";
  Object.assign(byId("advice"), { textContent: advice, hidden: !advice });
}

/**
 * The errors of a page that was edited take the place of its old ones, until the whole has been read.
 * @param {Findings} findings
 * @param {Pending} pending
 * @param {boolean} isProvisional
 */
export function showFaults(findings, pending, isProvisional) {
  const stands = (/** @type {Fault} */ { error, page }) => !(error && page && page in pending.errors);
  faults = [...Object.values(pending.errors).flat(), ...findings.faults.filter(stands)];
  showVerdict(findings, isProvisional);
  const unread = Object.keys(pending.errors).length > 0 ? [] : findings.unread;
  byId("unread").replaceChildren(...unread.map((data) => shape("path", { d: data })));

  const fresh = JSON.stringify(faults);
  if (fresh === signature) return;
  signature = fresh;
  mark(faults);
  byId("faults").replaceChildren();
  extendList(1);
  spotlight(-1);
}

export function listenToFaults() {
  byId("more").onclick = () => extendList(byId("faults").childElementCount + 1);
  byId("faults").addEventListener("keydown", (event) => {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!by) return;
    event.preventDefault();
    step(by);
    byId("faults").children[current]?.querySelector("button")?.focus();
  });
  window.addEventListener("keydown", (event) => {
    if (event.key === "Escape") spotlight(-1);
    if (event.key !== "F8" || document.querySelector("dialog[open]")) return;
    event.preventDefault();
    step(event.shiftKey ? -1 : 1);
  }, { capture: true });
}

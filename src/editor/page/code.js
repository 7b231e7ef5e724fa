// The code beside the drawing. A line lights its ink, and ink its lines.

import { byId, pieces, reveal, tag } from "./canvas.js";
import { html } from "./panels.js";
import { send } from "./server.js";

/** @import {Bounds, Findings, Pending} from "./server.js" */

/** @type {string[]} */
let shown = [];
/** For each line, the position of its network.
 * @type {(number | null)[]} */
let owners = [];
/** The line that the arrow keys go on from. */
let current = -1;

const rows = () => byId("code").children;

/**
 * The lines, with those of each edited network in the place of its old ones.
 * @param {Findings} findings
 * @param {Pending} pending
 */
function linesOf(findings, pending) {
  const old = (findings.code ?? findings.partial)?.trimEnd().split("\n") ?? [];
  const patched = new Set();
  return old.flatMap((text, line) => {
    const owner = findings.owners[line] ?? null;
    const fresh = owner === null ? undefined : pending.code[owner];
    if (!fresh) return [{ text, owner }];
    const isFirst = !patched.has(owner);
    patched.add(owner);
    return isFirst ? fresh.map((own) => ({ text: own, owner })) : [];
  });
}

/**
 * Only the rows between the first and the last difference are made anew, as there may be many thousands.
 * @param {Findings} findings
 * @param {Pending} pending
 */
export function showCode(findings, pending) {
  const lines = linesOf(findings, pending);
  const fresh = lines.map((line) => line.text);
  const common = Math.min(fresh.length, shown.length);
  let head = 0;
  while (head < common && fresh[head] === shown[head]) head++;
  let tail = 0;
  while (head + tail < common && fresh.at(-1 - tail) === shown.at(-1 - tail)) tail++;

  const old = [...rows()];
  const added = document.createDocumentFragment();
  for (const text of fresh.slice(head, fresh.length - tail)) added.append(html("div", {}, text));
  byId("code").insertBefore(added, old[old.length - tail] ?? null);
  for (const row of old.slice(head, old.length - tail)) row.remove();
  shown = fresh;
  owners = lines.map((line) => line.owner);
  byId("gaps").hidden = findings.partial === null;
}

/**
 * @param {number[]} lines
 * @param {ScrollLogicalPosition} block
 */
function light(lines, block) {
  document.querySelectorAll(".linked").forEach((element) => element.classList.remove("linked"));
  for (const line of lines) rows()[line]?.classList.add("linked");
  current = (block === "nearest" ? lines.at(-1) : lines[0]) ?? current;
  if (lines.length > 0) rows()[current]?.scrollIntoView({ block });
}

/** @param {number} network */
export function showCodeOf(network) {
  light(owners.flatMap((owner, line) => (owner === network ? [line] : [])), "start");
}

/**
 * Lights the ink of a line, or the lines of some pieces.
 * @param {{line: number} | {ids: number[]}} subject
 */
export async function link(subject) {
  /** @type {{ids: number[], lines: number[], bounds?: Bounds | null} | undefined} */
  const found = "ids" in subject && subject.ids.length === 0 ? undefined : await send("link", subject);
  light(found?.lines ?? [], "nearest");
  tag(found?.ids ?? [], "linked", true);
  const place = pieces.get(found?.ids[0] ?? 0)?.piece.bounds ?? found?.bounds;
  if (place) reveal(place);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step && !event.shiftKey) {
    event.preventDefault();
    current = Math.min(Math.max(current + step, 0), shown.length - 1);
    void link({ line: current });
  } else if ((event.ctrlKey || event.metaKey) && event.key === "a") {
    event.preventDefault();
    getSelection()?.selectAllChildren(byId("code"));
  }
}

export function listenToCode() {
  byId("code").addEventListener("keydown", onKey);
  byId("code").addEventListener("click", ({ target }) => {
    const line = [...rows()].findIndex((row) => row === target);
    if (line >= 0) void link({ line });
  });
}

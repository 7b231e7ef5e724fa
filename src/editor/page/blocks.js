// For Bloqqi: looking into a block's type, and the wizard for its features.

import { byId, drawPiece, fit, select, shape } from "./canvas.js";
import { edit, mode } from "./gestures.js";
import { html } from "./panels.js";
import { send } from "./server.js";

/** @import {Piece} from "./server.js" */
/** @typedef {{type: string, name?: string, inline?: string | null, base?: string | null, chosen?: string[]}} Block */
/** @typedef {{name: string, kind: string, types: string[], excludes: string[]}} Choice */

/** Recommendations may offer their own type again. */
const MAX_NESTING = 4;

/**
 * Shows a type in the place of the drawing, which cannot be changed meanwhile.
 * @param {string} type
 * @param {boolean} expand
 */
async function look(type, expand) {
  /** @type {Piece[] | undefined} */
  const shown = await send("look", { type, expand });
  if (!shown) return;
  document.getElementById("look")?.remove();
  const group = shape("g", { id: "look" });
  group.append(...shown.map(drawPiece));
  byId("marks").after(group);
  const showDrawing = (/** @type {boolean} */ isShown) => ["pieces", "marks"].forEach((id) => byId(id).toggleAttribute("hidden", !isShown));
  showDrawing(false);
  fit(shown);
  mode.onClick = ({ x, y }) => {
    const inner = shown.find(({ type: own, bounds: [x0, y0, x1, y1] }) => own && x0 <= x && x <= x1 && y0 <= y && y <= y1);
    if (inner?.type) void look(inner.type, false);
  };
  const back = () => {
    group.remove();
    showDrawing(true);
    mode.onClick = null;
    fit();
    select([]);
  };
  byId("offers").replaceChildren(html("button", { onclick: back }, "Back"), expand ? `${type}, with its inline blocks expanded` : `The type ${type}. Click a block to look into it.`);
}

/**
 * The rows for a type's choices, and a function that gives their selection.
 * @param {string} type
 * @param {string[]} path
 * @param {string[]} chosen
 * @returns {Promise<{rows: HTMLElement[], selection: () => string[]}>}
 */
async function form(type, path, chosen) {
  /** @type {Choice[]} */
  const choices = (path.length < MAX_NESTING && (await send("choices", { type }))) || [];
  const entries = choices.map((choice) => {
    const name = [...path, choice.name].join(".");
    const before = chosen.find((entry) => entry.split("=")[0] === name);
    const tick = html("input", { type: "checkbox", name, checked: before !== undefined });
    const types = html("select", { hidden: choice.types.length < 2 }, ...choice.types.map((own) => new Option(own, own, false, before === `${name}=${own}`)));
    const nested = html("div", { className: "nested" });
    const entry = { choice, tick, row: html("div", {}), inner: () => /** @type {string[]} */ ([]), own: () => `${name}=${types.value}` };
    entry.row.append(html("label", { className: "choice" }, tick, choice.name, types, html("small", {}, `${choice.kind}: ${choice.types.join(" | ")}`)), nested);
    tick.onchange = types.onchange = async () => {
      entries.filter((other) => tick.checked && choice.excludes.includes(other.choice.name)).forEach((other) => (other.tick.checked = false));
      const inner = tick.checked && choice.kind !== "feature" ? await form(types.value, [...path, choice.name], chosen) : null;
      nested.replaceChildren(...(inner?.rows ?? []));
      entry.inner = inner?.selection ?? (() => []);
    };
    return entry;
  });
  entries.filter(({ tick }) => tick.checked).forEach(({ tick }) => tick.dispatchEvent(new Event("change")));
  return { rows: entries.map(({ row }) => row), selection: () => entries.filter(({ tick }) => tick.checked).flatMap((entry) => [entry.own(), ...entry.inner()]) };
}

/**
 * @param {Block} block
 * @param {string} base
 */
async function wizard(block, base) {
  /** @type {HTMLDialogElement} */
  const dialog = byId("wizard");
  const { rows, selection } = await form(base, [], block.chosen ?? []);
  dialog.querySelector("h2")?.replaceChildren(`Features of ${block.name}: ${base}`);
  byId("choices").replaceChildren(...rows);
  byId("cancel").onclick = () => dialog.close();
  byId("accept").onclick = () => {
    dialog.close();
    void edit("specialise", { selection: selection() });
  };
  dialog.showModal();
}

/** @param {Block} block */
export function blockButtons(block) {
  const { type, inline, base } = block;
  return [
    html("button", { onclick: () => void look(type, false) }, `Open ${type}`),
    ...(inline ? [html("button", { onclick: () => void look(inline, true) }, "Expand in place")] : []),
    ...(base ? [html("button", { onclick: () => void wizard(block, base) }, "Choose features")] : []),
  ];
}

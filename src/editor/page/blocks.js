// For Bloqqi: what the bar above the drawing offers for a block, a wire or the open type.

import { selection } from "./canvas.js";
import { askThen, choice, labelled } from "./dialogs.js";
import { edit, mode } from "./gestures.js";
import { look } from "./look.js";
import { html, notify } from "./panels.js";
import { feed, openInputsOf } from "./ports.js";
import { send } from "./server.js";
import { newType, openType, shown } from "./types.js";
import { wizard } from "./wizard.js";

/**
 * @typedef {{name: string, inside?: string | null, isAnonymous?: boolean, isInherited?: boolean, subtypes?: string[], chooses?: boolean}} Part
 * @typedef {{source: string | null, target: string}} Wire
 * @typedef {{library?: string | null, hasInline?: boolean, exampleFor?: string | null, part?: Part | null, wire?: Wire | null}} InText
 * @typedef {{type: string, inlineIn?: string | null, chooses?: boolean}} InDrawing
 * @typedef {{inText: InText} | InDrawing} Block
 */

/**
 * @param {string} title
 * @param {() => unknown} action
 */
const button = (title, action) => html("button", { onclick: () => void action() }, title);

/** @param {Block} block */
export const blockButtons = (block) => ("inText" in block ? inText(block.inText) : inDrawing(block));

/** @param {InDrawing} block */
function inDrawing({ type, inlineIn, chooses }) {
  const buttons = [button(`Open ${type}`, () => look(type, false))];
  if (inlineIn) buttons.push(button("Expand in place", () => look(inlineIn, true)));
  if (chooses && !mode.isReadOnly) buttons.push(button("Choose features", wizard));
  return buttons;
}

/**
 * @param {InText} facts
 * @returns {HTMLElement[]}
 */
function inText({ library, hasInline, exampleFor, part, wire }) {
  const { open, expands } = shown;
  if (!open) return [html("span", {}, "This file has no diagram type yet. Make one with New type.")];
  const mayEdit = !library && !mode.isReadOnly;
  const items = [];
  const inside = part?.inside;
  if (inside) items.push(button(`Open ${part.isAnonymous ? part.name : inside}`, () => openType(inside)));
  if (part && mayEdit) items.push(...partEdits(part));
  if (wire && mayEdit) items.push(button("Intercept", () => intercept(wire)));
  if (hasInline && !wire) items.push(button(expands ? "Collapse inline blocks" : "Expand inline blocks", () => openType(open, !expands)));
  if (part || wire || mode.isReadOnly) return items;
  if (!open.includes("$")) items.push(button("New subtype", () => newType(shown.open ?? "")));
  if (exampleFor) items.push(button("Make a feature", () => makeFeature(exampleFor)));
  const advice = library ? `This type is declared in ${library}, and can only be looked at.` : "Drag from port to port to draw a wire. Click an input to give it a value.";
  return [...items, html("span", {}, advice)];
}

/** @param {Part} part */
function partEdits(part) {
  const buttons = [];
  if (part.chooses) buttons.push(button("Choose features", wizard));
  if (part.inside) buttons.push(button(part.isInherited ? "Redeclare" : "Specialise", () => redeclare(part)));
  for (const port of openInputsOf(part.name)) buttons.push(button(`Connect ${port.name.split(".").at(-1) ?? ""}`, () => feed(port)));
  return buttons;
}

/** @param {Part} part */
async function redeclare({ name, isInherited, subtypes = [] }) {
  const type = choice([...subtypes.map((own) => new Option(own)), new Option("a subtype of its own, to edit now", "")]);
  await askThen(`${isInherited ? "Redeclare" : "Specialise"} ${name}`, [labelled("New type", type)], () => edit("redeclare", { type: type.value }));
}

/** @param {Wire} wire */
async function intercept({ source, target }) {
  /** @type {{type: string, inputs: string[], outputs: string[]}[] | undefined} */
  const candidates = await send("interceptors", { ids: [...selection] });
  if (!candidates) return;
  if (candidates.length === 0) {
    notify("No type has both an input and an output that fit this wire.");
    return;
  }
  const type = choice(candidates.map((own) => new Option(own.type)));
  const [into, from] = [choice([]), choice([])];
  const showPorts = () => {
    const { inputs = [], outputs = [] } = candidates[type.selectedIndex] ?? {};
    into.replaceChildren(...inputs.map((port) => new Option(port)));
    from.replaceChildren(...outputs.map((port) => new Option(port)));
  };
  type.onchange = showPorts;
  showPorts();
  const at = choice([new Option(`the wire into ${target}`, "target")]);
  if (source) at.add(new Option(`every wire from ${source}`, "source"));
  const fields = [labelled("Lead", at), labelled("Through a new block", type), labelled("In at", into), labelled("Out at", from)];
  await askThen("Intercept", fields, () => edit("intercept", { at: at.value, type: type.value, into: into.value, from: from.value }));
}

/** @param {string} supertype */
async function makeFeature(supertype) {
  const name = html("input", { placeholder: "from the name of this type" });
  const explanation = html("div", {}, `What this type adds to ${supertype} becomes a block type with a wiring, which the wizard offers for ${supertype}.`);
  await askThen("Make a feature", [explanation, labelled("Name", name)], () => edit("make feature", { name: name.value }));
}

// The wizard, in which a Bloqqi block chooses its features. After each change the server says what
// the block would be, so nothing here knows what a choice brings.

import { select, selection } from "./canvas.js";
import { ask, choice } from "./dialogs.js";
import { html, notify } from "./panels.js";
import { send } from "./server.js";

/**
 * @typedef {{path: string, type: string, isInput: boolean, how: string, value: string}} Port
 * @typedef {{path: string, name: string, kind: string, types: string[], excludes: string[], chosen: string | null, inner: Offer[], ports: Port[]}} Offer
 * @typedef {{name: string, base: string, offers: Offer[]} | {fault: string}} Variant
 */

/** What an input gets when it is first given a value. */
const ZEROS = new Map([["Int", "0"], ["Real", "0.0"], ["Bool", "false"], ["String", '""']]);

/**
 * @param {Offer[]} offers
 * @returns {Offer[]}
 */
const atEveryDepth = (offers) => offers.flatMap((offer) => [offer, ...atEveryDepth(offer.inner)]);

class Form {
  rows = html("div", { className: "choices" });
  fault = html("div", { className: "choices-fault", role: "alert" });
  /** The types of the choices, by their paths.
   * @type {Map<string, string>} */
  chosen = new Map();
  /** What the user has decided for ports. The others stay as they are.
   * @type {Map<string, Port>} */
  decided = new Map();
  /** Counts the changes, so that the answer to an earlier one is dropped. */
  changes = 0;

  /**
   * @param {number[]} ids
   * @param {Offer[]} offers
   */
  constructor(ids, offers) {
    this.ids = ids;
    this.show(offers);
  }

  request() {
    const chosen = [...this.chosen].map(([path, type]) => `${path}=${type}`);
    return { ids: this.ids, chosen, ports: [...this.decided.values()] };
  }

  async refresh() {
    const change = ++this.changes;
    /** @type {Variant | undefined} */
    const variant = await send("variant", this.request());
    if (!variant || change !== this.changes) return;
    this.fault.textContent = "fault" in variant ? variant.fault : "";
    if ("offers" in variant) this.show(variant.offers);
  }

  /** @returns {Promise<boolean>} Whether it was carried out. */
  async apply() {
    const result = await send("specialise", this.request());
    this.fault.textContent = result?.fault ?? "";
    if (result?.select) select(result.select);
    return result !== undefined && !result.fault;
  }

  /** @param {Offer[]} offers */
  show(offers) {
    const all = atEveryDepth(offers);
    this.chosen = new Map(all.flatMap(({ path, chosen }) => (chosen ? [[path, chosen]] : [])));
    const ports = new Set(all.flatMap((offer) => offer.ports.map((port) => port.path)));
    this.decided = new Map([...this.decided].filter(([path]) => ports.has(path)));
    const focused = document.activeElement?.ariaLabel;
    this.rows.replaceChildren(...offers.map((offer) => this.offerRow(offer)));
    /** @type {NodeListOf<HTMLElement>} */
    const controls = this.rows.querySelectorAll("input, select");
    [...controls].find((control) => control.ariaLabel === focused)?.focus();
  }

  /**
   * Takes a choice away, with all that is chosen within it.
   * @param {string} path
   */
  drop(path) {
    for (const map of [this.chosen, this.decided]) {
      for (const key of map.keys()) if (key === path || key.startsWith(`${path}.`)) map.delete(key);
    }
  }

  /**
   * @param {Offer} offer
   * @returns {HTMLElement}
   */
  offerRow({ path, name, kind, types, excludes, chosen, inner, ports }) {
    const tick = html("input", { type: "checkbox", ariaLabel: path, checked: chosen !== null, disabled: types.length === 0 });
    const type = choice(types.map((own) => new Option(own, own, false, own === chosen)));
    Object.assign(type, { ariaLabel: `type of ${path}`, hidden: types.length < 2 });
    const change = (/** @type {boolean} */ isChosen) => {
      const siblings = path.slice(0, -name.length);
      this.drop(path);
      if (isChosen) excludes.forEach((other) => this.drop(siblings + other));
      if (isChosen) this.chosen.set(path, type.value);
      void this.refresh();
    };
    tick.onchange = () => change(tick.checked);
    type.onchange = () => change(true);
    const notes = [kind, ...(excludes.length > 0 ? [`not with ${excludes.join(", ")}`] : [])];
    const caption = types.length === 1 ? `${name}: ${type.value}` : name;
    const row = html("div", { className: "choice" }, html("label", {}, tick, caption), type, html("small", {}, notes.join("; ")));
    const nested = html("div", { className: "nested" }, ...inner.map((own) => this.offerRow(own)), ...ports.map((port) => this.portRow(port)));
    return html("div", {}, row, nested);
  }

  /** @param {Port} port */
  portRow(port) {
    const { path, type, isInput } = port;
    const [block = "", name = ""] = path.split(".").slice(-2);
    const ways = [new Option("is passed out as", "parameter"), new Option("stays open", "open")];
    if (isInput && ZEROS.has(type)) ways.splice(1, 0, new Option("gets the value", "constant"));
    if (port.how === "wired") ways.push(new Option("is wired by hand", "wired"));
    const how = Object.assign(choice(ways), { value: port.how, ariaLabel: `what becomes of ${path}` });
    const hasValue = port.how === "parameter" || port.how === "constant";
    const value = html("input", { value: port.value, hidden: !hasValue, ariaLabel: `name or value for ${path}`, spellcheck: false });
    const decide = () => this.decided.set(path, { ...port, how: how.value, value: value.value });
    value.oninput = decide;
    // Only the rows further out show the name, and drawing the rows anew would swallow a click.
    value.onchange = () => path.split(".").length > 2 && this.refresh();
    how.onchange = () => {
      value.value = how.value === "constant" ? (ZEROS.get(type) ?? "") : block + name.charAt(0).toUpperCase() + name.slice(1);
      decide();
      void this.refresh();
    };
    return html("div", { className: "choice" }, html("span", {}, `${isInput ? "Input" : "Output"} ${name}: ${type}`), how, value);
  }
}

/** Opens the wizard for the block that is selected. */
export async function wizard() {
  const ids = [...selection];
  /** @type {Variant | undefined} */
  const variant = await send("variant", { ids });
  if (!variant) return;
  if ("fault" in variant) {
    notify(variant.fault);
    return;
  }
  const form = new Form(ids, variant.offers);
  await ask(`Features of ${variant.name}: ${variant.base}`, [form.rows, form.fault], ["Apply"], () => form.apply());
}

// The form by which a mend becomes an entry of the corrections file.

import { byId } from "./canvas.js";
import { ask, labelled } from "./dialogs.js";
import { html } from "./panels.js";
import { onFile, onReply, send } from "./server.js";

/** @typedef {{key: string, label: string, value: string, choices?: string[], lines?: number}} Field */
/** @typedef {{subject: string | null, deed: string, fields: Field[]}} Draft */

let fileName = "";
let hasNetworks = false;

/** @param {Field} field */
function controlFor({ key, value, choices, lines }) {
  if (choices) return html("select", { name: key, required: true }, ...choices.map((own) => new Option(own, own, false, own === value)));
  if (lines) return html("textarea", { name: key, value, rows: lines, required: true, spellcheck: false });
  return html("input", { name: key, value, spellcheck: false });
}

/** @param {Draft} draft */
function formFor({ subject, deed, fields }) {
  const controls = fields.map(controlFor);
  const rows = controls.map((control, position) => labelled(fields[position]?.label ?? "", control));
  return {
    element: html("fieldset", {}, html("legend", {}, subject ? `${deed} (${subject})` : deed), ...rows),
    values: () => Object.fromEntries(controls.map((control) => [control.name, control.value])),
  };
}

/**
 * @param {number} [fault] The message whose draft is to be completed. Without one, the edits of the ink are kept.
 */
export async function correct(fault) {
  /** @type {Draft[] | undefined} */
  const drafts = await send("drafts", { fault });
  if (!drafts) return;
  const forms = drafts.map(formFor);
  const reason = html("input", { required: true });
  const refusal = html("div", { className: "refusal", role: "alert" });
  const content = [...forms.map((form) => form.element), labelled("Reason: how do you know?", reason), refusal];
  await ask(`Keep in ${fileName}`, content, ["Keep"], async () => {
    const result = await send("correct", { forms: forms.map((form) => form.values()), reason: reason.value });
    refusal.textContent = result?.refusal ?? "";
    return result !== undefined && !result.refusal;
  });
}

export function listenForMends() {
  byId("keep").onclick = () => correct();
  onFile((file) => (fileName = file.corrections));
  onReply(({ check, history, file }) => {
    hasNetworks = check?.networks ? check.networks.length > 0 : hasNetworks;
    byId("keep").hidden = !(hasNetworks && history.unsaved && file.takesCorrections);
  });
}

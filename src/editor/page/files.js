// Opening and saving, and what has become of the file. The server decides what must be asked.

import { byId } from "./canvas.js";
import { ask, labelled } from "./dialogs.js";
import { mode } from "./gestures.js";
import { html } from "./panels.js";
import { onFile, onReply, send, upload } from "./server.js";

/** @import {FileState} from "./server.js" */

let name = "untitled";
let folder = "";
/** What the banner says now, so that it is not made anew under the pointer. */
let bannerText = "";

/**
 * @param {{name?: string, as?: boolean, agreed?: string[]}} details
 * @returns {Promise<boolean>} Whether the work is saved now.
 */
async function save(details = {}) {
  const result = await send("save", details);
  if (result?.name) {
    const field = html("input", { value: result.name, required: true, spellcheck: false });
    const choice = await ask("Save as", [labelled(`Name, in ${folder}`, field)], ["Save"]);
    return choice !== "" && save({ name: field.value });
  }
  if (result?.question) {
    const choice = await ask("Save", [result.question], ["Save as…", result.yes]);
    if (choice === result.yes) return save({ ...details, agreed: [...(details.agreed ?? []), result.key] });
    return choice !== "" && save({ as: true });
  }
  return result !== undefined;
}

/**
 * Does something that ends the present document, once its changes are saved or given up.
 * @param {(details: {discard?: boolean}) => Promise<any>} action
 */
async function replaceDocument(action) {
  if (!(await action({}))?.unsaved) return;
  const choice = await ask("Unsaved changes", [`${name} has changes that are not saved.`], ["Save", "Discard them"]);
  if (choice === "Discard them") await action({ discard: true });
  else if (choice === "Save" && (await save())) await action({});
}

/** @param {File | undefined} file */
async function open(file) {
  if (file) await replaceDocument((details) => upload(file, details));
}

async function discardRecovered() {
  if (await ask("Discard", ["The unsaved work of the earlier run will be deleted."], ["Delete it"])) await send("discard");
}

/**
 * What the user must know of the file, and can do about it.
 * @param {FileState} file
 * @returns {[string, Record<string, () => unknown>]}
 */
function bannerFor(file) {
  if (file.watching && file.disk !== "same") return [`${name} cannot be read just now. This is how it last looked.`, {}];
  if (file.disk === "gone") return [`${name} is no longer on disk.`, { "Save it again": () => save() }];
  if (file.disk === "changed") {
    const reload = () => replaceDocument((details) => send("reload", details));
    return [`${name} has changed on disk.`, { "Load that version": reload, "Save mine as…": () => save({ as: true }) }];
  }
  if (file.recovered) {
    const restore = () => replaceDocument((details) => send("restore", details));
    return [`An earlier run has left unsaved work on ${file.recovered}.`, { Restore: restore, Discard: discardRecovered }];
  }
  return [file.trouble ?? "", {}];
}

/** @param {FileState} file */
function showFile(file) {
  name = file.name ?? "untitled";
  folder = file.folder;
  mode.isReadOnly = file.watching;
  document.body.classList.toggle("watching", file.watching);
  document.body.classList.toggle("stale", file.watching && file.disk !== "same");
  const [text, actions] = bannerFor(file);
  if (text === bannerText) return;
  bannerText = text;
  const buttons = Object.entries(actions).map(([title, onclick]) => html("button", { onclick }, title));
  byId("banner").replaceChildren(text, ...buttons);
  byId("banner").hidden = text === "";
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = event.key.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || (key !== "s" && key !== "o")) return;
  event.preventDefault();
  event.stopPropagation();
  if (document.querySelector("dialog[open]")) return;
  // A name that is being typed is taken first.
  if (document.activeElement instanceof HTMLInputElement) document.activeElement.blur();
  if (key === "o") byId("open").click();
  else void save({ as: event.shiftKey });
}

export function listenForFiles() {
  /** @type {HTMLInputElement} */
  const picker = byId("picker");
  picker.onchange = () => open(picker.files?.[0]).then(() => (picker.value = ""));
  byId("open").onclick = () => picker.click();
  byId("save").onclick = () => save();
  byId("save-as").onclick = () => save({ as: true });
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    void open(event.dataTransfer?.files[0]);
  });
  window.addEventListener("keydown", onKey, { capture: true });
  onFile(showFile);
  onReply(({ history }) => {
    byId("name").textContent = history.unsaved ? `${name} (not saved)` : name;
    document.title = `${byId("name").textContent} – diagrammar`;
  });
}

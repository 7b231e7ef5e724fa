// Starts the page, and ties its parts to the server's replies.

import { blockButtons } from "./blocks.js";
import { byId, canvas, fit, selection, showView, update, zoom } from "./canvas.js";
import { edit, listen, mode } from "./gestures.js";
import { isRunning, toggle } from "./live.js";
import { html, link, notify, showCheck, showLanguage } from "./panels.js";
import { listeners, send, upload } from "./server.js";

/** After this many milliseconds without a change, all of the drawing is read and the edits are offered. */
const PAUSE = 150;
const WATCH_PERIOD = 400;
let pause = 0;
/** A line that is clicked during the pause stays lit. */
let isLineChosen = false;
let fileName = "drawing.svg";

async function offer() {
  const ids = [...selection];
  /** @type {{edits: string[], block?: import("./blocks.js").Block | null} | undefined} */
  const offers = await send("offers", { ids });
  if (isRunning()) byId("offers").replaceChildren("Running. Click a contact to switch it, or a value to change it.");
  if (mode.onClick || !offers) return;
  const buttons = offers.edits.map((title) => html("button", { onclick: () => void edit("apply", { edit: title }) }, title));
  buttons.push(...(offers.block ? blockButtons(offers.block) : []));
  const advice = mode.isReadOnly ? "Following the file." : "Select a part of a sound drawing to see what can be done with it.";
  byId("offers").replaceChildren(...(buttons.length > 0 ? buttons : [advice]));
  if (!isLineChosen) await link({ ids });
}

function offerSoon() {
  isLineChosen = false;
  clearTimeout(pause);
  pause = setTimeout(() => void offer(), PAUSE);
}

listeners.notice = notify;
listeners.reply = ({ pieces, whole, check, language, history, file, notice, result }) => {
  update(pieces, whole);
  if (language) showLanguage(language);
  if (check) showCheck(check);
  if (whole || Object.keys(pieces).length > 0) offerSoon();
  if (notice ?? result?.remark ?? file.fault) notify(notice ?? result?.remark ?? file.fault);
  byId("undo").toggleAttribute("disabled", !history.undo);
  byId("redo").toggleAttribute("disabled", !history.redo);
  fileName = file.name?.replace(/(\.\w+)?$/, ".svg") ?? fileName;
  byId("name").textContent = `${file.name ?? "untitled"}${history.unsaved ? " (not saved)" : ""}`;
  document.title = `${byId("name").textContent} – diagrammar`;
  mode.isReadOnly = file.watching;
  document.body.classList.toggle("watching", file.watching);
};

/** @param {"save" | "download"} command */
async function save(command) {
  let result = await send(command);
  if (result?.confirm && confirm(result.confirm)) result = await send(command, { confirmed: true });
  if (result?.download) {
    const href = URL.createObjectURL(new Blob([result.download], { type: "application/octet-stream" }));
    html("a", { href, download: fileName }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
}

/** @param {File | undefined} file */
async function open(file) {
  if (file && (await upload(file)) !== undefined) fit();
}

/** @type {HTMLInputElement} */
const picker = byId("picker");
/** @type {[HTMLSelectElement, HTMLSelectElement]} */
const [language, format] = [byId("language"), byId("format")];
const buttons = {
  open: () => picker.click(),
  save: () => save("save"),
  download: () => save("download"),
  undo: () => edit("undo"),
  redo: () => edit("redo"),
  tidy: () => edit("tidy"),
  smaller: () => zoom(0.8),
  larger: () => zoom(1.25),
  fit: () => fit(),
  run: toggle,
};
for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", () => void action());
picker.onchange = () => open(picker.files?.[0]).then(() => (picker.value = ""));
language.onchange = format.onchange = () => send("choose", { grammar: language.value, format: format.value }).then(offerSoon);
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  void open(event.dataTransfer?.files[0]);
});
canvas.addEventListener("selection", offerSoon);
byId("code").addEventListener("click", () => (isLineChosen = true));
new ResizeObserver(showView).observe(canvas);
listen();

await send("state");
fit();
while (mode.isReadOnly) {
  await new Promise((resolve) => setTimeout(resolve, WATCH_PERIOD));
  await send("follow");
}

// Starts the page, and ties its parts to the server's replies.

import { byId, canvas, fit, showView, update, zoom } from "./canvas.js";
import { edit, listen, mode } from "./gestures.js";
import { toggle } from "./live.js";
import { listenForOffers } from "./offers.js";
import { showPalette } from "./palette.js";
import { html, notify, showCheck, showLanguage } from "./panels.js";
import { onNotice, onOpen, onReply, send, upload } from "./server.js";

const WATCH_PERIOD = 400;
let fileName = "drawing.svg";

onNotice(notify);
onReply(({ pieces, whole, check, language, history, file, notice, result }) => {
  update(pieces, whole);
  if (language) showLanguage(language);
  if (language) showPalette(language.tools);
  if (check) showCheck(check);
  if (notice ?? result?.remark ?? file.fault) notify(notice ?? result?.remark ?? file.fault);
  byId("undo").toggleAttribute("disabled", !history.undo);
  byId("redo").toggleAttribute("disabled", !history.redo);
  fileName = file.name?.replace(/(\.\w+)?$/, ".svg") ?? fileName;
  byId("name").textContent = `${file.name ?? "untitled"}${history.unsaved ? " (not saved)" : ""}`;
  document.title = `${byId("name").textContent} – diagrammar`;
  mode.isReadOnly = file.watching;
  document.body.classList.toggle("watching", file.watching);
});
onOpen(() => fit());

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
  if (file) await upload(file);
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
language.onchange = format.onchange = () => send("choose", { grammar: language.value, format: format.value });
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  void open(event.dataTransfer?.files[0]);
});
new ResizeObserver(showView).observe(canvas);
listen();
listenForOffers();

await send("state");
while (mode.isReadOnly) {
  await new Promise((resolve) => setTimeout(resolve, WATCH_PERIOD));
  await send("follow");
}

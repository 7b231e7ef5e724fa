// Takes the result away: the code in any format, the report and the drawing.

import { byId } from "./canvas.js";
import { html, notify } from "./panels.js";
import { fetchFile, onReply } from "./server.js";

/** How long the browser may take to begin a download, in milliseconds. */
const DOWNLOAD_TIME = 60000;

const shownFormat = () => /** @type {HTMLSelectElement} */ (byId("format")).value;

/** @param {{what?: string, format?: string}} subject */
async function download(subject) {
  byId("downloads").hidePopover();
  const file = await fetchFile(subject);
  if (!file) return;
  const href = URL.createObjectURL(file);
  html("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_TIME);
}

/** It asks the server, as the code that is shown may be provisional. */
async function copy() {
  const file = await fetchFile({ format: shownFormat() });
  if (!file) return;
  try {
    await navigator.clipboard.writeText(await file.text());
    notify(file.name.includes(".partial.") ? "Copied the code. It lacks the networks that have faults." : "Copied the code.");
  } catch {
    notify("The browser does not allow that. Click into the code, and press Ctrl+A and Ctrl+C.");
  }
}

/** @param {string[]} formats */
function fillMenu(formats) {
  /** @type {(title: string, subject: {what?: string, format?: string}) => HTMLElement} */
  const item = (title, subject) => html("button", { onclick: () => download(subject) }, title);
  byId("downloads").replaceChildren(
    ...formats.map((format) => item(`Code as ${format}`, { format })),
    ...(formats.includes("scl") ? [item("PLC tags for the SCL", { what: "tags" })] : []),
    html("hr", {}),
    item("Report", { what: "report" }),
    item("Drawing", { what: "drawing" }),
  );
}

export function listenForResults() {
  byId("copy").onclick = copy;
  onReply(({ language }) => language && fillMenu(language.downloads));
}

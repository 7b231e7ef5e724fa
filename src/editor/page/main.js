// Starts the page, and ties its parts to the server's replies.

import { byId, canvas, showView, tag, update, zoom } from "./canvas.js";
import { listenToCode, showCode } from "./code.js";
import { listenForDevices } from "./devices.js";
import { listenToFaults, showFaults } from "./faults.js";
import { listenForFiles } from "./files.js";
import { edit, listen } from "./gestures.js";
import { listenForKeys } from "./keys.js";
import { toggle } from "./live.js";
import { listenForMends } from "./mending.js";
import { listenForOffers } from "./offers.js";
import { listenToOutline, showOutline } from "./outline.js";
import { fitView, hasPages, listenForPages, showStart } from "./pages.js";
import { showPalette } from "./palette.js";
import { notify, showLanguage } from "./panels.js";
import { listenForResults } from "./results.js";
import { follow, onNotice, onOpen, onReply, send } from "./server.js";
import { listenForBloqqi } from "./types.js";

/** @import {Check, Findings, Reply} from "./server.js" */

/** After this many milliseconds without an edit, the whole document is read, if only a part was. */
const PAUSE = 300;
/** What the last reading of the whole has given.
 * @type {Findings | undefined} */
let findings;
let isProvisional = false;
let pause = 0;

async function catchUp() {
  await send("catch-up");
  catchUpSoon();
}

function catchUpSoon() {
  clearTimeout(pause);
  if (isProvisional) pause = setTimeout(catchUp, PAUSE);
}

/** @param {Check} check */
function showCheck(check) {
  tag(check.sound, "sound", true);
  tag(check.idle, "sound", false);
  isProvisional = check.provisional;
  document.body.classList.toggle("provisional", isProvisional && hasPages());
  catchUpSoon();
  if (check.faults) showOutline((findings = /** @type {Findings} */ (check)));
  if (!findings) return;
  showCode(findings, check.pending);
  showFaults(findings, check.pending, isProvisional && hasPages());
}

/** @param {Reply} reply */
function showReply({ check, language, history, notice, result }) {
  if (language) {
    showLanguage(language);
    showPalette(language.tools);
  }
  if (check) showCheck(check);
  if (notice ?? result?.remark) notify(notice ?? result.remark);
  byId("undo").toggleAttribute("disabled", !history.undo);
  byId("redo").toggleAttribute("disabled", !history.redo);
}

function listenToHeader() {
  const buttons = {
    undo: () => edit("undo"),
    redo: () => edit("redo"),
    tidy: () => edit("tidy"),
    smaller: () => zoom(0.8),
    larger: () => zoom(1.25),
    fit: () => fitView(),
    run: toggle,
  };
  for (const [id, action] of Object.entries(buttons)) byId(id).addEventListener("click", () => void action());
  /** @type {[HTMLSelectElement, HTMLSelectElement]} */
  const [language, format] = [byId("language"), byId("format")];
  language.onchange = format.onchange = () => send("choose", { grammar: language.value, format: format.value });
}

/**
 * The keys that are pressed in a panel do not act on the drawing, but for undo and redo.
 * @param {KeyboardEvent} event
 */
function keepKey(event) {
  const isOfHistory = (event.ctrlKey || event.metaKey) && /^[yz]$/i.test(event.key);
  if (!isOfHistory) event.stopPropagation();
}

onNotice(notify);
onReply(({ pieces, whole }) => update(pieces, whole));
listenForPages();
onReply(showReply);
onOpen(showStart);
listenToHeader();
listenForDevices();
listenForFiles();
listenForMends();
listenForOffers();
listenForBloqqi();
listenForResults();
listenToCode();
listenToFaults();
listenToOutline();
listen();
listenForKeys();
for (const panel of document.querySelectorAll("aside, #outline")) /** @type {HTMLElement} */ (panel).onkeydown = keepKey;
new ResizeObserver(showView).observe(canvas);

await send("state");
await follow();

// For a template: the choice of a device, and the frames that are switched off for it.

import { box, byId } from "./canvas.js";
import { html } from "./panels.js";
import { onReply, send } from "./server.js";

/** @import {Reply} from "./server.js" */

/** @type {HTMLSelectElement} */
const list = byId("device");
let isTemplate = false;

/** @param {Reply} reply */
function showDevices({ devices, check }) {
  if (devices) {
    list.replaceChildren(...devices.tags.map((tag) => html("option", { value: tag }, tag)));
    list.selectedIndex = devices.chosen;
  }
  if (check?.switchedOff !== undefined) {
    isTemplate = check.switchedOff !== null;
    byId("switched-off").replaceChildren(...(check.switchedOff ?? []).map((frame) => box(frame, 0, "off")));
  }
  byId("devices").hidden = !isTemplate || list.length === 0;
}

export function listenForDevices() {
  onReply(showDevices);
  list.onchange = () => send("choose device", { tag: list.value });
}

// Editing symbols with the mouse and with the keys, and running them.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";

import { Desk, launch } from "./desk.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

const MOTOR = readFileSync("fixtures/motor.svg", "utf8");
const SEAL_IN = "LD Start OR Motor ANDN Stop ST Motor";

async function motor(t, svg = MOTOR) {
  const desk = new Desk(t, browser, { "motor.svg": svg });
  await desk.open("motor.svg");
  return desk;
}

async function keys(desk, ...all) {
  for (const key of all) await desk.key(key);
}

/** Whether any two texts of the drawing are printed on each other. */
const overprints = (desk) =>
  desk.page.locator("#pieces text").evaluateAll((texts) => {
    const boxes = texts.map((text) => text.getBBox());
    const meet = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && Math.abs(a.y - b.y) < 0.6 * a.height;
    return boxes.some((a, number) => boxes.slice(0, number).some((b) => meet(a, b)));
  });

test("a symbol moves, is copied and is deleted whole, and cuts or replaces what it lands on", async (t) => {
  const desk = await motor(t);
  await desk.drag([190, 50], [190, 20]);
  assert.equal(await desk.label("Stop").getAttribute("y"), "3");
  await desk.shows(SEAL_IN);
  await desk.drag([230, 215], [250, 235]);
  await desk.shows("T#5s");

  await desk.click(190, 20);
  await desk.key("Control+c");
  await desk.page.mouse.move(...(await desk.onScreen(125, 195)));
  await desk.key("Control+v");
  await desk.shows("LD Motor ANDN Stop ST Delay.IN");
  await desk.drag([125, 195], [300, 50]);
  await desk.shows("ANDN Stop ANDN Stop ST Motor LD Motor ST Delay.IN");
  await desk.picture("moved");
  await desk.key("Delete");
  await desk.shows(SEAL_IN);

  await desk.place("Closed contact", 75, 105);
  await desk.key("Escape");
  await desk.shows("LD Start ORN Motor ANDN Stop");
  await desk.drag([75, 105], [75, 195]);
  await desk.page.locator("#faults").getByText("shorts").waitFor();
  await desk.key("Control+z");
  await desk.shows("LD Start ORN Motor ANDN Stop");
});

test("kinds and names are changed in place, and names do not overprint", async (t) => {
  const desk = await motor(t);
  const { page } = desk;
  await desk.label("Start").click();
  await desk.press("Change kind");
  assert.deepEqual(await page.getByRole("menuitem").allTextContents(), ["Contact", "Closed contact", "Rising edge", "Falling edge"]);
  await page.getByRole("menuitem", { name: "Closed contact" }).click();
  await desk.shows("LDN Start OR Motor");
  await desk.label("Delay").click();
  await desk.key("k");
  await page.getByRole("menuitem", { name: "Off delay" }).click();
  await desk.shows("Delay : TOF");
  await desk.shows("T#5s");

  await desk.label("Stop").dblclick();
  await desk.type("");
  await desk.page.locator("#faults").getByText("this contact has no name").waitFor();
  await desk.key("F2");
  await desk.type("Halt");
  await desk.shows("ANDN Halt");

  await desk.press("Insert in series");
  await desk.type("Guard_Closed");
  await desk.label("Halt").dblclick();
  await desk.type("Stop_Button_Of_The_Panel");
  await desk.shows("ANDN Stop_Button_Of_The_Panel AND Guard_Closed ST Motor");
  await desk.picture("renamed");
  assert.equal(await overprints(desk), false);
});

test("a comment grows with its text and by hand, and notes outlive a new layout", async (t) => {
  const notes = '<text x="6" y="54">1</text><text x="6" y="199">2</text><text x="290" y="125">Starts the pump a little later</text></svg>';
  const desk = await motor(t, MOTOR.replace("</svg>", notes));
  await desk.label("Pump").click();
  await desk.press("Add a rung");
  await desk.type("Pump");
  await desk.shows("LD Pump ST Out1");
  const level = async (text) => Number(await desk.label(text).getAttribute("y"));
  const [start, note, delay] = [await level("Start"), await level("Starts the pump a little later"), await level("Delay")];
  assert.ok(start < note && note < delay);
  assert.ok(Math.abs((await level("1")) - start) < 40 && Math.abs((await level("2")) - delay) < 60);
  await desk.picture("notes");

  const comment = "This comment has just forty-one letters...";
  await keys(desk, "-", "-");
  await desk.place("Comment", 60, -60, comment);
  await desk.shows(comment);
  const width = async () => (await desk.page.locator("#pieces .selected .stroke").boundingBox()).width;
  const grown = await width();
  await desk.page.locator("#corner").hover();
  await desk.page.mouse.down();
  await desk.page.mouse.move(...(await desk.onScreen(420, -30)), { steps: 2 });
  await desk.page.mouse.up();
  await desk.settle();
  assert.ok((await width()) > grown + 20);
  await desk.shows(comment);
});

test("a copy of a rung hangs on the rails, between the others or after them", async (t) => {
  const desk = await motor(t);
  await desk.label("Stop").click();
  await keys(desk, "a", "Control+c", "Control+d");
  await desk.shows(`${SEAL_IN} ${SEAL_IN} LD Motor ST Delay.IN`);
  await desk.press("Fit");
  await desk.label("Pump").hover();
  await desk.key("Control+v");
  await desk.shows(`ST Pump ${SEAL_IN}`);
  await desk.picture("rungs");
});

test("a rung is drawn, changed and run with the keys alone", async (t) => {
  const desk = new Desk(t, browser);
  const page = await desk.open();
  const typed = async (text) => {
    await page.locator("#label").waitFor();
    await page.keyboard.type(text);
    await desk.key("Enter");
  };
  await desk.key("r");
  await page.locator("#notice").getByText("Nothing is drawn yet").waitFor();

  // The palette has Select, Wire and Text, and then Rung, Rail and Contact.
  const pick = (number) => keys(desk, "p", ...Array(number).fill("ArrowDown"), "Enter");
  await pick(3);
  await keys(desk, ...Array(4).fill("Shift+ArrowRight"), "Enter");
  await typed("Start");
  await pick(5);
  await desk.key("Enter");
  await typed("Stop");
  await keys(desk, "k", "ArrowDown", "Enter");
  await keys(desk, "Control+ArrowRight", "F2");
  await typed("Motor");
  await desk.shows("LD Start ANDN Stop ST Motor");

  await keys(desk, "n", "w", "Shift+ArrowRight", "Enter", "Shift+ArrowDown", "ArrowUp", "Shift+Enter", "Control+ArrowLeft", "Enter", "Escape");
  await desk.picture("keys");
  await pick(5);
  await keys(desk, "Shift+ArrowRight", "Enter");
  await typed("Motor");
  await desk.shows(SEAL_IN);

  // It passes over the rung above, and one undo takes all of the way back.
  await keys(desk, ...Array(7).fill("ArrowUp"), "Control+z");
  await desk.shows(SEAL_IN);

  await desk.key("r");
  await page.locator("#flow[d]").waitFor({ state: "attached" });
  for (const key of ["ArrowRight", "Space", "Space"]) await page.keyboard.press(key);
  await page.waitForFunction(() => document.querySelectorAll("#values rect").length === 2);
});

test("a wire is drawn by two clicks, and a name that is written above a symbol becomes part of it", async (t) => {
  const desk = await motor(t, MOTOR.replace("M197 50H337", "").replace('<text x="190" y="33">Stop</text>', ""));
  await desk.press("Wire");
  for (const format of ["st", "il"]) await desk.page.getByLabel("Format").selectOption(format);
  await desk.click(200, 50);
  await desk.click(340, 50);
  await desk.press("Text");
  await desk.click(190, 28);
  await desk.type("Stop");
  await desk.shows(SEAL_IN);
  await desk.press("Select");
  await desk.drag([190, 50], [260, 50]);
  assert.equal(Math.round(await desk.label("Stop").getAttribute("x")), 260);
  await desk.shows(SEAL_IN);

  await desk.key("F2");
  await desk.page.locator("#label").fill("Halt");
  await desk.key("Control+s");
  await desk.page.getByRole("dialog").getByText("another tool").waitFor();
  await desk.shows("ANDN Halt");
});

test("a run loses no click, keeps real time, and starts anew after a reload", async (t) => {
  const desk = await motor(t, MOTOR.replace("T#5s", "T#1s"));
  const { page } = desk;
  const lit = (count) => page.waitForFunction((count) => document.querySelectorAll("#values rect").length === count, count);
  await page.locator("#run").click();
  await page.locator("#values text").waitFor();
  assert.ok(await page.getByRole("button", { name: "Coil", exact: true }).isDisabled());
  await page.mouse.dblclick(...(await desk.onScreen(75, 50)));
  await lit(3);

  // While the page asks for nothing, as in a hidden tab, the timer runs out.
  let held;
  const hold = async (route) => {
    if (!held && route.request().postDataJSON().do === "scan") {
      held = route.request();
      await page.waitForTimeout(1100);
    }
    await route.continue();
  };
  const answered = page.waitForResponse((response) => response.request() === held);
  await page.route("**/command", hold);
  const { values } = (await (await answered).json()).result;
  await page.unrouteAll({ behavior: "wait" });
  assert.equal(values.find(({ name }) => name === "Pump").value, "true");

  await page.reload();
  await page.locator("#run").click();
  await page.locator("#values text").waitFor();
  await lit(0);
});

const ROCKWELL = `<svg xmlns="http://www.w3.org/2000/svg" font-size="12">
<path fill="none" stroke="black" d="M20 20V110M20 50H70M70 40v20M84 40v20M84 50H140M165 32H140V96H290V32H200M290 50H353M359 40q-12 10 0 20M371 40q12 10 0 20"/>
<text x="58" y="33">B3:0/1</text><text x="170" y="36">GRT</text><text x="348" y="33">O:0/1</text>
<text x="150" y="56">Source A</text><text x="250" y="56">N7:0</text><text x="150" y="82">Source B</text><text x="262" y="82">5</text></svg>`;

test("the power is followed through a Rockwell comparison", async (t) => {
  const desk = await motor(t, ROCKWELL);
  const { page } = desk;
  const reaches = (x) => page.locator(`#flow[d*="${x} "]`).waitFor({ state: "attached" });
  await page.locator("#run").click();
  await reaches(70);
  await page.mouse.click(...(await desk.onScreen(77, 50)));
  await reaches(140);
  assert.doesNotMatch(await page.locator("#flow").getAttribute("d"), /353 /);
  await page.mouse.click(...(await desk.onScreen(215, 64)));
  await page.locator("#label").fill("7");
  await page.keyboard.press("Enter");
  await reaches(353);
  await desk.picture("rockwell");
});

test("a chart of steps is drawn from its palette, and run", async (t) => {
  const desk = new Desk(t, browser);
  const page = await desk.open("--grammar", "sfc", "--to", "st");
  await desk.place("Chart", 100, 20, "Idle");
  await desk.place("Step", 100, 240, "Drain");
  await desk.place("Transition", 100, 280, "Empty");
  await desk.place("Action", 140, 240, "Drain_Valve_Of_The_Tank");
  await desk.shows("Drain_to_Idle := Drain_X AND Empty;");
  await desk.shows("Drain_Valve_Of_The_Tank := Drain_X;");
  assert.equal(await overprints(desk), false);
  await page.locator("#run").click();
  await page.locator("#values rect").waitFor();
  for (const name of ["Go1", "Go2"]) await desk.label(name).click();
  await page.waitForFunction(() => document.querySelectorAll("#values rect").length === 4);
  await desk.picture("chart");
});

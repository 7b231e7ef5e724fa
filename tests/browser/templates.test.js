// A template in the editor, with a row of its sheet.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { after, before, test } from "node:test";

import { Desk, launch } from "./desk.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

const FILES = Object.fromEntries(["motor.svg", "devices.csv"].map((name) => [name, readFileSync(`fixtures/templates/${name}`, "utf8")]));
const showsCode = (page, part) => page.locator("#code").getByText(part).first().waitFor();

test("a template shows and runs the chosen row, and saves its formulas", async (t) => {
  const desk = new Desk(t, browser, FILES);
  const page = await desk.open("motor.svg", "--sheet", "devices.csv");
  const device = page.getByLabel("Device");
  assert.deepEqual(await device.locator("option").allInnerTexts(), ["P101", "P102", "F201"]);
  await showsCode(page, "AND Tank_Not_Empty");
  assert.equal(await page.locator("#switched-off rect").count(), 0);

  await device.selectOption("F201");
  await showsCode(page, "PROGRAM F201");
  assert.doesNotMatch(await page.locator("#code").innerText(), /Tank_Not_Empty/);
  assert.equal(await page.locator("#switched-off rect").count(), 1);

  await desk.press("Run");
  await page.locator("#flow[d]").waitFor({ state: "attached" });
  const { x, y, width, height } = await desk.label("${TAG}_Start").boundingBox();
  await page.mouse.click(x + width / 2, y + 2 * height);
  await page.waitForFunction(() => document.querySelectorAll("#values rect").length >= 3);
  await desk.picture("template");
  await page.locator("#run").click();

  await desk.rename("${TAG}_Stop", "${TAG}_Halt");
  await showsCode(page, "NOT F201_Halt");
  await desk.press("Tidy");
  assert.match(await page.locator("#notice").innerText(), /template/);
  await desk.key("Control+s");
  await desk.answer("Replace");
  await desk.picture("template-saved");
  writeFileSync(desk.path("motors.csv"), FILES["devices.csv"].replace(/^V.*\n/gm, "").replaceAll("V101", ""));
  assert.equal(desk.run("expand", "motor.svg", "--sheet", "motors.csv", "-o", "plant").status, 0);
  assert.match(desk.read("plant/P102.st"), /NOT P102_Halt AND Tank_Not_Empty/);

  writeFileSync(desk.path("devices.csv"), FILES["devices.csv"].replace("%QX0.2,,", "%QX0.2,,soon"));
  await page.locator("#faults").getByText("soon").waitFor();
  assert.equal(await device.inputValue(), "F201");
});

test("a template without a sheet is checked as the command checks it", async (t) => {
  const desk = new Desk(t, browser, FILES);
  const page = await desk.open("motor.svg");
  assert.match(await page.locator("#advice").innerText(), /no faults.*--sheet/);
  await desk.rename("${TAG}_Stop", "${TAG + }");
  await page.locator("#marks .error").waitFor();
  assert.match(await page.locator("#faults").innerText(), /expected/);
});

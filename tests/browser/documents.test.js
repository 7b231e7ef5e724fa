// No work is lost or overwritten, and the editor reads a file as the command does.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { after, before, test } from "node:test";

import { Desk, launch } from "./desk.js";
import { FRAME, SCAN, heading, pdf, rung } from "./pdf.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

const fixture = (name) => readFileSync(`fixtures/${name}`);
const MOTOR = String(fixture("motor.svg"));

test("another file is opened only when the work is saved or given up, and is never saved over the first", async (t) => {
  const desk = new Desk(t, browser, { "mine.svg": MOTOR });
  const page = await desk.open("mine.svg");
  await desk.rename("Stop", "Halt");
  await desk.drop("chart.svg", fixture("collatz.svg"));
  await desk.answer("Cancel");
  await desk.shows("ANDN Halt");

  await desk.drop("chart.svg", fixture("collatz.svg"));
  await desk.answer("Discard them");
  await desk.shows("WHILE");
  assert.ok(await page.locator("#undo").isDisabled());
  await desk.key("Control+s");
  await page.getByLabel("Name, in").fill("mine.svg");
  await desk.answer("Save");
  await page.getByText("mine.svg is there already").waitFor();
  await desk.answer("Save as…");
  await desk.answer("Save");
  await page.getByText("Saved chart.svg.").waitFor();
  assert.equal(desk.read("mine.svg"), MOTOR);
  assert.equal(desk.read("chart.svg"), String(fixture("collatz.svg")));
});

test("a file that the editor has not written is replaced only if the user agrees, and a copy is kept", async (t) => {
  const desk = new Desk(t, browser, { "motor.svg": MOTOR });
  const page = await desk.open("motor.svg");
  await desk.key("Control+s");
  assert.equal(desk.read("motor.svg"), MOTOR);

  // The name box is still open.
  await desk.label("Stop").dblclick();
  await page.locator("#label").fill("Halt");
  await desk.key("Control+s");
  await page.getByText("was made in another tool").waitFor();
  await desk.answer("Replace");
  assert.equal(desk.read("motor.svg.1.bak"), MOTOR);
  assert.match(desk.run("translate", "motor.svg").stdout, /ANDN Halt/);

  const theirs = MOTOR.replace(">Stop<", ">Theirs<");
  writeFileSync(desk.path("motor.svg"), theirs);
  await desk.rename("Halt", "Mine");
  await page.locator("#banner", { hasText: "has changed on disk" }).waitFor();
  await desk.key("Control+s");
  await desk.answer("Cancel");
  assert.equal(desk.read("motor.svg"), theirs);
  await desk.press("Load that version");
  await desk.answer("Discard them");
  await desk.shows("ANDN Theirs");
});

test("--watch shows that a file is gone or broken, keeps the format and follows the language", async (t) => {
  const desk = new Desk(t, browser, { "motor.svg": MOTOR });
  const page = await desk.open("--watch", "--to", "st", "motor.svg");
  await desk.label("Stop").click();
  await desk.key("Delete");
  await page.getByText("only follows the file").waitFor();
  rmSync(desk.path("motor.svg"));
  await page.locator("#faults", { hasText: "cannot read motor.svg" }).waitFor();
  assert.equal(await page.locator("#code").innerText(), "");
  writeFileSync(desk.path("motor.svg"), MOTOR.slice(0, 300));
  await page.locator("#faults", { hasText: "XML" }).waitFor();
  assert.equal(await page.locator("#verdict").innerText(), "1 error");

  await page.getByLabel("Format").selectOption("scl");
  writeFileSync(desk.path("motor.svg"), fixture("latch.svg"));
  await desk.shows("FUNCTION_BLOCK");
  assert.deepEqual(await desk.code(), desk.run("translate", "--to", "scl", "motor.svg").stdout);
  assert.equal(await page.getByLabel("Format").inputValue(), "scl");
  assert.notEqual(await page.getByLabel("Language").inputValue(), "ladder");
});

test("unsaved work outlives the command, also on one page of a long PDF", async (t) => {
  const pages = [1, 2, 3, 4, 5, 6].map((number) => [rung(`In${number}`, `Out${number}`)]);
  const desk = new Desk(t, browser, { "long.pdf": pdf(pages) });
  let page = await desk.open("long.pdf");
  assert.equal(await desk.label("In5").count(), 0);
  await page.locator("#page-number").fill("5");
  await desk.key("Enter");
  const answered = page.waitForResponse((response) => response.request().postData()?.includes('"rename"'));
  await desk.rename("In5", "Mended");
  const { check } = await (await answered).json();
  assert.match(JSON.stringify(check.pending.code), /LD Mended/);
  await desk.shows("Mended : BOOL");
  await desk.crash();

  // What a later release has left is not touched.
  mkdirSync(desk.path(".state/unsaved/later"));
  writeFileSync(desk.path(".state/unsaved/later/work.json"), '{"format": 2}');
  page = await desk.open("long.pdf");
  await desk.press("Restore");
  await desk.shows("LD Mended ST Out5");
  assert.match(await page.title(), /^long.pdf \(not saved\)/);
  await desk.key("Control+s");
  await desk.answer("Save");
  assert.equal(desk.run("translate", "long.svg").stdout, await desk.code());
  assert.deepEqual(readdirSync(desk.path(".state/unsaved")), ["later"]);
});

test("a PDF with a frame, a heading and a scan reads as in the command, and so does its download", async (t) => {
  const desk = new Desk(t, browser, { "plant.pdf": pdf([[FRAME, rung("A", "Y"), heading("Tags")], [SCAN], [FRAME, rung("B", "Z")]]) });
  const page = await desk.open("plant.pdf");
  assert.equal(await page.locator("#verdict").innerText(), "1 error");
  assert.match(await page.locator("#faults").innerText(), /page 2 · bitmap/);
  const print = await page.request.get(page.url() + (await page.locator("#papers .in-print image").first().getAttribute("href")));
  assert.match(await print.text(), /fill="#737373"/);
  assert.equal(await page.locator('#pieces [stroke="#737373"], #pieces .fill[fill="#dcdcdc"]').count(), 1);

  const saved = await desk.download("Drawing");
  assert.match(desk.run("check", saved).stderr, /error\[bitmap\].*\n.*page 2/);
  const expected = desk.run("translate", "--pages", "1,3", "plant.pdf").stdout;
  assert.match(expected, /ST Z/);
  assert.equal(desk.run("translate", "--pages", "1,3", saved).stdout, expected);
  await desk.open("--pages", "1,3", "plant.pdf");
  assert.equal(await desk.code(), expected);
});

test("a printout is mended into its corrections file, and the results are taken away", async (t) => {
  const desk = new Desk(t, browser, { "mixer.pdf": fixture("mixer.pdf") });
  const page = await desk.open("mixer.pdf");
  assert.equal(await desk.code(), desk.run("translate", "--partial", "mixer.pdf").stdout);
  await page.getByRole("button", { name: "Network 4, page 1, has errors" }).waitFor();
  // Symbols on coloured ground are still names once the page is made of pieces.
  assert.equal(desk.run("translate", "--partial", await desk.download("Drawing")).stdout, await desk.code());
  await desk.key("F8");
  assert.equal(await page.locator("#spotlight rect").count(), 2);
  assert.match(await page.locator("#faults .current").innerText(), /page 1, network 4 of LAD 2/);
  await desk.picture("printout");

  await desk.press("Correct…");
  const logic = page.getByLabel("Logic");
  await page.getByLabel("Reason").fill("Checked in the cabinet");
  await logic.fill((await logic.inputValue()).replace("I:0)", "Nonsense"));
  await desk.answer("Keep");
  await page.locator(".refusal:not(:empty)").waitFor();
  await logic.fill((await logic.inputValue()).replace("Nonsense", "I:0/3)"));
  await desk.answer("Keep");
  await page.locator("#verdict", { hasText: "No errors" }).waitFor();

  await desk.rename("TT", "DN");
  await desk.press("Keep as correction");
  await page.getByLabel("Reason").fill("The agitator was rewired");
  await desk.answer("Keep");
  await desk.shows("The agitator was rewired");
  assert.equal(await page.locator("#name").innerText(), "mixer.pdf");
  assert.deepEqual(readFileSync(desk.path("mixer.pdf")), fixture("mixer.pdf"));

  const flags = ["--corrections", "mixer.corrections.toml", "mixer.pdf"];
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await desk.press("Copy");
  await page.getByText("Copied the code.").waitFor();
  assert.equal(await page.evaluate(() => navigator.clipboard.readText()), desk.run("translate", ...flags).stdout);
  assert.equal(desk.read(await desk.download("Code as st")), desk.run("translate", "--to", "st", ...flags).stdout);
  assert.equal(desk.read(await desk.download("Report")), desk.run("report", ...flags).stdout);
  await page.locator("#code").focus();
  await desk.key("Control+a");
  assert.match(await page.evaluate(() => String(window.getSelection())), /^[^]*END_PROGRAM\s*$/);
  assert.equal(await page.locator("#pieces .selected").count(), 0);
});

test("every message is counted and can be reached by keys, and ink without a role stands out", async (t) => {
  const broken = Array.from({ length: 205 }, (_, number) => `|  A${number}\n+--| |----( )\n|\n`).join("");
  const blot = MOTOR.replace("</g>", '<path d="M240 42l12 16h-12z"/></g>');
  const desk = new Desk(t, browser, { "many.txt": broken });
  const page = await desk.open("many.txt");
  assert.equal(await page.locator("#verdict").innerText(), "205 errors");
  await desk.key("Shift+F8");
  assert.match(await page.locator("#faults .current").innerText(), /line 614/);
  await page.locator("#faults .message").first().press("Enter");
  await desk.key("ArrowDown");
  assert.match(await page.locator("#faults .current").innerText(), /line 5\b/);

  await desk.drop("blot.svg", blot);
  await page.locator("#unread path").first().waitFor({ state: "attached" });
});

test("an empty or half-drawn page gets advice, and keeps its language", async (t) => {
  const desk = new Desk(t, browser);
  const refused = desk.run("edit", "--no-browser", "nowhere/new.svg");
  assert.deepEqual([refused.status, refused.stderr], [2, "error: cannot make nowhere/new.svg: there is no folder nowhere\n"]);

  let page = await desk.open("new.svg");
  await desk.press("Run");
  await page.locator("#notice", { hasText: "Nothing is drawn yet" }).waitFor();
  await desk.place("Rail", 0, 0);
  assert.match(await page.locator("aside").innerText(), /This is no program yet: there is no contact, coil or block\./);
  assert.equal(await page.locator("#faults li").count(), 0);
  await desk.key("Control+s");
  await page.getByText("Saved new.svg.").waitFor();

  // A box without its rung looks more like a block diagram.
  const box = MOTOR.replace(/<path d="M15 .*\n/g, "").replace(/<path d="M343.*\n/, "").replace(/M343 185.*405/, "");
  writeFileSync(desk.path("half.svg"), box.replace("<svg ", `<svg ${/data-\S+="ladder"/.exec(desk.read("new.svg"))} `));
  assert.equal(desk.run("check", "half.svg").stderr, desk.run("check", "--grammar", "fbd", "half.svg").stderr);
  page = await desk.open("half.svg");
  assert.equal(await page.getByLabel("Language").inputValue(), "ladder");
});

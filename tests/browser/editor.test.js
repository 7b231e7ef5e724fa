import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { after, before, test } from "node:test";

import { COMMAND, Desk, launch } from "./desk.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

const fixture = (name) => readFileSync(`fixtures/${name}`, "utf8");
const SEAL_IN = "LD Start OR Motor ANDN Stop ST Motor";

test("a seal-in rung is drawn, broken, mended, run, saved and opened again", async (t) => {
  const desk = new Desk(t, browser);
  const page = await desk.open("new.svg");
  await desk.place("Rail", 0, 0);
  await desk.press("Wire");
  for (const [from, to] of [[[0, 0], [400, 0]], [[0, 60], [160, 60]], [[160, 60], [160, 0]]]) await desk.drag(from, to);
  await desk.place("Contact", 80, 0, "Start");
  await desk.place("Contact", 80, 60, "Motor");
  await desk.place("Closed contact", 240, 0, "Stop");
  await desk.place("Coil", 370, 0, "Motor");
  await desk.shows(SEAL_IN);
  assert.ok((await page.locator("#pieces .sound").count()) >= 8);

  await desk.click(305, 0);
  await desk.key("Delete");
  await page.locator("#marks .error").waitFor();
  assert.match(await page.locator("#faults").innerText(), /the wire is broken here/);
  assert.match(await page.locator("#code").innerText(), /GAP: something is NOT TRANSLATED/);
  await desk.picture("broken");
  await page.reload();
  await page.locator("#marks .error").waitFor();
  await desk.key("Control+z");
  await desk.shows(SEAL_IN);

  await desk.press("Run");
  const coil = page.locator('#values rect[x="356"]');
  await page.locator("#flow[d]").waitFor({ state: "attached" });
  assert.equal(await coil.count(), 0);
  await desk.click(80, 0);
  await coil.waitFor();
  await desk.click(80, 0);
  await page.waitForFunction(() => document.querySelectorAll("#values rect").length === 2);
  assert.match(await page.locator("#flow").getAttribute("d"), /M247 0L359 0/);
  await desk.click(240, 0);
  await coil.waitFor({ state: "detached" });
  await desk.press("Run");

  await desk.key("Control+s");
  await page.getByText("Saved new.svg.").waitFor();
  assert.match(String(execFileSync(COMMAND, ["translate", desk.path("new.svg")])).replace(/\s+/g, " "), new RegExp(SEAL_IN));
  await desk.open("new.svg");
  await desk.shows(SEAL_IN);
});

test("symbols are moved with their wires, renamed, selected together and copied", async (t) => {
  const desk = new Desk(t, browser);
  const page = await desk.open();
  await desk.place("Rung", 200, 0, "A");
  await desk.shows("LD A ST Out1");
  await desk.label("Out1").dblclick();
  await desk.type("Y");
  await desk.shows("LD A ST Y");
  await desk.drag([40, 0], [140, 30]);
  assert.equal(await desk.label("A").getAttribute("x"), "140");
  await desk.shows("LD A ST Y");
  await desk.drag([-20, -60], [490, 80]);
  await desk.key("Control+d");
  await desk.shows("LD A ST Y LD A ST Y");
  await desk.key("Control+z");
  await desk.key("Control+y");
  assert.match(await page.locator("#faults").innerText(), /has a coil already/);
  const width = async () => (await desk.label("A").boundingBox()).width;
  const usual = await width();
  await desk.key("+");
  assert.ok((await width()) > 1.2 * usual);
});

test("a ladder is extended by its syntax, and its code and ink light each other", async (t) => {
  const desk = new Desk(t, browser, { "motor.svg": fixture("motor.svg") });
  const page = await desk.open("motor.svg");
  await desk.label("Stop").click();
  await desk.press("Insert in series");
  await desk.type("Guard");
  await desk.shows("ANDN Stop AND Guard ST Motor");
  await desk.label("Start").click();
  await desk.press("Add a branch");
  await desk.type("Remote");
  await desk.shows("LD Start OR Remote OR Motor");
  await desk.label("Pump").click();
  await desk.press("Add a rung");
  await desk.type("Pump");
  await desk.shows("ST Pump LD Pump ST Out1");
  await desk.press("Fit");

  // The line is clicked while the offers for the selection are still to come.
  const offered = page.waitForResponse((response) => response.request().postData()?.includes('"offers"'));
  await page.locator("#code div", { hasText: "LD Motor" }).evaluate((line) => {
    document.getElementById("canvas").dispatchEvent(new window.Event("selection"));
    line.click();
  });
  await offered;
  await desk.settle();
  assert.deepEqual(await page.locator("#pieces .linked text").allTextContents(), ["Motor"]);
  await desk.label("Guard").click();
  await page.locator("#code .linked", { hasText: "AND Guard" }).waitFor();
  await desk.press("Run");
  await page.locator("#values text").waitFor();
  for (const name of ["Guard", "Start"]) await desk.label(name).click();
  await page.waitForFunction(() => document.querySelectorAll("#values rect").length === 5);
  await desk.picture("ladder");
});

test("a step is inserted into a flowchart, and the chart is tidied", async (t) => {
  const desk = new Desk(t, browser, { "chart.svg": fixture("collatz.svg") });
  const page = await desk.open("chart.svg");
  const code = await page.locator("#code").innerText();
  const step = page.locator("#pieces text", { hasText: ":=" }).first();
  const [text, place] = [await step.textContent(), await step.boundingBox()];
  await desk.press("Tidy");
  assert.notDeepEqual(await desk.label(text).boundingBox(), place);
  assert.equal(await page.locator("#code").innerText(), code);
  await desk.press("Fit");
  await desk.label(text).click();
  await desk.press("Insert a step");
  await desk.type("extra := 7");
  await desk.shows("extra := 7;");
  await desk.press("Insert a loop");
  await desk.type("extra < 9");
  await desk.press("Tidy");
  await desk.shows("extra := 7; WHILE extra < 9 DO");
  await desk.press("Fit");
  await desk.picture("flowchart");
});

test("a drawing that is dropped in shows its faults, and none of it runs", async (t) => {
  const desk = new Desk(t, browser);
  const page = await desk.open();
  const script = '<script>document.title = "ran"</script><text x="9" y="9" onclick="document.title = 1">&lt;img src=x onerror=alert(1)&gt;</text></svg>';
  await desk.drop("dropped.svg", fixture("jump.svg").replace("</svg>", script));
  await page.locator("#marks .error").waitFor();
  await desk.label("<img src=x onerror=alert(1)>").click();
  assert.equal(await page.locator("img, #canvas script, [onclick]").count(), 0);
  assert.match(await page.title(), /^dropped.svg/);
});

test("requests with a wrong token, Host or Origin are refused", async (t) => {
  const url = new URL(await new Desk(t, browser).serve());
  const status = (method, path, headers) =>
    new Promise((resolve, reject) => {
      const sent = request({ host: url.hostname, port: url.port, method, path, headers }, (response) => resolve(response.resume().statusCode));
      sent.on("error", reject).end(method === "POST" ? '{"do":"state"}' : undefined);
    });
  const [root, own] = [url.pathname, { Origin: url.origin }];
  assert.equal(url.hostname, "127.0.0.1");
  assert.deepEqual([await status("GET", root, {}), await status("POST", `${root}command`, own)], [200, 200]);
  // A browser leaves port 80 out, and a tunnel may give the editor another name and port.
  for (const Host of ["127.0.0.1", "localhost:8022"]) {
    assert.equal(await status("GET", `${root}?x=1`, { Host }), 200, Host);
    assert.equal(await status("POST", `${root}command`, { Host, Origin: `http://${Host}` }), 200, Host);
  }
  for (const [method, path, headers] of [
    ["POST", `${root}command`, { Origin: "http://127.0.0.1:1" }],
    ["GET", root, { Host: "localhost.other.example" }],
    ["GET", "/", {}],
    ["POST", `/${"0".repeat(32)}/command`, own],
    ["GET", root, { Host: `other.example:${url.port}` }],
    ["POST", `${root}command`, { ...own, Host: "other.example" }],
    ["POST", `${root}command`, { Origin: "http://other.example" }],
    ["POST", `${root}command`, {}],
  ]) {
    assert.equal(await status(method, path, headers), 403, `${method} ${path} ${JSON.stringify(headers)}`);
  }
  assert.equal(await status("GET", `${root}../Cargo.toml`, {}), 404);
});

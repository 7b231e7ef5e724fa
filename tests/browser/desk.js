// An editor with a folder of its own, in headless Chromium.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";

import { chromium } from "playwright-core";

export const COMMAND = resolve(process.env.DIAGRAMMAR ?? "target/debug/diagrammar");
const PICTURES = "target/tmp/screenshots";

export function launch() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"] });
}

/** With PAGE=src/editor/page, a change to the page can be tried without a build. */
function serveFrom(folder, page, url) {
  const fileOf = (address) => join(folder, address.slice(url.length) || "index.html");
  const isInFolder = ({ href }) => href.startsWith(url) && existsSync(fileOf(href));
  return page.route(isInFolder, (route) => route.fulfill({ path: fileOf(route.request().url()) }));
}

export class Desk {
  constructor(test, browser, files = {}) {
    Object.assign(this, { browser, folder: mkdtempSync(join(tmpdir(), "diagrammar-")), errors: [], endings: [] });
    Object.entries(files).forEach(([name, content]) => writeFileSync(this.path(name), content));
    test.after(async () => {
      await Promise.allSettled(this.endings.map((end) => end()));
      rmSync(this.folder, { recursive: true });
      assert.deepEqual(this.errors, []);
    });
  }

  path(name) {
    return join(this.folder, name);
  }

  async serve(...flags) {
    const env = { ...process.env, DIAGRAMMAR_STATE: this.path(".state") };
    const server = spawn(COMMAND, ["edit", "--no-browser", ...flags], { cwd: this.folder, env, stdio: ["ignore", "pipe", "ignore"] });
    this.server = server;
    this.endings.push(() => server.kill());
    const [printed] = await Promise.race([once(server.stdout, "data"), once(server, "exit")]);
    return String(printed).trim();
  }

  /** Ends the last editor as a crash would. */
  async crash() {
    await this.page.close();
    this.server.kill("SIGKILL");
    await once(this.server, "exit");
  }

  read(name) {
    return readFileSync(this.path(name), "utf8");
  }

  /** Runs the command in the folder. */
  run(...flags) {
    return spawnSync(COMMAND, flags, { cwd: this.folder, encoding: "utf8" });
  }

  async open(...flags) {
    const url = await this.serve(...flags);
    const page = (this.page = await this.browser.newPage({ viewport: { width: 1360, height: 760 } }));
    this.endings.push(() => page.close());
    page.setDefaultTimeout(Number(process.env.PATIENCE ?? 20000));
    page.on("pageerror", (error) => this.errors.push(error.message));
    if (process.env.PAGE) await serveFrom(process.env.PAGE, page, url);
    await page.goto(url);
    await page.locator("#palette button").first().waitFor({ state: "attached" });
    await this.settle();
    return page;
  }

  settle() {
    return this.page.locator('body[aria-busy="false"]').waitFor();
  }

  onScreen(x, y) {
    return this.page.evaluate(([x, y]) => {
      const point = new DOMPoint(x, y).matrixTransform(document.getElementById("world").getScreenCTM());
      return [point.x, point.y];
    }, [x, y]);
  }

  async press(name) {
    await this.page.getByRole("button", { name, exact: true }).click();
    await this.settle();
  }

  async click(x, y) {
    await this.page.mouse.click(...(await this.onScreen(x, y)));
    await this.settle();
  }

  async drag(from, to) {
    await this.page.mouse.move(...(await this.onScreen(...from)));
    await this.page.mouse.down();
    await this.page.mouse.move(...(await this.onScreen(...to)), { steps: 3 });
    await this.page.mouse.up();
    await this.settle();
  }

  async key(key) {
    await this.page.keyboard.press(key);
    await this.settle();
  }

  async type(text) {
    await this.page.locator("#label").fill(text);
    await this.key("Enter");
  }

  async place(tool, x, y, name) {
    await this.press(tool);
    await this.click(x, y);
    if (name) await this.type(name);
  }

  label(text, nth = 0) {
    return this.page.locator("#pieces text").getByText(text, { exact: true }).nth(nth);
  }

  async rename(old, name) {
    await this.label(old).dblclick();
    await this.type(name);
  }

  /** Presses a button of the dialog that is open. */
  async answer(name) {
    await this.page.getByRole("dialog").getByRole("button", { name, exact: true }).click();
    await this.settle();
  }

  async drop(name, content) {
    const dataTransfer = await this.page.evaluateHandle(([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    }, [name, String(content)]);
    await this.page.dispatchEvent("#canvas", "drop", { dataTransfer });
    await this.settle();
  }

  /** Takes an entry of the menu Download, and returns the name that the file has in the folder. */
  async download(entry) {
    const started = this.page.waitForEvent("download");
    await this.press("Download");
    await this.press(entry);
    const file = await started;
    await file.saveAs(this.path(file.suggestedFilename()));
    return file.suggestedFilename();
  }

  /** All that is shown of it. */
  async code() {
    return (await this.page.locator("#code div").allTextContents()).map((line) => `${line}\n`).join("");
  }

  /** Waits until the translation, on one line, has the text. */
  async shows(text) {
    const has = (text) => [...document.querySelectorAll("#code div")].map((line) => line.textContent).join(" ").replace(/\s+/g, " ").includes(text);
    await this.page.waitForFunction(has, text).catch(async () => {
      await this.picture("failed");
      assert.fail(`no ${text} in: ${await this.page.locator("aside").innerText()} ${await this.page.locator("#notice").textContent()}`);
    });
  }

  async picture(name) {
    mkdirSync(PICTURES, { recursive: true });
    await this.page.screenshot({ path: `${PICTURES}/${name}.png` });
  }
}

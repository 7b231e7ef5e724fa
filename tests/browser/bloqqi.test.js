// Editing Bloqqi text as a picture. What each command does to the text is tested in tests/all/editing_bloqqi.rs.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { Desk, launch } from "./desk.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser.close());

const withoutLayout = (text) => text.replace(/\s*annotation\((?:[^()]|\([^()]*\))*\)/g, "");

class Bench extends Desk {
  async saved(name) {
    await this.key("Control+s");
    return this.read(name);
  }

  async openType(name) {
    await this.page.getByRole("group", { name: "Types" }).getByRole("button", { name, exact: true }).click();
    await this.settle();
  }

  async middleOf(locator) {
    const { x, y, width, height } = await locator.boundingBox();
    return [x + width / 2, y + height / 2];
  }

  port(side, name) {
    return this.middleOf(this.page.locator(`#ports [data-${side}="${name}"]`));
  }

  /** Returns the ports that stood out on the way. */
  async wire(source, target) {
    await this.page.mouse.move(...(await this.port("source", source)));
    await this.page.mouse.down();
    await this.page.mouse.move(...(await this.port("target", target)), { steps: 2 });
    await this.settle();
    const fitting = await this.page.locator("#ports .fits").evaluateAll((rings) => rings.map((ring) => ring.dataset.target));
    await this.picture("bloqqi-wiring");
    await this.page.mouse.up();
    await this.settle();
    return fitting;
  }

  async selectWire(target) {
    const [x, y] = await this.port("target", target);
    await this.page.mouse.click(x - 16, y);
  }

  async wizard(label) {
    await this.label(label).click();
    await this.press("Choose features");
    await this.page.getByRole("dialog").waitFor();
  }

  control(name) {
    const dialog = this.page.getByRole("dialog");
    return dialog.getByLabel(name, { exact: true }).or(dialog.getByRole("combobox", { name, exact: true }));
  }

  async set(name, value) {
    const control = this.control(name);
    if (typeof value === "boolean") await control.setChecked(value);
    else if (value.option === undefined) await control.fill(value);
    else await control.selectOption({ label: value.option });
    await this.settle();
  }
}

const MIXER = `// A mixer, and what can be added to it.
diagramtype Filter(in: Real => out: Real) { connect(in, out); }
diagramtype Weighted(weight: Real) extends Filter {
  times: RMul; /* the only block */
  connect(weight, times.in2);
  intercept out with times.in1, times.out;
}
features Filter { weighted: Weighted; }

"Adds a constant"
diagramtype Offset(Real in, Real by => Real out) { RAdd_1; connect(in, RAdd_1.in1); connect(by, RAdd_1.in2); connect(RAdd_1, out); }
wiring Offset[=>u: Real, by: Real] { intercept u with Offset.in, Offset.out; connect(by, Offset.by); }

function Twice(a: Int => b: Int) { b = 2 * a; } // never drawn

diagramtype Mixer(flow: Real => speed: Real) {
  filter: Filter;
  connect(flow, filter.in);
  connect(filter.out, speed);
}
recommendation Mixer { offset: Offset[speed, by: Real]; replaceable filter; }

diagramtype Main {
  input flow: Real;
  output speed: Real;
  mixer: Mixer; // the one in hall 2
  connect(flow, mixer.flow);
  connect(mixer.speed, speed);
}
`;

test("Save writes the .dia with its layout, and keeps all that has no drawing", async (t) => {
  const desk = new Bench(t, browser, { "mixer.dia": MIXER });
  const page = await desk.open("mixer.dia");
  assert.equal(await desk.saved("mixer.dia"), MIXER);
  await desk.label("mixer: Mixer").click();
  for (const key of ["ArrowDown", "ArrowDown", "ArrowDown"]) await page.keyboard.press(key);
  await desk.settle();
  await desk.openType("Mixer");
  await desk.rename("filter: Filter", "smooth");
  const saved = await desk.saved("mixer.dia");
  assert.equal(withoutLayout(saved), MIXER.replace(/\bfilter\b/g, "smooth"));
  assert.match(saved, /annotation\([^}]*mixer = \(\d+, \d+, \d+, \d+\)/);
  assert.equal(await desk.code(), saved);

  await desk.open("mixer.dia");
  const height = async (label) => Number(await desk.label(label).getAttribute("y"));
  assert.equal((await height("mixer: Mixer")) - (await height("input flow: Real")), 30);
});

test("a program is built in a new file, and the ports that fit stand out", async (t) => {
  const desk = new Bench(t, browser);
  const page = await desk.open("new.dia");
  await desk.press("New type");
  await desk.press("Apply");
  await desk.place("Input", 70, 40, "input level: Real");
  await desk.place("Output", 400, 40, "output high: Bool");
  await desk.place("RGt", 230, 50);
  assert.deepEqual(await desk.wire("level", "RGt_1.in1"), ["RGt_1.in1", "RGt_1.in2"]);
  assert.deepEqual(await desk.wire("level", "high"), ["RGt_1.in2"]);
  assert.match(await page.locator("#notice").innerText(), /type `Real` to one of the type `Bool`/);
  await desk.wire("RGt_1.out", "high");
  await desk.label("RGt_1").click();
  await desk.press("Connect in2");
  await desk.type("0.8");
  await desk.saved("new.dia");
  assert.match(desk.run("translate", "new.dia", "--flatten").stdout, /level, RGt_1.in1\);\s+connect\(RGt_1.out, high\);\s+connect\(0.8, RGt_1.in2/);
});

test("the wizard remembers at every depth, passes out what is asked, and leaves nothing behind", async (t) => {
  const desk = new Bench(t, browser, { "mixer.dia": MIXER });
  await desk.open("mixer.dia");
  await desk.wizard("mixer: Mixer");
  await desk.set("filter", true);
  await desk.set("filter.weighted", true);
  await desk.set("name or value for filter.weight", "w");
  await desk.picture("bloqqi-wizard");
  await desk.press("Apply");
  await desk.shows("mixer: Mixer (w: Real) { redeclare filter: super { feature weighted; }; connect(w, filter.weight); }; // the one in hall 2");

  await desk.wizard("mixer: Mixer {…}");
  assert.ok(await desk.control("filter.weighted").isChecked());
  assert.equal(await desk.control("name or value for filter.weight").inputValue(), "w");
  await desk.set("what becomes of filter.weight", { option: "gets the value" });
  await desk.set("name or value for filter.weight", "half");
  await desk.press("Apply");
  assert.match(await desk.page.getByRole("dialog").getByRole("alert").innerText(), /half/);
  await desk.set("name or value for filter.weight", "0.5");
  await desk.press("Apply");
  await desk.shows("mixer: Mixer { redeclare filter: super { feature weighted; }; connect(0.5, filter.weight); };");

  await desk.wizard("mixer: Mixer {…}");
  await desk.set("filter", false);
  await desk.press("Apply");
  assert.equal(withoutLayout(await desk.saved("mixer.dia")), MIXER);
});

test("a feature whose port is wired is taken away with that wire", async (t) => {
  const wired = MIXER.replace("mixer: Mixer;", "mixer: Mixer { offset: Offset[speed, by: Real]; };").replace("  connect(mixer.speed", "  connect(0.5, mixer.by);\n$&");
  const desk = new Bench(t, browser, { "mixer.dia": wired });
  const page = await desk.open("mixer.dia");
  await desk.wizard("mixer: Mixer {…}");
  await desk.set("offset", false);
  await desk.press("Apply");
  assert.match(await page.locator("#notice").innerText(), /`connect\(0.5, mixer.by\)` is removed/);
  assert.equal(withoutLayout(await desk.saved("mixer.dia")), MIXER);
});

test("a subtype intercepts and redeclares, and becomes a feature", async (t) => {
  const desk = new Bench(t, browser, { "mixer.dia": MIXER });
  await desk.open("mixer.dia");
  await desk.openType("Filter");
  await desk.press("New subtype");
  await desk.set("Name", "NegatedFilter");
  await desk.press("Apply");
  await desk.selectWire("out");
  await desk.press("Intercept");
  await desk.set("Through a new block", { option: "RNeg" });
  await desk.press("Apply");
  await desk.shows("diagramtype NegatedFilter extends Filter { RNeg_1; intercept out with RNeg_1.in, RNeg_1.out; }");
  await desk.label("diagramtype NegatedFilter extends Filter").click();
  await desk.press("Make a feature");
  await desk.press("Apply");
  await desk.shows("recommendation Filter { negated: ");

  await desk.openType("Main");
  await desk.label("mixer: Mixer").click();
  await desk.press("Specialise");
  await desk.press("Apply");
  await desk.wizard("filter: Filter");
  await desk.set("negated", true);
  await desk.press("Apply");
  await desk.shows("mixer: Mixer { redeclare filter: super { negated: ");
  await desk.key("Control+z");
  await desk.label("filter: Filter").click();
  await desk.press("Redeclare");
  await desk.set("New type", { option: "NegatedFilter" });
  await desk.press("Apply");
  await desk.shows("mixer: Mixer { redeclare filter: NegatedFilter; };");
});

const VALVE = `diagramtype Part(in: Real => out: Real) { flip: RNeg; connect(in, flip.in); connect(flip.out, out); }
diagramtype Main { input level: Real; input trim: Real; output valve: Real; inline part: Part; connect(level, part.in); connect(part.out, valve); }
`;

test("a change among the parts of an inline block becomes an anonymous subtype", async (t) => {
  const desk = new Bench(t, browser, { "valve.dia": VALVE });
  await desk.open("valve.dia");
  await desk.press("Expand inline blocks");
  await desk.selectWire("part$flip.in");
  await desk.press("Intercept");
  await desk.set("Through a new block", { option: "RAdd" });
  await desk.press("Apply");
  await desk.press("Fit");
  await desk.wire("trim", "part$RAdd_1.in2");
  await desk.shows("inline part: Part (trim: Real) { RAdd_1; intercept flip.in with RAdd_1.in1, RAdd_1.out; connect(trim, RAdd_1.in2); };");
  await desk.shows("connect(trim, part.trim);");
  await desk.shows(VALVE.split("\n")[0]);
});

test("in a drawing too, the wizard remembers; and a look into a type ends when another file is opened", async (t) => {
  const desk = new Bench(t, browser, { "mixer.dia": MIXER });
  desk.run("draw", "mixer.dia", "--pou", "Main", "-o", "main.svg");
  const page = await desk.open("main.svg", "--with", "mixer.dia");
  await desk.label("mixer: Mixer").click();
  await desk.press("Open Mixer");
  await page.locator("#look").getByText("filter: Filter").waitFor();
  await desk.press("Back");
  await desk.wizard("mixer: Mixer");
  await desk.set("filter", true);
  await desk.set("filter.weighted", true);
  await desk.press("Apply");
  await desk.press("Fit");
  await desk.wizard("mixer: Main$mixer");
  assert.ok(await desk.control("filter.weighted").isChecked());
  await desk.set("filter", false);
  await desk.press("Apply");
  await desk.shows("mixer: Mixer;");
  assert.doesNotMatch(await desk.code(), /\$/);

  await desk.key("Control+s");
  await desk.label("mixer: Mixer").click();
  await desk.press("Open Mixer");
  await desk.drop("valve.dia", VALVE);
  await desk.label("inline part: Part").waitFor();
  assert.equal(await page.locator("#look").count(), 0);
});

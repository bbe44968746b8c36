// The page, in Chromium. scripts/test-pictures.sh runs this in a scratch folder, with the command on the PATH.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const shell = (command) => execSync(command, { encoding: "utf8", maxBuffer: 1 << 28 }).trim();
const browser = await chromium.launch({ executablePath: shell("command -v chromium") });
after(() => browser.close());

/** Its clock stands still, so that no test depends on how fast it runs. */
async function open(drawn, settings = {}, address = "") {
  shell(`stampfold -q draw ${drawn} -o page.html --force`);
  const page = await browser.newPage({ offline: true, ...settings });
  page.on("pageerror", (error) => assert.fail(error));
  await page.clock.install({ time: 0 });
  await page.goto(pathToFileURL("page.html") + address);
  await page.clock.pauseAt(3_600_000);
  return page;
}

const placesOf = (page) => page.$$eval("#picture text", (texts) => texts.map((text) => Number(text.getAttribute("x")) / 20));

/** The numbers in the picture, from the left. */
async function drawnPile(page) {
  const places = await placesOf(page);
  return places.map((_, nth) => nth + 1).sort((one, other) => places[one - 1] - places[other - 1]).join(" ");
}

test("every step ends at the next pile, with its statistics", async () => {
  const page = await open("meanders 7");
  const names = await page.locator("dt").allTextContents();
  const rows = shell(`stampfold list meanders 7 --with ${names}`).split("\n").slice(1);
  for (const [pile, ...values] of rows.map((row) => row.split("\t"))) {
    assert.equal(await drawnPile(page), pile);
    assert.deepEqual(await page.locator("dd").allTextContents(), values);
    await page.keyboard.press("ArrowRight");
    await page.clock.fastForward(2000);
  }
  assert.equal(await page.inputValue("#field"), "41");
});

test("a step is animated both ways, unless motion is reduced", async () => {
  for (const reducedMotion of ["no-preference", "reduce"]) {
    const page = await open("foldings 5", { reducedMotion });
    for (const [button, end] of [["#next", "2 3 4 5 1"], ["#back", "1 2 3 4 5"]]) {
      await page.dispatchEvent(button, "click");
      await page.clock.runFor(300);
      assert.equal((await placesOf(page)).every(Number.isInteger), reducedMotion === "reduce");
      await page.clock.runFor(1000);
      assert.equal(await drawnPile(page), end);
    }
  }
});

test("it plays to the end, and pauses", async () => {
  const page = await open("foldings 3");
  await page.keyboard.press("Space");
  await page.clock.runFor(1500);
  await page.keyboard.press("Space");
  await page.clock.runFor(5000);
  assert.equal(await page.inputValue("#field"), "2");
  await page.keyboard.press("Space");
  await page.clock.runFor(10_000);
  assert.deepEqual([await page.inputValue("#field"), await page.textContent("#play")], ["5", "Play"]);
});

test("the field, the slider and the address reach any of 100,000 piles, with exact ranks", async () => {
  const first = 10n ** 16n + 1n;
  const pileAt = (index) => shell(`stampfold unrank foldings 33 ${first + index}`);
  const page = await open(`foldings 33 --from ${first}`, {}, `#${first + 99_999n}`);
  assert.equal(await drawnPile(page), pileAt(99_999n));
  await page.fill("#slider", "77");
  assert.equal(await drawnPile(page), pileAt(77n));
  await page.fill("#field", `${first + 50_000n}`);
  await page.keyboard.press("Enter");
  await page.dispatchEvent("#river", "click");
  await page.reload();
  assert.ok((await drawnPile(page)) === pileAt(50_000n) && (await page.isChecked("#river")));
  await page.fill("#field", "5");
  await page.keyboard.press("Enter");
  assert.match(await page.textContent("#status"), /Give a number from/);
});

test("a name stays text, unlike piles just change, and the picture is saved", async () => {
  const name = "<img src=x onerror=alert(1)>.txt";
  writeFileSync(name, "1 2 3 4 5 6 7\n3 1 6 4 7 2 5\n2 1\n1\n");
  const page = await open(`'${name}'`, { colorScheme: "dark" });
  assert.ok((await page.textContent("h1")) === name && (await page.locator("img").count()) === 0);
  await page.keyboard.press("ArrowRight");
  assert.equal(await drawnPile(page), "3 1 6 4 7 2 5");
  assert.match(await page.textContent("#status"), /not a folding/);
  const [download] = await Promise.all([page.waitForEvent("download"), page.dispatchEvent("#save", "click")]);
  assert.match(readFileSync(await download.path(), "utf8"), /^<svg xmlns=.*#d1242f.*<\/svg>$/);
  await page.keyboard.press("End");
  assert.equal(await drawnPile(page), "1");
});

test("it fits a phone, and Tab reaches every control", async () => {
  shell("stampfold -q sample meanders 500 --method chain --count 3 --seed 1 -o large.npy");
  for (const drawn of ["meanders 64 --limit 9", "large.npy"]) {
    const page = await open(drawn, { viewport: { width: 320, height: 640 } });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    for (const id of ["back", "play", "next", "slider", "field", "speed", "river", "save"]) {
      await page.keyboard.press("Tab");
      assert.equal(await page.evaluate(() => document.activeElement.id), id);
    }
  }
});

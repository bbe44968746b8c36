// The page, in Chromium. scripts/test-pictures.sh runs this in a scratch folder, with the command on the PATH.

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { after, afterEach, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const shell = (command) => execSync(command, { encoding: "utf8", maxBuffer: 1 << 28 }).trim();
// Playwright would otherwise lift the limit that a reader's browser puts on changes of address.
const browser = await chromium.launch({ executablePath: shell("command -v chromium"), ignoreDefaultArgs: ["--disable-ipc-flooding-protection"] });
after(() => browser.close());
afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));

const PHONE = { viewport: { width: 360, height: 640 } };

/** Opens a page whose clock stands still, so that no test depends on how fast it runs. */
async function open(drawn, settings = {}, address = "") {
  shell(`stampfold -q draw ${drawn} -o page.html --force`);
  const page = await browser.newPage({ offline: true, ...settings });
  page.on("pageerror", (error) => assert.fail(error));
  await page.clock.install({ time: 0 });
  await page.goto(pathToFileURL("page.html") + address);
  await page.clock.pauseAt(3_600_000);
  return page;
}

/** Returns the x of each stamp's number. Neighbours at rest are 20 apart. */
const placesOf = (page) => page.$$eval("#picture text:not(.crease)", (texts) => texts.map((text) => Number(text.getAttribute("x"))));
const isMoving = async (page) => (await placesOf(page)).some((x) => x % 10 !== 0);
const visibleText = async (page, selector = "main") => (await page.innerText(selector)).replace(/\s+/g, " ");

/** Clicks with the mouse. Playwright's own click waits for animation frames, which the stopped clock withholds. */
async function click(page, selector) {
  const { x, y, width, height } = await page.$eval(selector, (element) => {
    element.scrollIntoView({ block: "center" });
    return element.getBoundingClientRect().toJSON();
  });
  await page.mouse.click(x + width / 2, y + height / 2);
}

async function typeRank(page, text) {
  await page.fill("#field", text);
  await page.keyboard.press("Enter");
}

async function savedPicture(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), click(page, "#save")]);
  return readFileSync(await download.path(), "utf8");
}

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
    assert.deepEqual(await page.locator("dd.value").allTextContents(), values);
    await page.keyboard.press("ArrowRight");
    await page.clock.fastForward(2000);
  }
  assert.deepEqual([rows.length, names.length, await page.inputValue("#field")], [42, 17, "0"]);
});

test("a step is animated both ways, unless motion is reduced", async () => {
  for (const reducedMotion of ["no-preference", "reduce"]) {
    const page = await open("foldings 5", { reducedMotion });
    for (const [button, end] of [["#next", "2 3 4 5 1"], ["#back", "1 2 3 4 5"]]) {
      await page.dispatchEvent(button, "click");
      await page.clock.runFor(300);
      assert.equal(await isMoving(page), reducedMotion !== "reduce");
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
  await typeRank(page, `${first + 50_000n}`);
  await page.dispatchEvent("#river", "click");
  await page.reload();
  assert.ok((await drawnPile(page)) === pileAt(50_000n) && (await page.isChecked("#river")));
  await typeRank(page, "5");
  assert.match(await page.textContent("#notice"), /Give a number from/);
});

test("a name stays text, unlike piles just change, and the picture is saved", async () => {
  const name = "<img src=x onerror=alert(1)>.txt";
  writeFileSync(name, "1 2 3 4 5 6 7\n3 1 6 4 7 2 5\n2 1\n1\n");
  const page = await open(`'${name}'`, { colorScheme: "dark" });
  assert.ok((await page.textContent("h1")) === name && (await page.locator("img").count()) === 0);
  await page.keyboard.press("ArrowRight");
  assert.equal(await drawnPile(page), "3 1 6 4 7 2 5");
  assert.match(await page.textContent("#status"), /not a folding/);
  assert.ok((await visibleText(page, "#legend")).includes("arches that cross") && (await page.isHidden("#unfold")));
  assert.match(await savedPicture(page), /^<svg xmlns=.*#d1242f.*<\/svg>$/);
  await page.keyboard.press("End");
  assert.equal(await drawnPile(page), "1");
});

test("it fits a phone, and Tab reaches every control", async () => {
  shell("stampfold -q sample meanders 500 --method chain --count 3 --seed 1 -o large.npy");
  for (const drawn of ["meanders 64 --limit 9", "large.npy"]) {
    const page = await open(drawn, { viewport: { width: 320, height: 640 } });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    // A picture that scrolls is reached too, so that the arrow keys can scroll it.
    const scrolled = drawn === "large.npy" ? [] : ["stage"];
    for (const id of [...scrolled, "back", "play", "next", "slider", "field", "river", "speed", "smaller", "larger", "save"]) {
      await page.keyboard.press("Tab");
      assert.equal(await page.evaluate(() => document.activeElement.id), id);
    }
  }
});

test("each kind has its own explanation, legend and position", async () => {
  const phrases = ["no two arches cross", "In a semi-meander", "In a meander", "In a closed meander", "If two arches cross"];
  for (const [drawn, phrase, heading, count, legend] of [
    ["foldings 5", 0, "Foldings of 5 stamps", 50, "moved stamps"],
    ["semi-meanders 5", 1, "Semi-meanders of 5 stamps", 24, "moved stamps"],
    ["open-meanders 5", 2, "Open meanders of 5 stamps", 8, "moved stamps reversed stamps"],
    ["meanders 5", 2, "Meanders of 5 stamps", 8, "moved stamps reversed stamps"],
    ["closed-meanders 6", 3, "Closed meanders of 6 stamps", 8, "moved stamps reversed stamps"],
    ["--pile 123 --pile 2134 --pile 1432", 1, "Piles of stamps", 3, "moved stamps reversed stamps"],
    ["--pile 123 --pile 21 --pile 1324", 4, "Piles of stamps", 3, "moved stamps reversed stamps arches that cross"],
  ]) {
    const page = await open(drawn);
    await page.fill("#slider", "2");
    const text = await visibleText(page);
    assert.deepEqual(phrases.filter((some) => text.includes(some)), [phrases[phrase]], drawn);
    assert.ok(text.startsWith(`${heading} A strip of numbered stamps is folded into a pile`), text);
    assert.match(text, RegExp(`Pile 3 of ${count}:.*A step .*a straight river`));
    assert.equal(text.includes("Gray code"), !/^(open|--pile)/.test(drawn), drawn);
    assert.equal(await visibleText(page, "#legend"), legend);
  }
});

test("the statistics are hidden until asked for, and have the command's definitions", async () => {
  const page = await open("semi-meanders 5");
  assert.doesNotMatch(await visibleText(page), /descents/);
  await click(page, "summary");
  assert.match(await visibleText(page), /descents 0 stamps that are greater/);
  const help = shell("stampfold tally --list").replace(/\s+/g, " ");
  const rows = await page.$$eval("#values div", (all) => all.map((row) => `${row.firstChild.textContent} ${row.lastChild.textContent}`));
  assert.deepEqual([rows.length, rows.filter((row) => !help.includes(row))], [17, []]);
});

test("the unfolded strip has the command's creases", async () => {
  for (const listing of ["foldings 4", "closed-meanders 6", "meanders 16 --from 1000 --limit 5"]) {
    const page = await open(listing, { ...PHONE, reducedMotion: "reduce" });
    await click(page, "#unfold");
    const rows = shell(`stampfold list ${listing} --with creases`).split("\n").slice(1).map((row) => row.split("\t"));
    assert.ok(rows.length >= 5);
    for (const [pile, creases] of rows) {
      const labels = await page.$$eval("#picture text", (texts) => texts.map((text) => [text.getBoundingClientRect(), text.textContent]).map(([box, text]) => [box.x + box.width / 2, text]));
      assert.ok(labels.every(([x]) => x > 16 && x < 344));
      const strip = pile.split(" ").map((_, nth) => `${nth + 1}${creases[nth] ?? ""}`).join("");
      assert.equal(labels.sort(([one], [other]) => one - other).map(([, text]) => text).join(""), strip);
      await page.keyboard.press("ArrowRight");
    }
  }
  assert.ok(await (await open("meanders 17 --limit 2")).isHidden("#unfold"));
});

test("unfolding starts at the pile, opens mountains upwards, and folds again", async () => {
  const page = await open("--pile 6345127");
  const folded = await placesOf(page);
  await page.keyboard.press("u");
  await page.clock.fastForward(300);
  assert.ok((await placesOf(page)).every((x, nth) => Math.abs(x - folded[nth]) < 0.5) && (await page.locator("#picture circle").count()) === 7);
  await page.clock.fastForward(2100);
  // Each stamp's line turns from that of the stamp before it, clockwise at a mountain.
  const lines = await page.$$eval("#picture path", (paths) => paths.filter((_, nth) => nth % 2 === 0).map((path) => path.getAttribute("d").split(/[ML ]/).slice(1, 5)));
  const headings = lines.map(([x, y, endX, endY]) => Math.atan2(endY - y, endX - x));
  const turns = headings.slice(1).map((heading, nth) => (Math.sin(heading - headings[nth]) > 0 ? "M" : "V")).join("");
  await page.clock.fastForward(2000);
  assert.deepEqual([turns.length, turns], [6, (await page.locator(".crease").allTextContents()).join("")]);
  assert.match(await visibleText(page, "#legend"), /mountain.*valley/);
  assert.match(await savedPicture(page), />M<.*<\/svg>$/);
  await click(page, "text=/^Fold$/");
  await page.clock.fastForward(1500);
  assert.ok(await isMoving(page));
  await page.clock.fastForward(3000);
  assert.deepEqual(await placesOf(page), folded);
});

/** Carries out a description such as "stamps 2 3 moved left past stamp 1", which names stamps as they lie afterwards. */
function obey(pile, description) {
  return description.replace(/^.*: |\.$/g, "").split(", then ").reduce((stamps, move) => {
    const [block, passed] = move.match(/\d[\d ]*\d|\d/g);
    const [left, right] = move.includes("left") ? [block, passed] : [passed, block];
    const [before, after] = passed ? [`${right} ${left}`, `${left} ${right}`] : [block.split(" ").reverse().join(" "), block];
    assert.ok(stamps.includes(before), `${stamps}: ${move}`);
    return stamps.replace(before, after);
  }, pile);
}

test("the words describe the move that is made, forwards, backwards and round the end", async () => {
  const page = await open("meanders 7", { reducedMotion: "reduce" });
  const said = [];
  for (const key of ["ArrowRight", "ArrowLeft"]) {
    for (let step = 0; step < 42; step++) {
      const before = await drawnPile(page);
      await page.keyboard.press(key);
      said.push(await page.textContent("#step"));
      assert.equal(obey(before, said.at(-1)), await drawnPile(page), said.at(-1));
    }
  }
  for (const phrase of ["moved left", "moved right", "were reversed", ", then ", "From the last pile", "Back from the first pile"]) {
    assert.ok(said.some((words) => words.includes(phrase)), phrase);
  }
});

test("the step from the last pile to the first is animated", async () => {
  for (const listing of ["foldings 5", "semi-meanders 6", "meanders 8", "closed-meanders 8"]) {
    const page = await open(listing);
    const first = await drawnPile(page);
    await page.keyboard.press("End");
    await page.keyboard.press(listing === "foldings 5" ? "Space" : "ArrowRight");
    await page.clock.fastForward(300);
    assert.ok((await isMoving(page)) && (await page.textContent("#step")).startsWith("From the last pile: "), listing);
    await page.keyboard.press("r");
    assert.equal(await drawnPile(page), first);
  }
});

test("neighbours that are not a step apart are said to be so", async () => {
  const page = await open("--pile 123456789 --pile 123456789 --pile 381649275");
  for (const [key, words] of [
    ["ArrowRight", "the same as the previous"],
    ["ArrowRight", "more than one step from the previous"],
    ["ArrowLeft", "more than one step from the next"],
  ]) {
    await page.keyboard.press(key);
    await page.clock.fastForward(300);
    assert.deepEqual([await page.textContent("#step"), await isMoving(page)], [`This pile is ${words} pile.`, false]);
  }
});

test("after a key is held, a reload shows the same pile", async () => {
  shell("stampfold -q draw foldings 7 -o page.html --force");
  const page = await browser.newPage({ offline: true, reducedMotion: "reduce" });
  await page.goto(`${pathToFileURL("page.html")}`);
  await page.evaluate(() => {
    for (let repeat = 0; repeat < 240; repeat++) document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight", repeat: true, bubbles: true }));
  });
  await page.waitForURL(/#240,arches$/);
  for (let repeat = 0; repeat < 10; repeat++) await page.keyboard.down("ArrowRight");
  await page.keyboard.up("ArrowRight");
  await page.reload();
  assert.equal(await drawnPile(page), shell("stampfold unrank foldings 7 250"));
  const afterFlood = await page.evaluate(() => {
    for (let call = 1; call <= 240; call++) history.replaceState(null, "", `#${call}`);
    return location.hash;
  });
  assert.notEqual(afterFlood, "#240", "the browser's limit is off, so this test proves nothing");
});

test("Space plays after a click on any control, and presses a control that Tab reached", async () => {
  const page = await open("foldings 5", { reducedMotion: "reduce" });
  let downloads = 0;
  page.on("download", () => downloads++);
  for (const control of ["#next", "#back", "#river", "#save", "#unfold", "summary", "#slider"]) {
    await (control === "#save" ? savedPicture(page) : click(page, control));
    assert.ok(await page.$eval(control, (element) => element === document.activeElement), control);
    const state = () => Promise.all([page.isChecked("#river"), page.textContent("#unfold"), page.isVisible("#values")]);
    const [before, rank] = [await state(), Number(await page.inputValue("#field"))];
    await page.keyboard.press("Space");
    assert.deepEqual([await page.textContent("#play"), await page.inputValue("#field"), await state()], ["Pause", `${rank + 1}`, before], control);
    await page.keyboard.press("Space");
  }
  assert.equal(downloads, 1);
  await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("Space");
  assert.deepEqual([await page.textContent("#unfold"), await page.textContent("#play")], ["Unfold", "Play"]);
});

test("an address with a rank that the page lacks gets a message", async () => {
  for (const rank of ["50", "five"]) {
    const page = await open("foldings 5", {}, `#${rank},river`);
    assert.equal(await visibleText(page, "#notice"), `This page has no rank “${rank}”. Give a number from 0 to 49.`);
    assert.ok((await page.isVisible("#notice")) && (await page.isChecked("#river")));
    await page.keyboard.press("ArrowRight");
    assert.ok(await page.isHidden("#notice"));
  }
});

test("a rank is typed as for the command", async () => {
  const page = await open("foldings 30 --from 999999999999 --limit 3", {}, "#10^12");
  const pile = shell("stampfold unrank foldings 30 1e12");
  assert.equal(await drawnPile(page), pile);
  for (const text of ["1e12", "1E+12", "0.10e13", "10**12", "1,000e9", " 1,000,000,000,000", "1_000_000_000_000"]) {
    await page.fill("#slider", "0");
    await typeRank(page, text);
    assert.deepEqual([await drawnPile(page), shell(`stampfold unrank foldings 30 '${text}'`)], [pile, pile], text);
  }
  const small = await open("foldings 5");
  for (const text of ["1,2", "1 2", "0,012", "1.2", "1.25e1", "-1", "9^99999999999", "1e99999999999"]) {
    await typeRank(small, text);
    assert.ok((await small.textContent("#notice")).includes(text) && (await small.textContent("#position")) === "Pile 1 of 50", text);
    assert.throws(() => shell(`stampfold unrank foldings 5 -- '${text}' 2>&1`), text);
  }
});

test("the numbers of a long pile stay legible, and it scrolls and zooms", async () => {
  for (const [listing, settings] of [["meanders 30 --limit 9", PHONE], ["meanders 64 --limit 9 --river", {}]]) {
    const page = await open(listing, settings);
    const fontSize = () => page.$eval("#picture text", (text) => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a);
    const overflow = () => page.$eval("#stage", (stage) => [stage.scrollWidth > stage.clientWidth, stage.scrollHeight > stage.clientHeight]);
    assert.ok((await fontSize()) > 10.9 && (await page.isVisible("#scrolls")));
    assert.deepEqual(await overflow(), [true, false]);
    // The stamps that move are brought into sight from either end.
    for (const end of [0, 9999]) {
      await page.$eval("#stage", (stage, left) => (stage.scrollLeft = left), end);
      await page.keyboard.press("ArrowRight");
      await page.clock.fastForward(2000);
      const [block, stage] = [await page.locator("#picture .moved, #picture .reversed").first().boundingBox(), await page.locator("#stage").boundingBox()];
      assert.ok(block.x < stage.x + stage.width && block.x + block.width > stage.x);
    }
    await click(page, "#larger");
    assert.ok((await fontSize()) > 21);
    for (let times = 0; times < 3; times++) await click(page, "#smaller");
    assert.deepEqual([...(await overflow()), await page.isVisible("#scrolls")], [false, false, false]);
  }
});

test("a reversed block differs in colour from the water and from a moved block", async () => {
  for (const colorScheme of ["light", "dark"]) {
    const page = await open("meanders 9 --river", { colorScheme }, "#8");
    const channels = (selector, property) => page.$eval(selector, (element, name) => getComputedStyle(element)[name].match(/\d+/g), property);
    const reversed = await channels("#picture .reversed", "fill");
    assert.deepEqual(await channels("#legend .reversed", "backgroundColor"), reversed);
    for (const other of [await channels("#picture .water", "fill"), await channels("#legend .moved", "backgroundColor")]) {
      assert.ok(Math.hypot(...other.map((channel, nth) => channel - reversed[nth])) > 50, `${other} and ${reversed}`);
    }
  }
});

test("in the river view, the ends that no arch covers run out", async () => {
  // Each case says whether an end runs out upwards, and whether one runs out downwards.
  for (const [pile, expected] of [["12345", [true, true]], ["123456", [true, false]], ["14325", [true, true]], ["21345", [false, true]], ["2143", [false, false]], ["123456 --closed", [false, false]]]) {
    const page = await open(`--pile ${pile} --river`);
    const ends = await page.$eval("#picture path", (path) => [...path.getAttribute("d").matchAll(/v(-?[\d.]+)/g)].map((end) => Number(end[1])));
    assert.deepEqual([ends.some((end) => end < -20), ends.some((end) => end > 20)], expected, pile);
  }
});

test("systems get the same page, on a phone and in the dark", async () => {
  const rows = shell("stampfold -q sample meandric-systems 12 --count 3 --seed 1 --with loops,largest-loop").split("\n").slice(1).map((row) => row.split("\t"));
  writeFileSync("systems.txt", rows.map(([arches]) => arches).join("\n"));
  const page = await open("systems.txt --arches", { ...PHONE, colorScheme: "dark" });
  assert.match(await visibleText(page), /^Meandric systems A meandric system is a set of closed loops.*System 1 of 3/);
  assert.doesNotMatch(await visibleText(page, "#introduction"), /stamp/);
  assert.deepEqual(await page.evaluate(() => [document.documentElement.scrollWidth, getComputedStyle(document.body).backgroundColor]), [360, "rgb(18, 24, 31)"]);
  for (const [arches, loops, largest] of rows) {
    assert.deepEqual(await page.locator("dd.value").allTextContents(), [loops, largest]);
    const paths = await page.$$eval("#picture path", (all) => all.map((path) => path.getAttribute("d")));
    const word = (sweep) => {
      const arcs = [...paths.join("").matchAll(RegExp(`M(\\S+) \\S+a\\S+ \\S+ 0 0 ${sweep} (\\d+)`, "g"))];
      const brackets = arcs.flatMap(([, x, width]) => [[Number(x), "("], [Number(x) + Number(width), ")"]]);
      return brackets.sort(([one], [other]) => one - other).map(([, bracket]) => bracket).join("");
    };
    assert.deepEqual([`${word(1)} ${word(0)}`, paths.length], [arches, Number(loops)]);
    await page.keyboard.press("ArrowRight");
  }
});

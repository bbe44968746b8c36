// Plays the piles that page.rs has packed into the page. Text from the data is only ever set as text.

/**
 * @typedef {object} Data
 * @property {string} title
 * @property {string | null} command
 * @property {string | null} firstRank It may pass 2^53. Piles that are no stretch of a Gray listing have none.
 * @property {boolean} areClosed
 * @property {boolean} hasRiver
 * @property {number} order That of the largest pile.
 * @property {number} pitch
 * @property {number} stampHeight
 * @property {number} flatness
 * @property {number} lineWidth
 * @property {string[]} colours Of ink, faint ink, a moved block, a reversed one, a crossing and water.
 * @property {string[] | null} bands The colours along the strip, for large piles.
 * @property {string[]} statistics
 * @property {string} digits
 * @property {number} stampDigits
 * @property {number} valueDigits
 * @property {string} records
 */

/** @typedef {{i: number, j: number, k: number}} Move The block from i to j goes to k, or is reversed if k is i. From 0. */
/** @typedef {{stamps: number[], moves: Move[], values: [string, string][], crossed: Set<number>}} Pile */
/** @typedef {{stamps: number[], isReversed: boolean}} Block */
/** @typedef {{places: number[], blocks: Block[], crossed: Set<number>}} Frame Places are by stamp, and may be fractions. */

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function part(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page lacks its ${id}`);
  return element;
}

/** @type {Data} */
const data = JSON.parse(part("data", HTMLScriptElement).text);
const records = data.records.split(" ");
const last = records.length - 1;
const firstRank = BigInt(data.firstRank ?? 0);

const picture = part("picture", SVGSVGElement);
const status = part("status", HTMLElement);
const slider = part("slider", HTMLInputElement);
const field = part("field", HTMLInputElement);
const river = part("river", HTMLInputElement);
const speed = part("speed", HTMLSelectElement);
const [back, play, next, save] = ["back", "play", "next", "save"].map((id) => part(id, HTMLButtonElement));
const darkMode = matchMedia("(prefers-color-scheme: dark)");
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

const DARK_COLOURS = ["#e4eaf1", "#a3b0bf", "#7a5a12", "#1f5687", "#ff7b84", "#1c3f5c"];
const MARGIN = 16;
const BANK = 7;
const NUMBER_GAP = 7;

// While it plays, a pile rests for this share of the time of a move.
const REST = 0.5;

let shown = 0;
let isPlaying = false;
let timer = 0;
let animation = 0;

/** @type {(text: string, digits: number) => number[]} A number that is written as dots is negative. */
function numbers(text, digits) {
  const found = [];
  for (let at = 0; at < text.length; at += digits) {
    found.push([...text.slice(at, at + digits)].reduce((number, digit) => 64 * number + data.digits.indexOf(digit), 0));
  }
  return found;
}

/** @type {(index: number) => Pile} */
function pileAt(index) {
  const [stampsText, movesText, valuesText, creasesText, crossedText] = records[index].split(",");
  const stamps = numbers(stampsText, data.stampDigits).map((stamp) => stamp + 1);
  const moves = (movesText.match(/.../g) ?? []).map((text) => numbers(text, 1)).map(([i, j, k]) => ({ i, j, k }));
  /** @type {[string, string][]} */
  const values = numbers(valuesText, data.valueDigits).map((value, nth) => [data.statistics[nth], value < 0 ? "none" : `${value}`]);
  if (creasesText) {
    const bits = numbers(creasesText, 1).map((digit) => digit.toString(2).padStart(6, "0")).join("");
    values.unshift(["creases", bits.slice(1 - stamps.length).replaceAll("0", "M").replaceAll("1", "V")]);
  }
  return { stamps, moves, values, crossed: new Set(numbers(crossedText, data.stampDigits).map((arch) => arch + 1)) };
}

/** @type {(stamps: number[], move: Move) => number[]} */
function afterMove(stamps, { i, j, k }) {
  const block = stamps.slice(i, j + 1);
  if (k === i) block.reverse();
  return [...stamps.slice(0, k), ...block, ...stamps.slice(k, i), ...stamps.slice(j + 1)];
}

/** @type {(stamps: number[]) => number[]} */
function placesOf(stamps) {
  const places = new Array(stamps.length).fill(0);
  stamps.forEach((stamp, place) => (places[stamp - 1] = place));
  return places;
}

/** @type {(index: number, done: number) => Frame} The step to a pile, when so many of its moves are done. */
function frameOf(index, done) {
  const { stamps, moves, crossed } = pileAt(index);
  let before = moves.length ? pileAt(index - 1).stamps : stamps;
  let places = placesOf(before);
  /** @type {Block[]} */
  const blocks = [];
  for (const [nth, move] of moves.entries()) {
    if (done <= nth) break;
    blocks.push({ stamps: before.slice(move.i, move.j + 1), isReversed: move.k === move.i });
    before = afterMove(before, move);
    // Seen from the side, a block that turns at an even pace moves so.
    const share = (1 - Math.cos(Math.PI * Math.min(1, done - nth))) / 2;
    places = placesOf(before).map((place, stamp) => places[stamp] + share * (place - places[stamp]));
  }
  return { places, blocks: done < moves.length ? blocks.slice(-1) : blocks, crossed };
}

/** @type {(name: string, attributes: Record<string, string | number>, text?: string) => SVGElement} */
function shape(name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, `${value}`);
  element.textContent = text;
  return element;
}

/** @type {(block: Block, places: number[], fill: string) => SVGElement[]} A later move may have parted the block. */
function shading(block, places, fill) {
  const sorted = block.stamps.map((stamp) => places[stamp - 1]).sort((one, other) => one - other);
  const starts = sorted.filter((place, nth) => nth === 0 || place - sorted[nth - 1] > 1.5);
  const ends = sorted.filter((place, nth) => nth === sorted.length - 1 || sorted[nth + 1] - place > 1.5);
  return starts.map((start, nth) => {
    const width = (ends[nth] - start + 1) * data.pitch - 2;
    return shape("rect", { x: (start - 0.5) * data.pitch + 1, width, height: data.stampHeight, rx: 4, fill });
  });
}

/** @type {(frame: Frame, colours: string[]) => Map<string, string[]>} The paths of the strip, by their colours. */
function strip({ places, crossed }, [ink, , , , crossing]) {
  const n = places.length;
  const height = data.stampHeight;
  const stub = height / 2 - (river.checked || data.bands ? 0 : NUMBER_GAP);
  /** @type {Map<string, string[]>} */
  const paths = new Map();
  /** @type {(colour: string, path: string) => void} */
  const add = (colour, path) => void (paths.get(colour)?.push(path) ?? paths.set(colour, [path]));
  for (let stamp = 1; stamp <= n; stamp++) {
    const colour = data.bands?.[Math.floor(((stamp - 1) * data.bands.length) / n)] ?? ink;
    const x = places[stamp - 1] * data.pitch;
    add(colour, `M${x} 0v${stub}M${x} ${height}v${-stub}`);
    if (stamp === n && !data.areClosed) break;
    const to = places[stamp % n] * data.pitch;
    const [y, isClockwise] = stamp % 2 ? [height, 0] : [0, 1];
    const radius = Math.abs(to - x) / 2;
    const arch = `M${Math.min(x, to)} ${y}A${radius} ${radius * data.flatness} 0 0 ${isClockwise} ${Math.max(x, to)} ${y}`;
    add(crossed.has(stamp) ? crossing : colour, arch);
  }
  return paths;
}

/** @type {(svg: SVGSVGElement, frame: Frame, colours: string[]) => void} */
function draw(svg, frame, colours) {
  const [ink, faint, moved, reversed, , water] = colours;
  const { places, blocks } = frame;
  const { pitch, stampHeight: height } = data;
  const length = (places.length - 1) * pitch;
  const widest = (data.order - 1) * pitch;
  // The box is the same for all piles, so that nothing jumps.
  const reach = Math.max(6, (widest / 2) * data.flatness) + MARGIN / 2;
  svg.setAttribute("viewBox", `${(length - widest) / 2 - MARGIN} ${-reach} ${widest + 2 * MARGIN} ${height + 2 * reach}`);

  const shapes = blocks.flatMap((block) => shading(block, places, block.isReversed ? reversed : moved));
  if (river.checked) {
    const bank = data.bands ? 0 : BANK;
    shapes.push(shape("rect", { x: 1 - MARGIN, y: bank, width: length + 2 * MARGIN - 2, height: height - 2 * bank, fill: water }));
  }
  for (const [stroke, paths] of strip(frame, colours)) {
    shapes.push(shape("path", { d: paths.join(""), fill: "none", stroke, "stroke-width": data.lineWidth }));
  }
  for (const [nth, place] of data.bands ? [] : places.entries()) {
    const beside = { x: place * pitch + 3, y: height / 2 + 3, fill: faint, "font-size": 9, "text-anchor": "start" };
    shapes.push(shape("text", river.checked ? beside : { x: place * pitch, y: height / 2 + 4, fill: ink }, `${nth + 1}`));
  }
  svg.replaceChildren(...shapes);
}

/** @type {(frame: Frame) => void} */
function paint(frame) {
  const isDark = darkMode.matches && !data.bands;
  // The colours along a large strip are chosen for white.
  picture.style.background = data.bands ? "white" : "";
  draw(picture, frame, isDark ? DARK_COLOURS : data.colours);
}

function rest() {
  cancelAnimationFrame(animation);
  paint(frameOf(shown, Infinity));
}

/** @type {(move: Move) => string} */
function inWords({ i, j, k }) {
  const places = i === j ? `place ${i + 1}` : `places ${i + 1} to ${j + 1}`;
  return k === i ? `reverse ${places}` : `move ${places} to place ${k + 1}`;
}

/** Writes all that is said of the pile that is shown. */
function describe() {
  const { stamps, moves, values, crossed } = pileAt(shown);
  const name = data.bands ? `${stamps.length} stamps` : stamps.join(" ");
  const remarks = [moves.map(inWords).join(", then "), crossed.size ? "not a folding" : ""].filter(Boolean);
  status.textContent = [name, ...remarks].join(" · ");
  picture.setAttribute("aria-label", `The pile ${name}`);
  slider.value = `${shown}`;
  field.value = `${firstRank + BigInt(shown)}`;
  slider.setAttribute("aria-valuetext", field.value);
  field.setAttribute("aria-invalid", "false");
  // A button that was really disabled would lose the keyboard's focus.
  back.setAttribute("aria-disabled", `${shown === 0}`);
  next.setAttribute("aria-disabled", `${shown === last}`);
  const rows = values.map(([statistic, value]) => {
    const row = document.createElement("div");
    row.classList.toggle("word", statistic === "creases");
    row.append(Object.assign(document.createElement("dt"), { textContent: statistic }));
    row.append(Object.assign(document.createElement("dd"), { textContent: value }));
    return row;
  });
  part("values", HTMLElement).replaceChildren(...rows);
}

function keepPlace() {
  try {
    history.replaceState(null, "", `#${firstRank + BigInt(shown)}${river.checked ? ",river" : ",arches"}`);
  } catch {
    // A frame in a notebook has no address of its own, and Safari limits how often it may change.
  }
}

/** @type {(index: number, mayMove: boolean) => number} Shows a pile, and returns how long getting there will take. */
function show(index, mayMove) {
  const from = shown;
  shown = Math.max(0, Math.min(last, index));
  describe();
  keepPlace();
  rest();
  const later = Math.max(from, shown);
  const moves = mayMove && Math.abs(shown - from) === 1 && !reducedMotion.matches ? pileAt(later).moves.length : 0;
  const duration = moves * Number(speed.value);
  const start = performance.now();
  const advance = () => {
    const share = (performance.now() - start) / duration;
    if (share >= 1) return rest();
    paint(frameOf(later, moves * (shown === later ? share : 1 - share)));
    animation = requestAnimationFrame(advance);
  };
  if (moves) advance();
  return duration;
}

/** @type {(shouldPlay: boolean) => void} */
function setPlaying(shouldPlay) {
  clearTimeout(timer);
  isPlaying = shouldPlay;
  play.textContent = isPlaying ? "Pause" : "Play";
  // A screen reader could not keep up.
  status.setAttribute("aria-live", isPlaying ? "off" : "polite");
  if (!isPlaying) return;
  const pace = Number(speed.value);
  const duration = show(shown === last ? 0 : shown + 1, shown < last) || pace;
  timer = setTimeout(() => setPlaying(shown < last), duration + REST * pace);
}

/** @type {(index: number, mayMove?: boolean) => void} */
function goTo(index, mayMove = false) {
  setPlaying(false);
  show(index, mayMove);
}

/** @type {(text: string) => number | null} */
function indexOf(text) {
  const digits = text.replace(/[\s,_]/g, "");
  const index = /^\d+$/.test(digits) ? BigInt(digits) - firstRank : -1n;
  return index >= 0n && index <= BigInt(last) ? Number(index) : null;
}

function followAddress() {
  const [rank, view] = location.hash.slice(1).split(",");
  river.checked = view ? view === "river" : data.hasRiver;
  goTo(indexOf(rank) ?? 0);
}

function changeView() {
  keepPlace();
  rest();
}

function saveAsSvg() {
  const svg = /** @type {SVGSVGElement} */ (shape("svg", { "font-family": "sans-serif", "font-size": 11, "text-anchor": "middle" }));
  draw(svg, frameOf(shown, Infinity), data.colours);
  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `pile-${firstRank + BigInt(shown)}.svg` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @type {Record<string, () => void>} */
const KEYS = {
  ArrowLeft: () => goTo(shown - 1, true),
  ArrowRight: () => goTo(shown + 1, true),
  Home: () => goTo(0),
  End: () => goTo(last),
  " ": () => setPlaying(!isPlaying),
  r: () => river.click(),
};

document.addEventListener("keydown", (event) => {
  const { target } = event;
  const key = event.key === "R" ? "r" : event.key;
  const isPressed = key === " " && (target instanceof HTMLButtonElement || target === river);
  if (!Object.hasOwn(KEYS, key) || event.altKey || event.ctrlKey || event.metaKey) return;
  if (target === field || target === speed || isPressed) return;
  event.preventDefault();
  KEYS[key]();
});
field.addEventListener("change", () => {
  const index = indexOf(field.value);
  if (index !== null) return goTo(index);
  field.setAttribute("aria-invalid", "true");
  status.textContent = `Give a number from ${firstRank} to ${firstRank + BigInt(last)}.`;
});
field.addEventListener("focus", () => setPlaying(false));
back.addEventListener("click", KEYS.ArrowLeft);
next.addEventListener("click", KEYS.ArrowRight);
play.addEventListener("click", KEYS[" "]);
save.addEventListener("click", saveAsSvg);
slider.addEventListener("input", () => goTo(Number(slider.value)));
river.addEventListener("change", changeView);
darkMode.addEventListener("change", rest);
addEventListener("hashchange", followAddress);

document.title = `${data.title} · stampfold`;
part("title", HTMLElement).textContent = data.title;
part("counted", HTMLElement).textContent = data.firstRank === null ? "Number" : "Rank";
part("command", HTMLElement).textContent = data.command;
part("made", HTMLElement).hidden = data.command === null;
slider.max = `${last}`;
field.size = `${firstRank + BigInt(last)}`.length + 1;
followAddress();

// Unpacks the piles that page.rs has packed into the page.

/**
 * @typedef {object} Data
 * @property {string} title
 * @property {string | null} command
 * @property {string} kind The name of a kind, or "systems", or "permutations" if some pile is not a folding.
 * @property {string | null} firstRank A rank may pass 2^53. Piles that are not a range of a Gray listing have none.
 * @property {boolean} hasRiver
 * @property {number} order The number of stamps in the largest pile.
 * @property {number} pitch
 * @property {number} stampHeight
 * @property {number} flatness
 * @property {number} lineWidth
 * @property {boolean} isLarge Whether the piles are too large for numbers and steps.
 * @property {Record<string, string>} colours
 * @property {string[]} shades The colours of loops, or those along the strip of a large pile.
 * @property {[string, string][]} statistics The name and the definition of each statistic.
 * @property {string} digits
 * @property {number} stampDigits
 * @property {number} valueDigits
 * @property {string} records
 */

/**
 * @typedef {object} Pile A pile, or a system whose crossings are numbered one loop after another.
 * @property {number[]} stamps
 * @property {number[][]} moves The step from the pile before. Places i to j, from 0, go to k, or are reversed if k is i.
 * @property {string[]} values
 * @property {string} creases
 * @property {Set<number>} crossed The arches that cross another.
 * @property {number[][]} loops For each loop of a system, its crossings minus 1 and its shade.
 */

/** @type {<T extends Element>(id: string, type: new () => T) => T} */
export function part(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page lacks its ${id}`);
  return element;
}

/** @type {Data} */
export const data = JSON.parse(part("data", HTMLScriptElement).text);
export const hasSystems = data.kind === "systems";
export const hasNumbers = !hasSystems && !data.isLarge;
const records = data.records.split(" ");
export const last = records.length - 1;

/** @type {(text: string, digits: number) => number[]} A number that is written as dots is negative. */
function numbers(text, digits) {
  const digit = (/** @type {number} */ number, /** @type {string} */ letter) => 64 * number + data.digits.indexOf(letter);
  return Array.from({ length: text.length / digits }, (_, nth) => [...text.slice(nth * digits, (nth + 1) * digits)].reduce(digit, 0));
}

/** @type {(text: string, size: number, digits: number) => number[][]} */
const groups = (text, size, digits) => (text.match(RegExp(`.{${size * digits}}`, "g")) ?? []).map((group) => numbers(group, digits));

/** @type {(index: number) => Pile} */
export function pileAt(index) {
  const [stampsText, movesText, valuesText, creasesText, crossedText, loopsText] = records[index].split(",");
  const stamps = numbers(stampsText, data.stampDigits).map((stamp) => stamp + 1);
  const bits = numbers(creasesText, 1).map((digit) => digit.toString(2).padStart(6, "0")).join("");
  const creases = bits.slice(1 - stamps.length).replaceAll("0", "M").replaceAll("1", "V");
  const values = numbers(valuesText, data.valueDigits).map((value) => (value < 0 ? "none" : `${value}`));
  // The creases are too long to be packed as a value.
  data.statistics.forEach(([name], nth) => name === "creases" && values.splice(nth, 0, creases || "none"));
  const crossed = new Set(numbers(crossedText, data.stampDigits).map((arch) => arch + 1));
  return { stamps, moves: groups(movesText, 3, 1), values, creases, crossed, loops: groups(loopsText, 2, data.stampDigits) };
}

/** @type {(stamps: number[]) => number[]} Returns the place of each stamp, both counted from 0. */
export function placesOf(stamps) {
  const places = new Array(stamps.length).fill(0);
  stamps.forEach((stamp, place) => (places[stamp - 1] = place));
  return places;
}

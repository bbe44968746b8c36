// Reads the ranks that the reader types, and keeps the current one in the page's address.

import { data, last } from "./data.js";

// Piles without ranks are numbered from 1, as in "3 of 50".
const firstRank = BigInt(data.firstRank ?? 1);

/** @type {(index: number) => string} */
export const rankOf = (index) => `${firstRank + BigInt(index)}`;

/** @type {(text: string) => bigint | null} Accepts the same notations as `whole_number` does for the command. */
function wholeNumber(text) {
  const digits = String.raw`([1-9]\d{0,2}(?:,\d{3})+|_*\d[\d_]*)`;
  const match = RegExp(String.raw`^${digits}(?:(?:\^|\*\*)${digits}|(?:\.(\d*?)0*)?e\+?${digits})?$`, "i").exec(text.trim());
  if (!match) return null;
  const [, whole, power = "1", fraction = "", exponent = "0"] = match.map((group) => group?.replace(/[,_]/g, ""));
  const zeros = Number(exponent) - fraction.length;
  // Every rank is below 2^128, and a huge power would freeze the page.
  if (zeros < 0 || zeros > 128 || Number(power) > 128) return null;
  return BigInt(whole + fraction) ** BigInt(power) * 10n ** BigInt(zeros);
}

/** @type {(text: string) => number | null} Returns the index of the pile with this rank, if the page has it. */
export function indexOf(text) {
  const index = (wholeNumber(text) ?? -1n) - firstRank;
  return index >= 0n && index <= BigInt(last) ? Number(index) : null;
}

/** @type {() => {rank: string, isRiver: boolean}} */
export function readAddress() {
  const [rank, view] = location.hash.slice(1).replace(/%5E/i, "^").split(/,(river|arches)$/);
  return { rank, isRiver: view ? view === "river" : data.hasRiver };
}

// Chromium ignores changes of address past 200 in ten seconds, and WebKit past 100. So after a burst of 40, the address
// changes only four times a second.
const [BURST, PERIOD, DELAY] = [40, 10_000, 250];
let recentWrites = 0;
let unwritten = "";

export function flushAddress() {
  if (!unwritten) return;
  recentWrites++;
  setTimeout(() => recentWrites--, PERIOD);
  try {
    history.replaceState(null, "", unwritten);
  } catch {
    // A frame in a notebook has no address of its own.
  }
  unwritten = "";
}

/** @type {(index: number, isRiver: boolean) => void} */
export function writeAddress(index, isRiver) {
  const isWaiting = unwritten !== "";
  unwritten = `#${rankOf(index)},${isRiver ? "river" : "arches"}`;
  if (recentWrites < BURST) flushAddress();
  else if (!isWaiting) setTimeout(flushAddress, DELAY);
}

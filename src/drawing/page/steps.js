// The step between two neighbouring piles, in either direction, and the frames that animate it.

import { last, pileAt, placesOf } from "./data.js";

/** @import {Pile} from "./data.js" */

/**
 * @typedef {object} Move
 * @property {number[]} before
 * @property {number[]} after
 * @property {number[]} block The stamps that move.
 * @property {number[]} passed The stamps that the block passes. A reversal passes none.
 */

/**
 * @typedef {object} Frame
 * @property {Pile} pile
 * @property {number[]} places The place of each stamp, which is a fraction while the stamp moves.
 * @property {Move[]} shaded
 * @property {number[]} ends How far each end of the strip runs out in the river view, from 0 to 1.
 */

/** @type {(index: number) => number} The first pile follows the last, because the Gray orders are cyclic. */
export const wrapped = (index) => (index + last + 1) % (last + 1);

/** @type {(index: number, isBackwards: boolean) => Move[]} Returns the moves that reach a pile from a neighbour. */
export function movesTo(index, isBackwards) {
  const later = wrapped(index + Number(isBackwards));
  const { moves } = pileAt(later);
  let after = moves.length ? pileAt(wrapped(later - 1)).stamps : [];
  const forwards = moves.map(([i, j, k]) => {
    const before = after;
    const [block, passed] = [before.slice(i, j + 1), before.slice(k, i)];
    after = [...before.slice(0, k), ...(k === i ? [...block].reverse() : block), ...passed, ...before.slice(j + 1)];
    return { before, after, block, passed };
  });
  return isBackwards ? forwards.reverse().map((move) => ({ ...move, before: move.after, after: move.before })) : forwards;
}

/** @type {(stamps: number[]) => number[]} Returns 1 for each end of the strip that no arch covers, and otherwise 0. */
function visibleEnds(stamps) {
  const [n, places] = [stamps.length, placesOf(stamps)];
  /** @type {(end: number, side: number) => boolean} */
  const isCovered = (end, side) => stamps.some((arch) => arch < n && arch % 2 === side && (places[arch - 1] - end) * (places[arch] - end) < 0);
  return [Number(!isCovered(places[0], 0)), Number(!isCovered(places[n - 1], n % 2))];
}

/** @type {(share: number) => number} Seen from the side, a block that turns at an even pace moves like this. */
export const eased = (share) => (1 - Math.cos(Math.PI * Math.max(0, Math.min(1, share)))) / 2;

/** @type {(from: number[], to: number[], share: number) => number[]} */
const blend = (from, to, share) => from.map((value, nth) => value + eased(share) * (to[nth] - value));

/** @type {(pile: Pile, moves: Move[], share: number) => Frame} Returns the frame when this share of a step is done. */
export function frameOf(pile, moves, share) {
  const ends = visibleEnds(pile.stamps);
  const move = moves[Math.floor(share * moves.length)];
  if (!move) return { pile, places: placesOf(pile.stamps), shaded: moves, ends };
  const places = blend(placesOf(move.before), placesOf(move.after), (share * moves.length) % 1);
  return { pile, places, shaded: [move], ends: blend(visibleEnds(moves[0].before), ends, share) };
}

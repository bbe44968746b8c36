// Writes the text around the picture. Text from the data is only ever set as text.

import { data, hasNumbers, hasSystems, last, part, pileAt } from "./data.js";
import { wrapped } from "./steps.js";
import { canUnfold } from "./unfolding.js";

/** @import {Pile} from "./data.js" */
/** @import {Move} from "./steps.js" */

/**
 * @typedef {object} Arrival The pile that is shown, and how the reader reached it.
 * @property {number} index
 * @property {Pile} pile
 * @property {Move[]} moves
 * @property {number} direction 1 after a step forwards, -1 after a step back, and 0 after a jump.
 */

export const noun = hasSystems ? "system" : "pile";
const hasSteps = last > 0 && hasNumbers;

/** @type {(name: string, textContent: string, className?: string) => HTMLElement} */
const element = (name, textContent, className = "") => Object.assign(document.createElement(name), { textContent, className });

/** @type {(id: string, ...content: (string | Node)[]) => void} */
export const write = (id, ...content) => part(id, HTMLElement).replaceChildren(...content);

/** @type {(move: Move) => (string | Node)[]} Names the stamps from left to right, as they lie after the move. */
function inWords({ before, after, block, passed }) {
  const named = (/** @type {number[]} */ some) => {
    const stamps = after.filter((stamp) => some.includes(stamp));
    return `${some.length > 1 ? "stamps" : "stamp"} ${(some.length > 12 ? [...stamps.slice(0, 3), "…", ...stamps.slice(-3)] : stamps).join(" ")}`;
  };
  if (!passed.length) return [element("mark", named(block), "reversed"), " were reversed"];
  const side = after.indexOf(block[0]) < before.indexOf(block[0]) ? "left" : "right";
  return [element("mark", named(block), "moved"), ` moved ${side} past ${named(passed)}`];
}

/** @type {(arrival: Arrival) => (string | Node)[]} */
function stepInWords({ index, pile, moves, direction }) {
  if (!hasSteps) return [];
  if (index === 0 && direction === 0) return ["This is the first pile. Press Next to see how it changes."];
  const from = wrapped(index - (direction || 1));
  const origin = direction < 0 ? (from === 0 ? "the first pile" : "the next pile") : from === last ? "the last pile" : "the previous pile";
  if (moves.length) {
    const opening = direction < 0 ? `Back from ${origin}: ` : `From ${origin}: `;
    return [opening, ...moves.flatMap((move, nth) => [nth ? ", then " : "", ...inWords(move)]), "."];
  }
  return [`This pile is ${`${pileAt(from).stamps}` === `${pile.stamps}` ? "the same as" : "more than one step from"} ${origin}.`];
}

/** @type {(pile: Pile) => string} */
function nameOf({ stamps, loops }) {
  if (hasSystems) return `${loops.length.toLocaleString("en")} loop${loops.length > 1 ? "s" : ""}, ${stamps.length.toLocaleString("en")} crossings`;
  return data.isLarge ? `${stamps.length.toLocaleString("en")} stamps` : stamps.join(" ");
}

/** @type {(arrival: Arrival, isRiver: boolean, isUnfolded: boolean) => void} */
export function describe(arrival, isRiver, isUnfolded) {
  const { index, pile } = arrival;
  const name = `${nameOf(pile)}${pile.crossed.size ? " (not a folding)" : ""}`;
  write("position", `${hasSystems ? "System" : "Pile"} ${(index + 1).toLocaleString("en")} of ${(last + 1).toLocaleString("en")}`);
  write("name", element("span", name, data.order > 16 && hasNumbers ? "long" : ""));
  write("step", ...(isUnfolded ? [`The flat strip has the creases ${pile.creases}.`] : stepInWords(arrival)));
  part("picture", SVGSVGElement).setAttribute("aria-label", `The ${isUnfolded ? "unfolded " : ""}${noun}: ${name}`);
  const rows = data.statistics.map(([statistic, meaning], nth) => {
    const row = element("div", "");
    row.append(element("dt", statistic), element("dd", pile.values[nth], "value"), element("dd", meaning, "meaning"));
    return row;
  });
  write("values", ...rows);

  const onlyRotates = data.firstRank !== null && ["foldings", "semi-meanders"].includes(data.kind);
  /** @type {Record<string, boolean>} */
  const facts = {
    [data.kind]: true,
    meanders: ["meanders", "open-meanders"].includes(data.kind),
    piles: !hasSystems,
    several: last > 0,
    ranked: data.firstRank !== null,
    large: data.isLarge,
    zoomable: data.order > 16,
    steps: hasSteps,
    reversals: !onlyRotates,
    river: isRiver,
    crossed: pile.crossed.size > 0,
    unfoldable: canUnfold(pile),
    unfolded: isUnfolded,
  };
  for (const passage of document.querySelectorAll("[data-if]")) {
    const holds = (/** @type {string} */ fact) => (fact[0] === "!" ? !facts[fact.slice(1)] : facts[fact]);
    passage.toggleAttribute("hidden", !passage.getAttribute("data-if")?.split(" ").every(holds));
  }
}

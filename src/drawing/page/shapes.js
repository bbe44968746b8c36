// Draws a folded pile or a system as SVG shapes. The origin is the centre of the pile.

import { data, hasNumbers, hasSystems } from "./data.js";

/** @import {Frame, Move} from "./steps.js" */

/**
 * @typedef {object} Look
 * @property {Record<string, string>} colours
 * @property {string[]} shades
 * @property {boolean} isRiver
 * @property {number} lineWidth
 * @property {number} reach The most that an arch may rise.
 * @property {number[]} room The width and the height that the reader sees without scrolling.
 */

export const MARGIN = 16;
export const NUMBER_GAP = 8;
export const WIDEST = Math.max(1, data.order - 1) * data.pitch;
const BANK = data.isLarge ? 0 : 7;

/** @type {(isDark: boolean) => Pick<Look, "colours" | "shades">} */
export function palette(isDark) {
  if (!isDark) return { colours: { ...data.colours, paper: "#fff", mountain: "#c2410c", valley: "#1f63c6" }, shades: data.shades };
  const lighter = (/** @type {string} */ channel) => Math.round(110 + (parseInt(channel, 16) * 145) / 255).toString(16);
  const lines = { ink: "#e4eaf1", faint: "#a3b0bf", crossing: "#ff7b84", mountain: "#ff9e6b", valley: "#7db4ff" };
  const fills = { paper: "#12181f", moved: "#7a5a12", reversed: "#8440a8", water: "#1c3f5c" };
  return { colours: { ...lines, ...fills }, shades: data.shades.map((shade) => shade.replace(/\w\w/g, lighter)) };
}

/** @type {(name: string, attributes: Record<string, string | number>, text?: string) => SVGElement} */
export function shape(name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, `${value}`);
  element.textContent = text;
  return element;
}

/**
 * Returns the height of an arch. Wide arches are flattened to stay within reach, so that numbers need not shrink.
 * Nested half ellipses never cross if their heights grow with their widths, or with the square roots of their widths.
 * @type {(width: number, look: Look) => number}
 */
export const archHeight = (width, { reach }) => Math.min((width / 2) * data.flatness, reach * Math.sqrt(width / WIDEST));

/** @type {(move: Move, xs: number[], look: Look) => SVGElement[]} A later move may have split the block. */
function shading({ block, passed }, xs, { colours, isRiver }) {
  const { pitch, stampHeight: height } = data;
  const sorted = block.map((stamp) => xs[stamp - 1]).sort((one, other) => one - other);
  const starts = sorted.filter((x, nth) => nth === 0 || x - sorted[nth - 1] > 1.5 * pitch);
  const ends = sorted.filter((x, nth) => nth === sorted.length - 1 || sorted[nth + 1] - x > 1.5 * pitch);
  const change = passed.length ? "moved" : "reversed";
  const box = { class: change, y: -height / 2, height, rx: 4, fill: colours[change] };
  // In the river view, a stamp's number is on its right.
  const overhang = isRiver ? 2.5 : pitch / 2 - 1;
  return starts.map((start, nth) => shape("rect", { ...box, x: start - overhang, width: ends[nth] - start + pitch - 2 }));
}

/** @type {(frame: Frame, xs: number[], look: Look) => SVGElement[]} Returns one path for each colour of the curve. */
function curve({ pile, ends }, xs, look) {
  const [n, half] = [xs.length, data.stampHeight / 2];
  const gap = hasNumbers && !look.isRiver ? NUMBER_GAP : 0;
  const isClosed = hasSystems || data.kind === "closed-meanders";
  /** @type {Map<string, string>} */
  const paths = new Map();
  /** @type {(colour: string, path: string) => void} */
  const add = (colour, path) => void paths.set(colour, (paths.get(colour) ?? "") + path);
  let first = 1;
  for (const [others, shade] of hasSystems ? pile.loops : [[n - 1]]) {
    for (let stamp = first; stamp <= first + others; stamp++) {
      const colour = look.shades[shade ?? Math.floor(((stamp - 1) * look.shades.length) / n)] ?? look.colours.ink;
      const [x, side] = [xs[stamp - 1], stamp % 2 ? 1 : -1];
      add(colour, gap ? `M${x} ${-half}V${-gap}M${x} ${gap}V${half}` : `M${x} ${-half}V${half}`);
      if (look.isRiver && !isClosed && stamp === 1) add(colour, `M${x} ${-half}v${-ends[0] * look.reach}`);
      if (look.isRiver && !isClosed && stamp === n) add(colour, `M${x} ${side * half}v${side * ends[1] * look.reach}`);
      if (stamp === n && !isClosed) break;
      const to = xs[stamp === first + others ? first - 1 : stamp];
      const [left, width] = [Math.min(x, to), Math.abs(to - x)];
      const arch = `M${left} ${side * half}a${width / 2} ${archHeight(width, look)} 0 0 ${1 - (stamp % 2)} ${width} 0`;
      add(pile.crossed.has(stamp) ? look.colours.crossing : colour, arch);
    }
    first += others + 1;
  }
  return [...paths].map(([stroke, d]) => shape("path", { d, stroke, fill: "none", "stroke-width": look.lineWidth, "stroke-linecap": "round" }));
}

/** @type {(frame: Frame, look: Look) => SVGElement[]} */
export function foldedShapes(frame, look) {
  const length = (frame.places.length - 1) * data.pitch;
  const xs = frame.places.map((place) => place * data.pitch - length / 2);
  const [height, fill] = look.isRiver ? [data.stampHeight - 2 * BANK, look.colours.water] : [0.5, look.colours.faint];
  const water = shape("rect", { class: "water", x: -length / 2 - MARGIN, y: -height / 2, width: length + 2 * MARGIN, height, fill });
  // A reversal is drawn over a rotation, as in a picture.
  const shaded = [...frame.shaded].sort((one, other) => other.passed.length - one.passed.length);
  const beside = look.isRiver ? { dx: 2.5, "font-size": 11, "text-anchor": "start" } : null;
  const numbers = (hasNumbers ? xs : []).map((x, nth) => shape("text", { x, y: 4, fill: look.colours.ink, ...beside }, `${nth + 1}`));
  return [...shaded.flatMap((move) => shading(move, xs, look)), ...(look.isRiver || hasSystems ? [water] : []), ...curve(frame, xs, look), ...numbers];
}

// Sizes, scrolls and saves the picture.

import { data, hasNumbers, part } from "./data.js";
import { MARGIN, WIDEST, palette, shape } from "./shapes.js";

/** @import {Look} from "./shapes.js" */
/** @typedef {(look: Look) => SVGElement[]} Drawing */

export const stage = part("stage", HTMLElement);
export const darkMode = matchMedia("(prefers-color-scheme: dark)");
const picture = part("picture", SVGSVGElement);
const FONT = { "font-family": "sans-serif", "font-size": 12, "text-anchor": "middle" };
const FULL_REACH = (WIDEST / 2) * data.flatness;
const FULL_WIDTH = WIDEST + 2 * MARGIN;
const FULL_HEIGHT = 2 * FULL_REACH + data.stampHeight + MARGIN;
let zoom = 1;
stage.classList.toggle("large", data.isLarge);

/** Returns the scale that shows the whole pile, and the scale before zooming, which keeps numbers legible. */
function scales() {
  const whole = Math.min(2.6, stage.offsetWidth / FULL_WIDTH, stage.offsetHeight / (data.isLarge ? FULL_HEIGHT : 0.6 * FULL_HEIGHT));
  return [whole, hasNumbers ? Math.max(1, whole) : whole];
}

/** @type {(drawing: Drawing, isRiver: boolean) => void} The box is the same for all piles, so that nothing jumps. */
export function paint(drawing, isRiver) {
  const [, usual] = scales();
  const scale = usual * zoom;
  const reach = Math.min(FULL_REACH, (stage.offsetHeight / usual - data.stampHeight - 2 * MARGIN) / 2);
  const room = [stage.offsetWidth / scale, (stage.offsetHeight - MARGIN) / scale];
  const [width, height] = [Math.max(FULL_WIDTH, room[0]), Math.max(2 * reach + data.stampHeight + 4, room[1])];
  const box = { viewBox: `${-width / 2} ${-height / 2} ${width} ${height}`, width: Math.floor(width * scale), height: Math.floor(height * scale) };
  for (const [key, value] of Object.entries({ ...FONT, ...box })) picture.setAttribute(key, `${value}`);
  // The lines of a large pile stay visible on a phone, and come apart when zoomed.
  const lineWidth = data.isLarge ? Math.min(data.lineWidth / Math.sqrt(scale), 2 / scale) : data.lineWidth;
  picture.replaceChildren(...drawing({ ...palette(darkMode.matches), isRiver, lineWidth, reach, room }));
  part("scrolls", HTMLElement).hidden = box.width <= stage.offsetWidth;
}

/** @type {(factor: number, repaint: () => void) => void} Keeps the same point in the middle. */
export function zoomBy(factor, repaint) {
  const [whole, usual] = scales();
  const across = (stage.scrollLeft + stage.clientWidth / 2) / stage.scrollWidth;
  const down = (stage.scrollTop + stage.clientHeight / 2) / stage.scrollHeight;
  zoom = Math.max(whole / usual, Math.min(data.isLarge ? 64 : 4, zoom * factor));
  repaint();
  stage.scrollTo(across * stage.scrollWidth - stage.clientWidth / 2, down * stage.scrollHeight - stage.clientHeight / 2);
}

/** Scrolls sideways to the stamps that moved, or else to the pile, if they are out of sight. */
export function reveal() {
  const { left, right } = (picture.querySelector(".moved, .reversed") ?? picture.querySelector("text") ?? picture).getBoundingClientRect();
  const sight = stage.getBoundingClientRect();
  const [leftGap, rightGap] = [left - sight.left, right - sight.right];
  if (leftGap * rightGap > 0) stage.scrollLeft += (leftGap + rightGap) / 2;
}

/** @type {(drawing: Drawing, isRiver: boolean, name: string) => void} Saves in light colours, with arches of full height. */
export function saveAsSvg(drawing, isRiver, name) {
  const room = [data.isLarge ? FULL_WIDTH : FULL_WIDTH + MARGIN, Math.max(FULL_HEIGHT, 96)];
  const svg = shape("svg", { ...FONT, viewBox: `${-room[0] / 2} ${-room[1] / 2} ${room.join(" ")}` });
  svg.append(...drawing({ ...palette(false), isRiver, lineWidth: data.lineWidth, reach: FULL_REACH, room }));
  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `${name}.svg` });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Draws a pile on its way to a flat strip, in three stages: it turns over, its folds open, and it tilts to show its face.
// Without the first stage, the strip would end face down, and its mountains would point downwards as they opened.

import { data, hasNumbers, placesOf } from "./data.js";
import { MARGIN, NUMBER_GAP, archHeight, shape } from "./shapes.js";
import { eased } from "./steps.js";

/** @import {Pile} from "./data.js" */
/** @import {Look} from "./shapes.js" */

const FLAT_STAMP = 40;
const CHORDS = 32;

/** @type {(pile: Pile) => boolean} */
export const canUnfold = ({ stamps, creases, crossed }) => hasNumbers && creases !== "" && stamps.length <= 16 && crossed.size === 0;

/** @type {(pile: Pile, open: number, look: Look) => number[][][]} Returns the points of each stamp and fold in turn. */
function edge({ stamps, creases }, open, look) {
  const [places, shut] = [placesOf(stamps), 1 - open];
  let [x, y, heading] = [0, 0, (-Math.PI / 2) * shut];
  /** @type {(length: number, turn: number) => number[]} */
  const walk = (length, turn) => [(x += length * Math.cos(heading + turn)), (y += length * Math.sin(heading + turn))];
  return places.flatMap((place, nth) => {
    const stamp = [[x, y], walk(shut * data.stampHeight + open * FLAT_STAMP, 0)];
    if (nth === creases.length) return [stamp];
    const width = Math.abs(places[nth + 1] - place) * data.pitch;
    const bend = creases[nth] === "M" ? shut : -shut;
    // A fold is the chords of its arch, which shorten and straighten as it opens.
    const chords = Array.from({ length: CHORDS }, (_, chord) => {
      const angle = (Math.PI * (chord + 0.5)) / CHORDS;
      const [ahead, across] = [2 * archHeight(width, look) * Math.cos(angle), width * Math.sin(angle)];
      return walk(shut ** 2 * Math.hypot(ahead, across) * Math.sin(Math.PI / 2 / CHORDS), bend * Math.atan2(across, ahead));
    });
    heading += bend * Math.PI;
    return [stamp, [stamp[1], ...chords]];
  });
}

/** @type {(pile: Pile, share: number, look: Look) => SVGElement[]} The share is 0 when folded, and 1 when flat. */
export function unfoldedShapes(pile, share, look) {
  const [over, open, tilt] = [share / 0.15, (share - 0.15) / 0.7, (share - 0.85) / 0.15].map(eased);
  const { ink, paper, mountain, valley } = look.colours;
  const pieces = edge(pile, open, look);
  const spans = [0, 1].map((axis) => pieces.flat().map((point) => point[axis])).map((all) => [Math.min(...all), Math.max(...all)]);
  const scale = Math.min(1, ...spans.map(([least, most], axis) => (look.room[axis] - MARGIN) / (most - least)));
  const [middleX, middleY] = spans.map(([least, most]) => (least + most) / 2);
  // A folded pile is centred on its stamps, whatever its arches.
  const centreY = over * middleY - ((1 - over) * data.stampHeight) / 2;
  const half = (tilt * Math.max(24, 1.2 * FLAT_STAMP * scale)) / 2;
  // The numbers shrink while the open strip has to be drawn small.
  const size = tilt + (1 - tilt) * Math.min(1, 1.2 * scale);
  const pen = { fill: "none", stroke: ink, "stroke-width": look.lineWidth, "stroke-linecap": "round" };
  /** @type {SVGElement[][]} */
  const [lines, labels] = [[], []];
  for (const [nth, piece] of pieces.entries()) {
    const points = piece.map(([x, y]) => [(x - middleX) * scale, (y - centreY) * scale * (2 * over - 1)]);
    const [[x, y], [endX, endY]] = points;
    if (nth % 2 === 0) {
      const [cx, cy] = [(x + endX) / 2, (y + endY) / 2];
      const ends = `${nth === 0 ? `M${x} ${y - half}v${2 * half}` : ""}${nth === pieces.length - 1 ? `M${endX} ${endY - half}v${2 * half}` : ""}`;
      lines.push(shape("path", { ...pen, d: `M${x} ${y - half}L${endX} ${endY - half}M${x} ${y + half}L${endX} ${endY + half}${ends}` }));
      if (tilt < 1) labels.push(shape("circle", { cx, cy, r: (NUMBER_GAP - 1) * size, fill: paper }));
      labels.push(shape("text", { x: cx, y: cy + 4 * size, fill: ink, "font-size": 12 * size }, `${nth / 2 + 1}`));
      continue;
    }
    const letter = pile.creases[(nth - 1) / 2];
    const [stroke, dashes] = letter === "M" ? [mountain, "none"] : [valley, "2 4"];
    lines.push(shape("path", { ...pen, stroke, ...(tilt ? { d: `M${x} ${-half}V${half}`, "stroke-dasharray": dashes } : { d: `M${points.join("L")}` }) }));
    if (tilt) labels.push(shape("text", { class: "crease", x, y: -half - 6, fill: stroke, opacity: tilt, "font-weight": 700 }, letter));
  }
  return [...lines, ...labels];
}

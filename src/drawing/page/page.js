// Keeps the state of the page, and connects its controls. page.rs joins the scripts of this folder into one module, without
// their imports. So an import must fit on one line, and no two scripts may declare the same name.

import { describe, noun, write } from "./captions.js";
import { data, hasNumbers, last, part, pileAt } from "./data.js";
import { flushAddress, indexOf, rankOf, readAddress, writeAddress } from "./ranks.js";
import { foldedShapes, palette } from "./shapes.js";
import { darkMode, paint, reveal, saveAsSvg, stage, zoomBy } from "./stage.js";
import { frameOf, movesTo, wrapped } from "./steps.js";
import { canUnfold, unfoldedShapes } from "./unfolding.js";

const [slider, field, river] = ["slider", "field", "river"].map((id) => part(id, HTMLInputElement));
const speed = part("speed", HTMLSelectElement);
const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

// The times of a pause between two steps, and of unfolding, as multiples of the time of a move.
const REST = 0.5;
const UNFOLDING = 4;

/** @type {import("./captions.js").Arrival} */
let shown;
let [isPlaying, isUnfolded, usesTab, isHeld] = [false, false, false, false];
// How much of the step, and of the unfolding, the picture shows.
let [stepShare, unfoldedShare] = [1, 0];
let [timer, animation] = [0, 0];

/** @type {import("./stage.js").Drawing} */
const drawing = (look) => (unfoldedShare ? unfoldedShapes(shown.pile, unfoldedShare, look) : foldedShapes(frameOf(shown.pile, shown.moves, stepShare), look));
const repaint = () => paint(drawing, river.checked);

/** Ends any animation, and brings the picture and its text up to date. */
function settle() {
  cancelAnimationFrame(animation);
  [stepShare, unfoldedShare] = [1, Number(isUnfolded)];
  describe(shown, river.checked, isUnfolded);
  write("unfold", isUnfolded ? "Fold" : "Unfold");
  repaint();
}

/** @type {(moves: number, advance: (share: number) => void) => number} Takes as long as so many moves, and returns that time. */
function animate(moves, advance) {
  const duration = reducedMotion.matches ? 0 : moves * Number(speed.value);
  const start = performance.now();
  const tick = () => {
    const share = Math.min(1, (performance.now() - start) / duration);
    advance(share);
    repaint();
    if (share < 1) animation = requestAnimationFrame(tick);
  };
  if (duration) tick();
  return duration;
}

/** @type {(index: number, direction: number) => number} Shows a pile, and returns how long its animation will take. */
function show(index, direction) {
  const pile = pileAt(index);
  shown = { index, pile, direction, moves: hasNumbers && (index || direction) ? movesTo(index, direction < 0) : [] };
  isUnfolded &&= canUnfold(pile);
  slider.value = `${index}`;
  field.value = rankOf(index);
  slider.setAttribute("aria-valuetext", `${index + 1} of ${last + 1}`);
  field.setAttribute("aria-invalid", "false");
  write("notice");
  writeAddress(index, river.checked);
  settle();
  if (shown.moves.length || pile.stamps.length < data.order) reveal();
  return animate(direction && !isUnfolded ? shown.moves.length : 0, (share) => (stepShare = share));
}

/** @type {(shouldPlay: boolean) => void} */
function setPlaying(shouldPlay) {
  clearTimeout(timer);
  isPlaying = shouldPlay && last > 0;
  write("play", isPlaying ? "Pause" : "Play");
  // A screen reader could not keep up.
  part("status", HTMLElement).setAttribute("aria-live", isPlaying ? "off" : "polite");
  if (!isPlaying) return;
  const pace = Number(speed.value);
  const duration = show(wrapped(shown.index + 1), 1) || pace;
  timer = setTimeout(() => setPlaying(shown.index < last), duration + REST * pace);
}

/** @type {(index: number, direction?: number) => void} */
function goTo(index, direction = 0) {
  setPlaying(false);
  show(wrapped(index), direction);
}

function toggleUnfolded() {
  if (!canUnfold(shown.pile)) return;
  const [from, to] = [unfoldedShare, Number(!isUnfolded)];
  setPlaying(false);
  isUnfolded = !isUnfolded;
  settle();
  stage.scrollLeft = (stage.scrollWidth - stage.clientWidth) / 2;
  animate(UNFOLDING * Math.abs(to - from), (share) => (unfoldedShare = share < 1 ? from + share * (to - from) : to));
}

/** @type {(rank: string) => void} */
function refuse(rank) {
  write("notice", `This page has no ${data.firstRank === null ? noun : "rank"} “${rank}”. Give a number from ${rankOf(0)} to ${rankOf(last)}.`);
}

function followAddress() {
  const { rank, isRiver } = readAddress();
  const index = rank ? indexOf(rank) : 0;
  river.checked = isRiver;
  goTo(index ?? shown?.index ?? 0);
  if (index === null) refuse(rank);
}

function followColours() {
  const { colours, shades } = palette(darkMode.matches);
  for (const [name, colour] of Object.entries({ ...colours, shades })) document.documentElement.style.setProperty(`--${name}`, `${colour}`);
}

/** @type {Record<string, () => void>} */
const BUTTONS = {
  back: () => goTo(shown.index - 1, -1),
  next: () => goTo(shown.index + 1, 1),
  play: () => setPlaying(!isPlaying),
  unfold: toggleUnfolded,
  smaller: () => zoomBy(1 / 2, repaint),
  larger: () => zoomBy(2, repaint),
  save: () => {
    settle();
    saveAsSvg(drawing, river.checked, `${noun}-${rankOf(shown.index)}`);
  },
};

/** @type {Record<string, (() => void) | undefined>} */
const KEYS = {
  arrowleft: BUTTONS.back,
  arrowright: BUTTONS.next,
  home: () => goTo(0),
  end: () => goTo(last),
  " ": BUTTONS.play,
  r: () => river.click(),
  u: toggleUnfolded,
};

addEventListener("pointerdown", () => (usesTab = false));
addEventListener("keydown", (event) => {
  const { target, key } = event;
  const action = KEYS[key.toLowerCase()];
  usesTab ||= key === "Tab";
  isHeld = event.repeat;
  if (!action || event.altKey || event.ctrlKey || event.metaKey || target === field) return;
  // A control that was reached with Tab keeps its usual keys. After a click, Space plays.
  const hasOwnKeys = key === " " ? usesTab && target !== document.body && target !== slider : target === speed || (usesTab && target === stage);
  if (hasOwnKeys) return;
  event.preventDefault();
  if (!isHeld || key.startsWith("Arrow")) action();
});
addEventListener("keyup", () => isHeld && flushAddress());
for (const [id, action] of Object.entries(BUTTONS)) part(id, HTMLButtonElement).addEventListener("click", action);
field.addEventListener("change", () => {
  const index = indexOf(field.value);
  if (index !== null) return goTo(index);
  field.setAttribute("aria-invalid", "true");
  refuse(field.value);
});
field.addEventListener("focus", () => setPlaying(false));
slider.addEventListener("input", () => goTo(Number(slider.value)));
river.addEventListener("change", () => {
  isUnfolded = false;
  writeAddress(shown.index, river.checked);
  settle();
});
darkMode.addEventListener("change", followColours);
darkMode.addEventListener("change", repaint);
addEventListener("resize", repaint);
addEventListener("hashchange", followAddress);

document.title = `${data.title} · stampfold`;
write("title", data.title);
write("counted", data.firstRank === null ? `Go to ${noun}` : "Rank");
write("command", data.command ?? "");
part("made", HTMLElement).hidden = data.command === null;
slider.max = `${last}`;
field.size = rankOf(last).length + 1;
followColours();
followAddress();

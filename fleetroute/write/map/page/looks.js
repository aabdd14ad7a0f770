// The colours, and what tells one vessel from another.

import { drawing } from "./text.js";

export const SEA = "#dfedf5";
export const LAND = "#ebe1c5";
export const SHORE = "#b3a988";
export const SHALLOW = "#a5cde8";
export const CLOSURE = "#b5367f";
export const NO_WORK = "#b85c00";
export const CAUTION = "#ffd400";
export const FAIRWAY = "#3fdccb";
export const UNUSED_FAIRWAY = "#0b8577";
export const NIGHT = "#3b3f8f";
export const ALERT = "#9c2b1e";
export const INK = "#16262f";
export const PALE_GREY = "#94a2ab";
export const GREY = "#5b6b75";
export const FONT = 'system-ui, "Segoe UI", Roboto, Arial, sans-serif';

// Okabe and Ito's colours, which colour-blind people can tell apart, less the yellow. No palette
// does that for 20, so each further round of the colours has its own line and shape of site.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#222222", "#e69f00", "#56b4e9"];
const ROUNDS = [
  { dash: [], shape: "M-1 0a1 1 0 1 0 2 0a1 1 0 1 0-2 0z" },
  { dash: [7, 5], shape: "M-.9-.9h1.8v1.8h-1.8z" },
  { dash: [0.5, 4.5], shape: "M0-1.3L1.3 0 0 1.3-1.3 0z" },
];

// The shallows of the least draught are darkest, and those of deeper ones fade towards the sea.
export function shallowTint(rank, count) {
  const channel = (at) => {
    const [dark, light] = [SHALLOW, SEA].map((hex) => Number.parseInt(hex.slice(at, at + 2), 16));
    return Math.round(dark + ((light - dark) * rank) / count).toString(16);
  };
  return `#${[1, 3, 5].map(channel).join("")}`;
}

export function lookOf(index) {
  const round = ROUNDS[Math.floor(index / COLOURS.length) % ROUNDS.length];
  return { colour: COLOURS[index % COLOURS.length], ...round };
}

export function swatch({ colour, dash, shape }) {
  const line = drawing("path", { d: "M-15 0H15", "stroke-dasharray": dash.join(" ") });
  const site = drawing("path", { d: shape, transform: "scale(4)", "stroke-width": 0.45 });
  return drawing("svg", { class: "swatch", viewBox: "-17 -7 34 14", stroke: colour }, line, site);
}

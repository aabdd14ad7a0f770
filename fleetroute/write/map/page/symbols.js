// The symbols of dangers, after those of paper charts (INT 1). Each is a list of strokes in pixels
// round its position, so that the map and the legend draw the same thing.

import { INK, SHALLOW } from "./looks.js";
import { drawing } from "./text.js";

const DOTTED = [0.1, 2.6]; // the danger line
const DASHED = [6, 4];
export const MAGENTA = "#c0298f";
const REEF_GREEN = "#b9cf9b";

const oval = (x, y, up = 0) =>
  `M${-x} ${-up}a${x} ${y} 0 1 0 ${2 * x} 0a${x} ${y} 0 1 0 ${-2 * x} 0z`;
const pencil = (d, more) => ({ d, stroke: INK, width: 1.2, dash: [], fill: "none", ...more });
const solid = (d, fill = INK) => pencil(d, { fill, width: 0.6 });
const dangerLine = (d, fill = SHALLOW) => pencil(d, { fill, dash: DOTTED, width: 1.3 });

const PATCH = "M-8 1Q-8-6-1-5T8-2 3 5-8 1z";
const FISH = "M-5 0Q-1-4 5 2.2V-2.2Q-1 4-5 0z";

export const SYMBOLS = {
  rock: [dangerLine(oval(6, 6)), pencil("M-3.2 0h6.4M0-3.2v6.4")],
  wreck: [dangerLine(oval(9, 6)), pencil("M-6 0H6M0-3.6v7.2M-3.4-2.2v4.4M3.4-2.2v4.4")],
  obstruction: [dangerLine(oval(6, 6))],
  reef: [dangerLine(PATCH, REEF_GREEN)],
  shoal: [dangerLine(PATCH)],
  "marine farm": [
    pencil("M-8-5H8V5H-8z", { fill: "#fff", dash: [2.5, 2], width: 0.9 }),
    pencil(FISH, { width: 1 }),
  ],
  "isolated danger mark": [
    solid("M-2.4-1h4.8L3.4 8h-6.8z"),
    solid("M-2.7 2h5.4L3.1 5h-6.2z", "#e0301e"),
    solid(oval(1.7, 1.7, 3.8) + oval(1.7, 1.7, 8)),
  ],
  "wind turbine": [
    pencil("M0 8V-2M-3 8h6M0-2l-1.6-6M0-2l6 1.6M0-2l-4.4 4.4"),
    solid(oval(1, 1, 2)),
  ],
  platform: [pencil("M-4.5-4.5h9v9h-9z", { fill: "#fff" }), solid(oval(1, 1))],
};

// How the outline of a danger is drawn, where it is large enough to be seen.
export function areaLook(type) {
  if (type === "platform") {
    return pencil("", { stroke: MAGENTA, dash: DASHED, fill: "rgb(192 41 143 / 6%)" });
  }
  if (type === "marine farm") return pencil("", { dash: DASHED, fill: "rgb(22 38 47 / 9%)" });
  // Land shows through, since a reef is often mapped right across its islets.
  return dangerLine("", `${type === "reef" ? REEF_GREEN : SHALLOW}a0`);
}

export function paintStroke(pen, path, { stroke, width, dash, fill }) {
  Object.assign(pen, { strokeStyle: stroke, lineWidth: width });
  if (fill !== "none") Object.assign(pen, { fillStyle: fill }).fill(path);
  pen.setLineDash(dash);
  pen.stroke(path);
}

export function paintSymbol(pen, type, pixel, size) {
  pen.save();
  pen.translate(...pixel);
  pen.scale(size, size);
  for (const stroke of SYMBOLS[type]) paintStroke(pen, new Path2D(stroke.d), stroke);
  pen.restore();
}

export function legendSymbol(type) {
  const zone = type === "platform" ? [{ ...areaLook(type), d: oval(10, 10), dash: [3, 3] }] : [];
  return legendDrawing([...zone, ...SYMBOLS[type]]);
}

export function legendDrawing(strokes) {
  const paths = strokes.map(({ width, dash, ...rest }) =>
    drawing("path", { ...rest, "stroke-width": width, "stroke-dasharray": dash.join(" ") }),
  );
  return drawing("svg", { viewBox: "-11 -11 22 22" }, ...paths);
}

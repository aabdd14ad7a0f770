// The work between the sites' marks: lines with their direction, and where the nights are spent.

import { NIGHT } from "./looks.js";
import { stamp, trace } from "./sheet.js";

const HEAD = new Path2D("M3 0L-7 5.5V-5.5z");
const MOON = new Path2D("M1-5A5 5 0 1 0 5 1.5 4.2 4.2 0 0 1 1-5z");
const LEAST_HEADED_PX = 14;
const MOON_OFFSET_PX = 16;

// Each line is a broad stroke that ends in an arrowhead, once it is long enough to bear one.
export function paintLines(pen, frame, { stops, look }, width) {
  const lines = stops.filter(({ world }) => world.length);
  const path = new Path2D();
  for (const { world } of lines) trace(path, frame, world);
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: width + 1.5 });
  pen.stroke(path);
  Object.assign(pen, { strokeStyle: look.colour, lineWidth: width });
  pen.stroke(path);
  Object.assign(pen, { fillStyle: look.colour, strokeStyle: "#fff", lineWidth: 1.5 });
  for (const { line } of lines) {
    const [x, y] = frame.place(line.at(-1));
    const isFar = ([x0, y0]) => Math.hypot(x - x0, y - y0) > LEAST_HEADED_PX;
    const astern = frame.holds(x, y) && line.map(frame.place).findLast(isFar);
    if (!astern) continue;
    const angle = Math.atan2(y - astern[1], x - astern[0]);
    stamp(pen, HEAD, [x, y], { angle, size: width / 4.2 });
  }
}

// A line that nobody is to sail is dashed, as it was given.
export function paintIdleLines(pen, frame, sites, colour) {
  const path = new Path2D();
  for (const { world } of sites) if (world.length) trace(path, frame, world);
  Object.assign(pen, { strokeStyle: colour, lineWidth: 2.5 });
  pen.setLineDash([4, 5]);
  pen.stroke(path);
  pen.setLineDash([]);
}

// A moon lies on its place, or else beside the mark that is there. With no room it is left out.
export function paintNights(pen, frame, { stops }, crowd) {
  Object.assign(pen, { fillStyle: NIGHT, strokeStyle: "#fff", lineWidth: 2.5 });
  const aside = [0, MOON_OFFSET_PX, -MOON_OFFSET_PX];
  for (const { at } of stops.flatMap(({ nights }) => nights)) {
    const [x, y] = frame.place(at);
    const pixel = aside
      .flatMap((dy) => aside.map((dx) => [x + dx, y + dy]))
      .find((each) => frame.holds(...each) && crowd.isFree(...each, 5));
    if (!pixel) continue;
    crowd.take(...pixel, 6);
    stamp(pen, MOON, pixel, {});
  }
}

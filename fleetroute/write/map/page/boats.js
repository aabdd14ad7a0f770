// Each vessel where the plan has it at the slider's hour, with its name beside it.

import { FONT, INK } from "./looks.js";
import { addSheet, Crowd, stamp, toWorld } from "./sheet.js";

const HULL = new Path2D("M13 0Q6 6-1 6H-9V-6H-1Q6-6 13 0z");
const LONGEST_NAME = 22;
const NOTES = { port: " · in port", moored: " · in port", night: " · off hours" };
const LABEL_HALF_HEIGHT = 9;

export function drawBoats(map, plan, scene) {
  return addSheet(map, "boats", (pen, frame) => {
    const boats = (scene.chosen ? [scene.chosen] : plan.vessels).map((vessel) => {
      const { world, angle } = boatAt(vessel, scene.hour);
      return { vessel, angle, pixel: frame.pixel(...world) };
    });
    const labels = new Crowd();
    for (const { vessel, angle, pixel } of boats) {
      labels.take(...pixel, 8);
      Object.assign(pen, { fillStyle: vessel.look.colour, strokeStyle: "#fff", lineWidth: 4 });
      // Until it sails, the mark of its start stands for it.
      if (scene.hour > vessel.progress[0]?.[0]) stamp(pen, HULL, pixel, { angle });
    }
    Object.assign(pen, { font: `600 11px ${FONT}`, textAlign: "center" });
    for (const boat of boats) paintName(pen, frame, boat, scene.hour, [labels, scene.crowd]);
  });
}

// The index of the first of the rising values that is past `value`, and the share of the way to it.
export function between(values, value) {
  const later = values.findIndex((each) => each > value);
  const next = later < 0 ? values.length - 1 : Math.max(later, 1);
  const span = values[next] - values[next - 1];
  return [next, span > 0 ? Math.max(0, Math.min((value - values[next - 1]) / span, 1)) : 1];
}

export function boatAt({ world, start, progress, track_nm }, hour) {
  if (track_nm.length < 2) return { world: toWorld([start.at]), angle: 0 };
  const hours = progress.map(([each]) => each);
  const [knot, along] = between(hours, hour);
  const sailed_nm = (1 - along) * progress[knot - 1][1] + along * progress[knot][1];
  // A little short, so that a vessel that lies still keeps the heading with which it came.
  const [next, share] = between(track_nm, sailed_nm - 1e-4);
  const point = (row) => world.slice(2 * row, 2 * row + 2);
  const [from, to] = [point(next - 1), point(next)];
  return {
    world: from.map((value, axis) => value + share * (to[axis] - value)),
    angle: Math.atan2(to[1] - from[1], to[0] - from[0]),
  };
}

// The name goes where it hides nothing. Failing that, it is left out.
function paintName(pen, frame, { vessel, pixel: [x, y] }, hour, crowds) {
  const letters = [...vessel.name];
  const isLong = letters.length > LONGEST_NAME;
  const short = isLong ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : vessel.name;
  const [doing] = vessel.spells.find(([, since, until]) => since <= hour && hour < until) ?? [];
  const name = short + (NOTES[doing] ?? "");
  const half = pen.measureText(name).width / 2 + 6;
  const [aside, above] = [half + 18, LABEL_HALF_HEIGHT + 14];
  const offsets = [0, -above, above, -2 * above, 2 * above].flatMap((dy) =>
    [aside, -aside, 0].map((dx) => [dx, dy]),
  );
  const { margin, width } = frame;
  const box = offsets
    .map(([dx, dy]) => [x + dx, y + dy, half, LABEL_HALF_HEIGHT])
    .filter(([middle]) => middle - half > margin.x && middle + half < width - margin.x)
    .find((each) => crowds.every((crowd) => crowd.isFree(...each)));
  if (!box) return;
  crowds[0].take(box[0], box[1], half + 2, LABEL_HALF_HEIGHT + 2);
  const [left, top] = [box[0] - half, box[1] - LABEL_HALF_HEIGHT];
  pen.fillStyle = "rgb(255 255 255 / 90%)";
  pen.fillRect(left, top, 2 * half, 2 * LABEL_HALF_HEIGHT);
  pen.fillStyle = vessel.look.colour;
  pen.fillRect(left, top, 3, 2 * LABEL_HALF_HEIGHT);
  pen.fillStyle = INK;
  pen.fillText(name, box[0] + 1.5, box[1] + 0.5);
}

// Each vessel where the plan has it at the slider's hour, with its name beside it.

import { FONT, INK } from "./looks.js";
import { stamp } from "./routes.js";
import { addSheet, Crowd, toWorld } from "./sheet.js";

const HULL = new Path2D("M13 0Q6 6-1 6H-9V-6H-1Q6-6 13 0z");
const LONGEST_NAME = 22;
const LABEL_HALF_HEIGHT = 9;

export function drawBoats(map, plan, scene) {
  return addSheet(map, "boats", 620, (pen, frame) => {
    const boats = (scene.chosen ? [scene.chosen] : plan.vessels).map((vessel) => {
      const { world, angle } = boatAt(vessel, scene.hour);
      return { vessel, angle, pixel: frame.pixel(...world) };
    });
    const labels = new Crowd();
    for (const { vessel, angle, pixel } of boats) {
      labels.take(...pixel, 8);
      Object.assign(pen, { fillStyle: vessel.look.colour, strokeStyle: "#fff", lineWidth: 4 });
      // Until it sails, the mark of its start stands for it.
      if (scene.hour > vessel.progress.hours[0]) stamp(pen, HULL, pixel, { angle });
    }
    Object.assign(pen, { font: `600 11px ${FONT}`, textAlign: "center" });
    for (const boat of boats) paintName(pen, frame, boat, [labels, scene.crowd]);
  });
}

export function boatAt({ world, start, progress: { rows, hours } }, hour) {
  if (rows.length < 2) return { world: toWorld([start.at]), angle: 0 };
  const later = hours.findIndex((each) => each > hour);
  const next = later < 0 ? hours.length - 1 : Math.max(later, 1);
  const span = hours[next] - hours[next - 1];
  const share = span > 0 ? Math.max(0, Math.min((hour - hours[next - 1]) / span, 1)) : 1;
  const point = (row) => world.slice(2 * row, 2 * row + 2);
  const [from, to] = [point(rows[next - 1]), point(rows[next])];
  const astern = point(Math.max(rows[next] - 1, 0));
  return {
    world: from.map((value, axis) => value + share * (to[axis] - value)),
    angle: Math.atan2(to[1] - astern[1], to[0] - astern[0]),
  };
}

// The name goes where it hides nothing. Failing that, it is left out.
function paintName(pen, frame, { vessel, pixel: [x, y] }, crowds) {
  const letters = [...vessel.name];
  const isLong = letters.length > LONGEST_NAME;
  const name = isLong ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : vessel.name;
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

// The tracks, with their direction, and the sites: numbered where there is room, else as dots.

import { ALERT, FONT, GREY, INK } from "./looks.js";
import { addSheet, Crowd, trace } from "./sheet.js";

const ARROW_SPACING_PX = 70;
const DIMMED = 0.2;
const CROWDED_SITES = 250; // in view; with more, lines and dots are finer and numbers fewer
const CROSS = new Path2D("M-2.5-2.5l5 5m0-5l-5 5");
const TICK = new Path2D("M-3.5 0L-1 2.5 3.5-2.5");
const ARROW = new Path2D("M5 0L-4 4.5-2 0-4-4.5z");

// `scene.chosen` is the highlighted vessel, if any. Each paint leaves its `crowd` and its
// `numbered` sites in the scene.
export function drawRoutes(map, plan, scene) {
  return addSheet(map, "routes", 450, (pen, frame) => {
    const shown = scene.chosen ? [scene.chosen] : plan.vessels;
    const dimmed = plan.vessels.filter((vessel) => !shown.includes(vessel));
    const marks = marksOf(frame, shown);
    const isCrowded = marks.length > CROWDED_SITES;
    Object.assign(pen, { font: `600 10.5px ${FONT}`, textAlign: "center", globalAlpha: DIMMED });
    for (const vessel of dimmed) paintTrack(pen, frame, vessel, 1.5);
    for (const mark of marksOf(frame, dimmed)) paintDot(pen, mark, 2);
    pen.globalAlpha = 1;
    for (const vessel of shown) paintTrack(pen, frame, vessel, isCrowded ? 1.6 : 2.5);
    paintMoves(pen, frame, plan, shown);

    const crowd = new Crowd();
    for (const { start, end } of plan.vessels) {
      for (const place of end ? [start, end] : [start]) crowd.take(...frame.place(place.at), 8);
    }
    const numbered = chooseNumbered(marks, crowd, isCrowded ? 14 : 0);
    for (const vessel of shown) paintArrows(pen, frame, vessel, crowd);
    for (const mark of marks) paintDot(pen, mark, isCrowded ? 1.9 : 3);
    for (const site of plan.done) paintBadge(pen, frame.place(site.at), TICK, "#fff", GREY);
    for (const site of plan.unvisited) paintBadge(pen, frame.place(site.at), CROSS, "#fff", ALERT);
    for (const mark of numbered) paintNumber(pen, mark);
    Object.assign(scene, { crowd, numbered });
  });
}

function marksOf(frame, vessels) {
  const marks = vessels.flatMap(({ stops, look }) =>
    stops.map((stop) => ({ stop, look, pixel: frame.place(stop.at) })),
  );
  return marks.filter(({ pixel }) => frame.holds(...pixel));
}

const radiusOf = ({ number }) => Math.max(9, 3.2 * String(number).length + 1.5);

// Round numbers go first, so that those which are left still show the order.
function chooseNumbered(marks, crowd, gap) {
  const rank = ({ stop }) => [50, 10, 5, 1].findIndex((step) => stop.number % step === 0);
  const spaced = new Crowd();
  const numbered = [];
  for (const mark of [...marks].sort((a, b) => rank(a) - rank(b))) {
    const radius = radiusOf(mark.stop);
    if (!crowd.isFree(...mark.pixel, radius - 1) || !spaced.isFree(...mark.pixel, radius)) continue;
    if (gap && mark.stop.number % 5) continue;
    crowd.take(...mark.pixel, radius + 1);
    spaced.take(...mark.pixel, radius + 2 * gap);
    numbered.push(mark);
  }
  return numbered;
}

function paintTrack(pen, frame, { world, look }, width) {
  if (!world.length) return;
  const path = new Path2D();
  trace(path, frame, world);
  Object.assign(pen, { strokeStyle: "rgb(255 255 255 / 75%)", lineWidth: width + 2 });
  pen.stroke(path);
  // A thin line runs under the dashes, which alone would lose the way round a skerry.
  Object.assign(pen, { strokeStyle: look.colour, lineWidth: 0.7 });
  pen.stroke(path);
  pen.lineWidth = width;
  pen.setLineDash(look.dash);
  pen.stroke(path);
  pen.setLineDash([]);
}

function paintArrows(pen, frame, { world, look }, crowd) {
  Object.assign(pen, { fillStyle: look.colour, strokeStyle: "#fff", lineWidth: 1.5 });
  let since = ARROW_SPACING_PX / 2;
  for (let at = 2; at < world.length; at += 2) {
    const [x0, y0] = frame.pixel(world[at - 2], world[at - 1]);
    const [x1, y1] = frame.pixel(world[at], world[at + 1]);
    const length = Math.hypot(x1 - x0, y1 - y0);
    const count = Math.ceil(length / (3 * ARROW_SPACING_PX));
    since += length;
    for (let index = 0; index < count && since > ARROW_SPACING_PX && length > 5; index++) {
      const share = (index + 0.5) / count;
      const pixel = [x0 + share * (x1 - x0), y0 + share * (y1 - y0)];
      if (!frame.holds(...pixel) || !crowd.isFree(...pixel, 5)) continue;
      stamp(pen, ARROW, pixel, { angle: Math.atan2(y1 - y0, x1 - x0) });
      crowd.take(...pixel, 5);
      if (count === 1) since = length / 2;
    }
  }
}

// Strokes a shape and fills it, so that the stroke shows as a rim.
export function stamp(pen, shape, pixel, { angle = 0, size = 1 }) {
  pen.save();
  pen.translate(...pixel);
  pen.rotate(angle);
  pen.scale(size, size);
  pen.lineWidth /= size;
  pen.stroke(shape);
  pen.fill(shape);
  pen.restore();
}

function paintDot(pen, { pixel, look }, size) {
  Object.assign(pen, { fillStyle: look.colour, strokeStyle: "#fff", lineWidth: size / 2 });
  stamp(pen, new Path2D(look.shape), pixel, { size });
}

function paintNumber(pen, { pixel, look, stop }) {
  Object.assign(pen, { fillStyle: "#fff", strokeStyle: look.colour, lineWidth: 3.6 });
  stamp(pen, new Path2D(look.shape), pixel, { size: radiusOf(stop) - 1 });
  pen.fillStyle = INK;
  pen.fillText(stop.number, pixel[0], pixel[1] + 0.5);
}

function paintBadge(pen, pixel, sign, colour, ground) {
  pen.save();
  pen.translate(...pixel);
  Object.assign(pen, { fillStyle: ground, strokeStyle: colour, lineWidth: 1.6 });
  pen.beginPath();
  pen.arc(0, 0, 6.5, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke(sign);
  pen.restore();
}

// A dashed line from where a position was given to where it is used.
function paintMoves(pen, frame, plan, vessels) {
  const places = vessels.flatMap(({ start, stops, end }) => [start, ...stops, end]);
  Object.assign(pen, { strokeStyle: GREY, lineWidth: 1.3 });
  for (const place of [...places, ...plan.unvisited].filter((each) => each?.moved_m > 0)) {
    const [given, used] = [place.given, place.at].map(frame.place);
    if (Math.hypot(given[0] - used[0], given[1] - used[1]) < 6) continue;
    pen.beginPath();
    pen.arc(...given, 3, 0, 2 * Math.PI);
    pen.stroke();
    pen.setLineDash([2, 4]);
    pen.stroke(new Path2D(`M${given}L${used}`));
    pen.setLineDash([]);
  }
}

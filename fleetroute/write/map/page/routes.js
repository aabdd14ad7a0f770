// The tracks, with their direction, and the sites: numbered where there is room, else as dots.

import { inView } from "./days.js";
import { ALERT, FONT, GREY, INK, PALE_GREY } from "./looks.js";
import { addSheet, Crowd, stamp, trace } from "./sheet.js";
import { paintIdleLines, paintLines, paintNights } from "./work.js";

const ARROW_SPACING_PX = 70;
const SHORT_LINE_PX = 40;
const DIMMED = 0.2;
const CROWDED_SITES = 250; // in view; with more, lines and dots are finer and numbers fewer
const CROSS = new Path2D("M-2.5-2.5l5 5m0-5l-5 5");
const TICK = new Path2D("M-3.5 0L-1 2.5 3.5-2.5");
const DISC = new Path2D("M-2.8 0a2.8 2.8 0 1 0 5.6 0a2.8 2.8 0 1 0-5.6 0z");
const ARROW = new Path2D("M5 0L-4 4.5-2 0-4-4.5z");

// `scene.chosen` is the highlighted vessel and `scene.date` the day, if any. Each paint leaves its
// `crowd`, its `numbered` sites and the `corner` from which their pixels count in the scene.
export function drawRoutes(map, plan, scene) {
  return addSheet(map, "routes", (pen, frame) => {
    const shown = inView(plan, scene);
    const dimmed = plan.vessels.filter((vessel) => !shown.includes(vessel));
    const marks = marksOf(frame, shown);
    const isCrowded = marks.length > CROWDED_SITES;
    Object.assign(pen, { font: `600 10.5px ${FONT}`, textAlign: "center", globalAlpha: DIMMED });
    for (const vessel of dimmed) paintTrack(pen, frame, vessel, 1.5);
    for (const mark of marksOf(frame, dimmed)) paintDot(pen, mark, 2);
    pen.globalAlpha = 1;
    // Where there are lines, the way between them is fine, so that the work stands out.
    const trackWidth = (isCrowded ? 1.6 : 2.5) * (plan.hasLines ? 0.55 : 1);
    for (const vessel of shown) paintTrack(pen, frame, vessel, trackWidth);
    paintIdleLines(pen, frame, plan.done, GREY);
    paintIdleLines(pen, frame, plan.notChosen, GREY);
    paintIdleLines(pen, frame, plan.unserved, ALERT);
    for (const site of plan.notChosen) paintNotChosen(pen, frame.place(site.at), site);
    for (const vessel of shown) paintLines(pen, frame, vessel, isCrowded ? 3.2 : 5);
    paintMoves(pen, frame, plan, shown);

    const crowd = new Crowd();
    for (const { start, end } of plan.vessels) {
      for (const place of end ? [start, end] : [start]) crowd.take(...frame.place(place.at), 8);
    }
    for (const { at } of plan.ports.filter(({ calls }) => calls.length)) {
      const [x, y] = frame.place(at);
      crowd.take(x, y - 13, 10);
    }
    const numbers = marks.map((mark) => ({ ...mark, pixel: numberPixel(frame, mark) }));
    const numbered = chooseNumbered(numbers, crowd, isCrowded ? 14 : 0);
    if (!isCrowded) for (const vessel of shown) paintNights(pen, frame, vessel, crowd);
    const lines = new Crowd(); // arrows keep off these, but a vessel's name may cover them
    for (const { stop } of marks) for (const at of stop.line) lines.take(...frame.place(at), 5);
    for (const vessel of shown) paintArrows(pen, frame, vessel, crowd, lines);
    const dots = marks.filter(({ stop }) => !stop.line.length);
    for (const mark of dots) paintDot(pen, mark, isCrowded ? 1.9 : 3);
    for (const site of plan.done) paintBadge(pen, frame.place(site.at), TICK, "#fff", GREY);
    for (const site of plan.unserved) paintBadge(pen, frame.place(site.at), CROSS, "#fff", ALERT);
    for (const mark of numbered) paintNumber(pen, mark);
    Object.assign(scene, { crowd, numbered, corner: L.point(frame.left, frame.top) });
  });
}

function marksOf(frame, vessels) {
  const marks = vessels.flatMap(({ stops, look }) =>
    stops.map((stop) => ({ stop, look, pixel: frame.place(stop.at) })),
  );
  return marks.filter(({ pixel }) => frame.holds(...pixel));
}

// The number of a short line stands astern of it, where it hides none of the work.
function numberPixel(frame, { stop, pixel: [x, y] }) {
  if (!stop.line.length) return [x, y];
  const [endX, endY] = frame.place(stop.line.at(-1));
  const length = Math.hypot(endX - x, endY - y);
  const back = length > 0 && length < SHORT_LINE_PX ? radiusOf(stop) / length : 0;
  return [x - back * (endX - x), y - back * (endY - y)];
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

function paintArrows(pen, frame, { world, look }, crowd, lines) {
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
      if (!frame.holds(...pixel) || ![crowd, lines].every((c) => c.isFree(...pixel, 5))) continue;
      stamp(pen, ARROW, pixel, { angle: Math.atan2(y1 - y0, x1 - x0) });
      crowd.take(...pixel, 5);
      if (count === 1) since = length / 2;
    }
  }
}

function paintDot(pen, { pixel, look }, size) {
  Object.assign(pen, { fillStyle: look.colour, strokeStyle: "#fff", lineWidth: size / 2 });
  stamp(pen, new Path2D(look.shape), pixel, { size });
}

// A ring does not pay, and a disc is left over.
function paintNotChosen(pen, pixel, { kind }) {
  const [fillStyle, strokeStyle] = kind === "unpaid" ? ["#fff", GREY] : [PALE_GREY, "#fff"];
  Object.assign(pen, { fillStyle, strokeStyle, lineWidth: 2.5 });
  stamp(pen, DISC, pixel, {});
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
  const places = vessels.flatMap(({ start, activities, end }) => [start, ...activities, end]);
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

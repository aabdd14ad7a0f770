// Traffic schemes, as made by schemes.py, in the manner of a paper chart (INT 1, section M).

import { outline, worldRing } from "./rings.js";
import { addSheet, Crowd, metresPerPixel } from "./sheet.js";
import { legendDrawing, MAGENTA, paintStroke } from "./symbols.js";
import { byId, card, element } from "./text.js";

const OPEN_ARROW = "M-10-1.3H3.5V-3.6L10 0 3.5 3.6V1.3H-10z"; // 20 long
const [LEAST_ARROW_PX, MOST_ARROW_PX] = [12, 42];
const ARROW_TO_LANE = 1.3; // its length to the lane's width, so that its head fits well inside
const NARROWEST_LANE_PX = 4; // that the head of the least arrow fits
const ARROWS_APART = 4; // in their own lengths
const FILES_APART_PX = 300; // a lane that is far wider has several files of arrows
const FULL_LINES_M = 120; // to a pixel; farther out, lines are finer
const LINE_REACH_PX = 8;

const magenta = (more) => ({ stroke: MAGENTA, width: 1.1, dash: [], fill: "none", ...more });
// In the order of painting. `d` is the sign in the legend.
const SCHEME_LOOKS = {
  zone: magenta({ fill: `${MAGENTA}38`, stroke: `${MAGENTA}38`, width: 0.6, d: "M-9-5H9V5H-9z" }),
  line: magenta({ stroke: `${MAGENTA}66`, width: 3.5, d: "M-8 0H8" }),
  boundary: magenta({ stroke: `${MAGENTA}b0`, width: 1.4, dash: [7, 5], d: "M-9.5 0H10" }),
  lane: magenta({ width: 1, d: OPEN_ARROW }),
};
const SCHEME_NOUNS = {
  lane: "Traffic lane",
  zone: "Separation zone",
  line: "Separation line",
  boundary: "Scheme boundary",
};

// `shown` is the layer that switches them. Whatever answers a click later takes over the popup.
export function drawSchemes(map, { schemes }, shown) {
  if (!schemes.length) return;
  fillSchemeKey(schemes);
  const parts = schemes.map((part) => ({ ...part, rings: part.outlines.map(worldRing) }));
  const lanes = parts.filter(({ kind }) => kind === "lane").sort((a, b) => b.width_m - a.width_m);
  for (const lane of lanes) lane.centre = worldRing(lane.flow);
  const probe = document.createElement("canvas").getContext("2d");
  probe.lineWidth = LINE_REACH_PX;
  let painted;
  const repaint = addSheet(map, "schemes", (pen, frame) => {
    painted = frame;
    if (!map.hasLayer(shown)) return;
    const weight = Math.max(0.45, Math.min(1, (FULL_LINES_M / metresPerPixel(map)) ** 0.5));
    pen.lineCap = "butt";
    for (const [kind, look] of Object.entries(SCHEME_LOOKS)) {
      const rings = parts.flatMap((part) => (part.kind === kind ? part.rings : []));
      const path = kind === "lane" ? laneArrows(map, frame, lanes, probe) : outline(frame, rings);
      const fine = { width: look.width * weight, dash: look.dash.map((px) => px * weight) };
      paintStroke(pen, path, kind === "lane" ? look : { ...look, ...fine });
    }
  });
  shown.on("add remove", () => requestAnimationFrame(repaint));
  map.on("click", ({ latlng }) => {
    const pixel = painted.place([latlng.lat, latlng.lng]);
    const isHit = ({ kind, rings }) =>
      kind === "lane" || kind === "zone"
        ? probe.isPointInPath(outline(painted, rings), ...pixel)
        : probe.isPointInStroke(outline(painted, rings), ...pixel);
    const part = map.hasLayer(shown) && parts.findLast(isHit);
    if (part) map.openPopup(card(part.name, SCHEME_NOUNS[part.kind]), latlng);
  });
}

// A lane that is too narrow for an arrow gets none, since it would seem to lie in the next lane.
function laneArrows(map, frame, lanes, probe) {
  const [arrows, shape, crowd] = [new Path2D(), new Path2D(OPEN_ARROW), new Crowd()];
  for (const { centre, rings, width_m } of lanes) {
    const { world, west, north, east, south } = centre;
    const width = width_m / metresPerPixel(map, north);
    if (width < NARROWEST_LANE_PX) continue;
    const reach = frame.scale * Math.hypot(east - west, south - north);
    const fitting = Math.min(ARROW_TO_LANE * width, 0.8 * reach, MOST_ARROW_PX);
    const length = Math.max(LEAST_ARROW_PX, fitting);
    const [area, files] = [outline(frame, rings), Math.floor(width / 2 / FILES_APART_PX)];
    for (const [x, y, angle] of alongLine(frame, world, length)) {
      for (let file = -files; file <= files; file++) {
        const aside = file * FILES_APART_PX;
        const at = [x - aside * Math.sin(angle), y + aside * Math.cos(angle)];
        if (!frame.holds(...at) || !probe.isPointInPath(area, ...at)) continue;
        if (!crowd.isFree(...at, length / 6)) continue;
        crowd.take(...at, length / 6);
        const placed = new DOMMatrix().translate(...at).rotate((angle * 180) / Math.PI);
        arrows.addPath(shape, placed.scale(length / 20));
      }
    }
  }
  return arrows;
}

// Gives x, y and direction for arrows of this length, spread evenly on each leg that has room.
function* alongLine(frame, world, length) {
  const points = [];
  for (let at = 0; at < world.length; at += 2) {
    points.push(L.point(frame.pixel(world[at], world[at + 1])));
  }
  const turns = L.LineUtil.simplify(points, length / 12);
  for (const [index, to] of turns.slice(1).entries()) {
    const { x, y } = to.subtract(turns[index]);
    const room = Math.hypot(x, y) / length;
    const count = room < 0.75 ? 0 : Math.max(1, Math.round(room / ARROWS_APART));
    for (let number = 0.5; number < count; number++) {
      yield [to.x - (x * number) / count, to.y - (y * number) / count, Math.atan2(y, x)];
    }
  }
}

function fillSchemeKey(parts) {
  const key = element("div.key");
  key.id = "schemes";
  for (const [kind, noun] of Object.entries(SCHEME_NOUNS)) {
    if (!parts.some((part) => part.kind === kind)) continue;
    key.append(element("span", legendDrawing([SCHEME_LOOKS[kind]]), noun.toLowerCase()), " ");
  }
  byId("dangers").before(key);
}

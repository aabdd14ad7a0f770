// Rocks, wrecks and the like, as made by dangers.py: symbols where there is room, else dots.

import { INK } from "./looks.js";
import { outline, worldRing } from "./rings.js";
import { addSheet, Crowd, metresPerPixel, worldX, worldY } from "./sheet.js";
import { areaLook, legendSymbol, paintStroke, paintSymbol, SYMBOLS } from "./symbols.js";
import { byId, card, element, positionText } from "./text.js";

const SYMBOL_PX = 7; // from its middle to its edge
const DOT_PX = 1.3;
const LEAST_AREA_PX = 14; // a smaller area is drawn as a point is
const SMALL_SYMBOLS_M = 45; // to a pixel; farther out, symbols shrink
const ONLY_DOTS_M = 250;
const MOST_SYMBOLS = 250; // in view; with more, only those nearest the routes get one
const FEW_DANGERS = 30; // in view; these clutter nothing, at any scale
const TINTED_ONLY = ["reef", "shoal"]; // these need no symbol within their outline
const UNDER_WATER = ["rock", "wreck", "obstruction", ...TINTED_ONLY];
const DANGERS_CREDIT = "Dangers © OpenStreetMap contributors, ODbL. Not every danger is mapped.";

// Gives `dangerAt(latlng, reach)`, which finds a `danger`, where its popup is `at`, and whether the
// click `isSymbol`. `shown` is the layer that switches them.
export function drawDangers(map, plan, shown) {
  fillDangerKey(plan);
  if (!plan.dangers.length) return () => undefined;
  const dangers = plan.dangers.map(prepareDanger);
  let painted;
  const repaint = addSheet(map, "dangers", (pen, frame) => {
    const inView = map.hasLayer(shown) ? dangers : [];
    const areas = paintAreas(pen, frame, inView);
    const outlined = new Set(areas.map(({ danger }) => danger));
    const marked = inView.filter((each) => !outlined.has(each) || !TINTED_ONLY.includes(each.type));
    painted = { frame, areas, points: paintPoints(pen, frame, marked, metresPerPixel(map)) };
  });
  shown.on("add remove", () => requestAnimationFrame(repaint));
  const probe = document.createElement("canvas").getContext("2d");
  probe.lineWidth = SYMBOL_PX;
  return (latlng, reach) => findDanger(painted, probe, latlng, reach);
}

function prepareDanger([type, name, depth_m, at, outlines]) {
  const rings = outlines.map(worldRing);
  const [first] = rings;
  const span = first ? Math.max(first.east - first.west, first.south - first.north) : 0;
  const isClosed =
    first?.world[0] === first?.world.at(-2) && first?.world[1] === first?.world.at(-1);
  return { type, name, depth_m, at, rings, span, isClosed, world: [worldX(at[1]), worldY(at[0])] };
}

// The largest go first, so that they cover no smaller one.
function paintAreas(pen, frame, dangers) {
  const isInView = ({ rings: [{ west, north, east, south }] }) => {
    const [[left, top], [right, bottom]] = [frame.pixel(west, north), frame.pixel(east, south)];
    return right > 0 && bottom > 0 && left < frame.width && top < frame.height;
  };
  const areas = dangers
    .filter((danger) => danger.span * frame.scale >= LEAST_AREA_PX && isInView(danger))
    .sort((a, b) => b.span - a.span)
    .map((danger) => ({ danger, path: outline(frame, danger.rings) }));
  pen.save();
  for (const { danger, path } of areas) {
    const look = areaLook(danger.type);
    paintStroke(pen, path, danger.isClosed ? look : { ...look, fill: "none", width: 2 });
  }
  pen.restore();
  return areas;
}

// The dangers come nearest the routes first, so those get the room.
function paintPoints(pen, frame, dangers, pixel_m) {
  const points = dangers
    .map((danger) => ({ danger, pixel: frame.pixel(...danger.world) }))
    .filter(({ pixel }) => frame.holds(...pixel));
  const isFew = points.length <= FEW_DANGERS;
  const size = isFew || pixel_m < SMALL_SYMBOLS_M ? 1 : 0.75;
  const crowd = new Crowd();
  let left = isFew || pixel_m < ONLY_DOTS_M ? MOST_SYMBOLS : 0;
  const dots = new Path2D();
  for (const point of points) {
    const [x, y] = point.pixel;
    point.isSymbol = left > 0 && crowd.isFree(x, y, size * SYMBOL_PX - 1);
    if (point.isSymbol) left--;
    else if (!crowd.isFree(x, y, 2)) continue;
    else {
      dots.moveTo(x + DOT_PX, y);
      dots.arc(x, y, DOT_PX, 0, 2 * Math.PI);
    }
    crowd.take(x, y, point.isSymbol ? size * SYMBOL_PX : 2);
  }
  pen.fillStyle = INK;
  pen.fill(dots);
  for (const { danger, pixel, isSymbol } of points) {
    if (isSymbol) paintSymbol(pen, danger.type, pixel, size);
  }
  return points;
}

function findDanger({ frame, areas, points }, probe, latlng, reach = SYMBOL_PX + 2) {
  const [x, y] = frame.place([latlng.lat, latlng.lng]);
  let [nearest, least] = [undefined, reach];
  for (const point of points) {
    const gap = Math.hypot(point.pixel[0] - x, point.pixel[1] - y);
    if (gap < least) [nearest, least] = [point, gap];
  }
  if (nearest) return { ...nearest, at: nearest.danger.at };
  const area = areas.findLast(
    ({ danger, path }) =>
      probe.isPointInStroke(path, x, y) || (danger.isClosed && probe.isPointInPath(path, x, y)),
  );
  return area && { danger: area.danger, at: latlng, isSymbol: false };
}

export function dangerCard({ type, name, depth_m, at }) {
  const noun = type[0].toUpperCase() + type.slice(1);
  const unknown = UNDER_WATER.includes(type) && "unknown";
  const known = depth_m < 0 ? `dries ${-depth_m} m` : `${depth_m} m`;
  return card(name || noun, `${name ? `${noun}, from` : "From"} OpenStreetMap`, [
    ["Depth", depth_m === null ? unknown : known],
    ["Safety zone", type === "platform" && "500 m"],
    ["Position", positionText(at)],
  ]);
}

function fillDangerKey({ dangers }) {
  const types = new Set(dangers.map(([type]) => type));
  const key = byId("dangers");
  for (const type of Object.keys(SYMBOLS).filter((each) => types.has(each))) {
    const text = type === "platform" ? "platform and safety zone" : type;
    key.append(element("span", legendSymbol(type), text), " ");
  }
  key.append(element("p", "A dark dot is a danger too: zoom in for its symbol."));
  key.append(element("p", DANGERS_CREDIT));
  key.hidden = types.size === 0;
}

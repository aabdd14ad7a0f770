// Canvases that lie on the map. One repaints a whole coast, or thousands of sites, far faster than
// Leaflet moves a layer for each. "World" points are Leaflet's pixels at zoom 0, as x, y, x, y, ...

const MOST_LATITUDE = 89.9;
const EQUATOR_M = 40_075_000;
const OVERHANG = 0.2; // of the map's size, so that a short drag shows no edge
const LEAST_STEP_PX = 0.8;

// All lie under Leaflet's overlay pane, at 400, which is left to the user's own layers.
const PANES = {
  sea: 130,
  forecast: 140,
  chart: 150,
  schemes: 290,
  areas: 300,
  dangers: 310,
  routes: 320,
  signs: 340,
  boats: 360,
};

export function addPanes(map) {
  for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = zIndex;
}

// Leaflet stops at 85°, where tiles end, and would put everything beyond on one line.
export function reachThePoles() {
  L.Projection.SphericalMercator.MAX_LATITUDE = MOST_LATITUDE;
}

export const worldX = (lon) => 128 + (lon * 128) / 180;

export function worldY(lat) {
  const radians = (Math.max(-MOST_LATITUDE, Math.min(lat, MOST_LATITUDE)) * Math.PI) / 180;
  return 128 - (128 / Math.PI) * Math.atanh(Math.sin(radians));
}

// At this world y, or else at the middle of the view.
export function metresPerPixel(map, y = worldY(map.getCenter().lat)) {
  return EQUATOR_M / Math.cosh(Math.PI * (1 - y / 128)) / (256 * 2 ** map.getZoom());
}

export const toWorld = (points) => points.flatMap(([lat, lon]) => [worldX(lon), worldY(lat)]);

// Calls `paint(pen, frame)` whenever the view has changed. Gives a function that repaints.
export function addSheet(map, name, paint) {
  const canvas = L.DomUtil.create("canvas", "leaflet-zoom-animated", map.getPane(name));
  map.getPane(name).style.pointerEvents = "none";
  let frame;
  const follow = (centre, zoom) => {
    const scale = 2 ** zoom / frame.scale;
    const corner = map.project(centre, zoom).subtract(map.getSize().divideBy(2)).round();
    const offset = L.point(frame.left, frame.top).multiplyBy(scale).subtract(corner);
    L.DomUtil.setTransform(canvas, map.containerPointToLayerPoint(offset), scale);
  };
  const repaint = () => {
    frame = frameOf(map);
    const isPaper = document.documentElement.classList.contains("paper");
    const density = isPaper ? 2 : Math.min(window.devicePixelRatio, 2);
    canvas.width = frame.width * density;
    canvas.height = frame.height * density;
    Object.assign(canvas.style, { width: `${frame.width}px`, height: `${frame.height}px` });
    L.DomUtil.setTransform(canvas, L.point(frame.left, frame.top).subtract(map.getPixelOrigin()));
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    Object.assign(pen, { lineJoin: "round", lineCap: "round", textBaseline: "middle" });
    paint(pen, frame);
    // Chromium prints the clear parts of a canvas white, unless pixels have been put into it.
    if (isPaper) pen.putImageData(pen.getImageData(0, 0, 1, 1), 0, 0);
  };
  map.on("moveend", repaint);
  map.on("zoomanim", ({ center, zoom }) => follow(center, zoom));
  map.on("zoom", () => follow(map.getCenter(), map.getZoom()));
  repaint();
  return repaint;
}

function frameOf(map) {
  const margin = map.getSize().multiplyBy(OVERHANG).round();
  const { x: width, y: height } = map.getSize().add(margin).add(margin);
  const { x: left, y: top } = map.getPixelBounds().min.subtract(margin);
  const scale = 2 ** map.getZoom();
  const pixel = (x, y) => [x * scale - left, y * scale - top];
  const holds = (x, y) => x >= 0 && y >= 0 && x <= width && y <= height;
  const place = ([lat, lon]) => pixel(worldX(lon), worldY(lat));
  return { scale, left, top, width, height, margin, pixel, place, holds };
}

// Adds a line to the path, less the points that are too close to the one before to be seen.
export function trace(path, { scale, left, top }, world) {
  let lastX = world[0] * scale - left;
  let lastY = world[1] * scale - top;
  path.moveTo(lastX, lastY);
  for (let at = 2; at < world.length; at += 2) {
    const x = world[at] * scale - left;
    const y = world[at + 1] * scale - top;
    if (Math.abs(x - lastX) + Math.abs(y - lastY) > LEAST_STEP_PX || at === world.length - 2) {
      path.lineTo(x, y);
      lastX = x;
      lastY = y;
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

// The boxes that are taken on a sheet, so that nothing is written over anything else.
export class Crowd {
  static CELL_PX = 4;
  taken = new Set();

  *cells(x, y, halfWidth, halfHeight = halfWidth) {
    const cell = (pixels) => Math.round(pixels / Crowd.CELL_PX);
    for (let column = cell(x - halfWidth); column < cell(x + halfWidth); column++) {
      for (let row = cell(y - halfHeight); row < cell(y + halfHeight); row++) {
        yield column * 65_536 + row;
      }
    }
  }

  isFree(...box) {
    for (const cell of this.cells(...box)) if (this.taken.has(cell)) return false;
    return true;
  }

  take(...box) {
    for (const cell of this.cells(...box)) this.taken.add(cell);
  }
}

// What lies under the plan: sea, shallows, land, the graticule, traffic schemes, closed areas,
// dangers and online layers.

import { drawDangers } from "./dangers.js";
import { CLOSURE, FONT, GREY, LAND, SEA, SHORE, shallowTint } from "./looks.js";
import { outline, ringPoints, worldRing } from "./rings.js";
import { drawSchemes } from "./schemes.js";
import { addPanes, addSheet } from "./sheet.js";
import { element, figure } from "./text.js";

const METRES_PER_NM = 1852;
const GRATICULE_MINUTES = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800];
const GRATICULE_PX = 170;

// OpenStreetMap's own tiles are not here: they need a Referer, which a local file does not send.
const ONLINE = {
  "Satellite and sea floor (online)": {
    url: "https://gibs.earthdata.nasa.gov/wmts/epsg3857/best/BlueMarble_ShadedRelief_Bathymetry/default/GoogleMapsCompatible_Level8/{z}/{y}/{x}.jpeg",
    attribution: "Blue Marble: NASA GIBS",
    maxNativeZoom: 8,
    opacity: 0.7, // its pixels are 500 m wide, so the real shore must show through
  },
  "Seamarks (online)": {
    url: "https://tiles.openseamap.org/seamark/{z}/{x}/{y}.png",
    attribution: "Seamarks © OpenSeaMap contributors (CC BY-SA)",
    zIndex: 2,
  },
};

// Gives the `closures`, each as its name and its layer, and `dangerAt` of dangers.js.
export function drawChart(map, plan) {
  addPanes(map);
  const land = plan.coast.map(worldRing);
  // The deepest draught's are painted first, since they cover all the others.
  const shallows = plan.shallows
    .map(({ rings }, rank) => [rings.map(worldRing), shallowTint(rank, plan.shallows.length)])
    .filter(([rings]) => rings.length)
    .reverse();
  const shallowsSwitch = L.layerGroup().addTo(map);
  addSheet(map, "sea", (pen, frame) => paintSea(pen, frame, plan.charted));
  const repaint = addSheet(map, "chart", (pen, frame) => {
    for (const [rings, tint] of map.hasLayer(shallowsSwitch) ? shallows : []) {
      pen.fillStyle = tint;
      pen.fill(outline(frame, rings));
    }
    paintLand(pen, outline(frame, land));
    paintGraticule(pen, frame, map.getBounds());
  });
  shallowsSwitch.on("add remove", () => requestAnimationFrame(repaint));
  const closures = plan.closures.map(({ name, rings }) => ({ name, layer: closedArea(rings) }));
  const switches = {};
  if (shallows.length) switches.Shallows = shallowsSwitch;
  if (closures.length) {
    switches["Closed areas"] = L.layerGroup(closures.map(({ layer }) => layer)).addTo(map);
  }
  const schemesSwitch = L.layerGroup().addTo(map);
  drawSchemes(map, plan, schemesSwitch);
  if (plan.schemes.length) switches["Traffic schemes"] = schemesSwitch;
  const dangersSwitch = L.layerGroup().addTo(map);
  const dangerAt = drawDangers(map, plan, dangersSwitch);
  if (plan.dangers.length) switches["Rocks and other dangers"] = dangersSwitch;
  for (const [name, { url, ...options }] of Object.entries(ONLINE)) {
    switches[name] = L.tileLayer(url, options);
  }
  L.control.layers(null, switches).addTo(map);
  map.attributionControl.setPrefix("Leaflet").addAttribution(element("i", plan.credit).innerHTML);
  addScale(map);
  return { closures, dangerAt };
}

function closedArea(rings) {
  const style = { color: CLOSURE, weight: 1.5, fillOpacity: 0.2, fillRule: "nonzero" };
  return L.polygon(ringPoints(rings), { ...style, pane: "areas", smoothFactor: 0.3 });
}

// Only the charted boxes are blue, so that land which was left out does not pass for sea.
function paintSea(pen, frame, charted) {
  const sea = new Path2D();
  for (const box of charted) {
    const [[left, bottom], [right, top]] = box.map(frame.place);
    sea.rect(left, top, right - left, bottom - top);
  }
  pen.fillStyle = SEA;
  pen.fill(sea);
}

// The shore goes first. The land's own stroke then covers it along the cuts between tiles, where
// a fill alone lets a hairline through.
function paintLand(pen, path) {
  Object.assign(pen, { strokeStyle: SHORE, fillStyle: LAND, lineWidth: 1.8, lineJoin: "bevel" });
  pen.stroke(path);
  Object.assign(pen, { strokeStyle: LAND, lineWidth: 1 });
  pen.stroke(path);
  pen.fill(path);
}

function paintGraticule(pen, frame, bounds) {
  const { width, height, margin } = frame;
  Object.assign(pen, { font: `10px ${FONT}`, lineWidth: 1 });
  const rule = (...box) => {
    pen.fillStyle = "rgb(40 80 110 / 9%)";
    pen.fillRect(...box.map(Math.round));
    pen.fillStyle = GREY;
  };
  for (const lon of ticks(bounds.getWest(), bounds.getEast(), width - 2 * margin.x)) {
    const [x] = frame.place([0, lon]);
    rule(x, 0, 1, height);
    pen.fillText(tickText(lon - 360 * Math.round(lon / 360), "EW"), x + 4, margin.y + 10);
  }
  for (const lat of ticks(bounds.getSouth(), bounds.getNorth(), height - 2 * margin.y)) {
    const [, y] = frame.place([lat, 0]);
    rule(0, y, width, 1);
    if (y > margin.y + 32) pen.fillText(tickText(lat, "NS"), margin.x + 4, y - 7);
  }
}

function* ticks(low, high, pixels) {
  const least = (60 * (high - low) * GRATICULE_PX) / pixels;
  const step = (GRATICULE_MINUTES.find((minutes) => minutes >= least * 0.7) ?? 3600) / 60;
  for (let count = Math.ceil(low / step); count * step < high; count++) yield count * step;
}

function tickText(angle, [positive, negative]) {
  const minutes = Math.round(Math.abs(angle) * 60);
  const part = minutes % 60 ? `${String(minutes % 60).padStart(2, "0")}′` : "";
  const side = minutes % (180 * 60) ? (angle < 0 ? negative : positive) : "";
  return `${Math.floor(minutes / 60)}°${part}${side}`;
}

// True at the middle of the view.
function addScale(map) {
  const bar = element("div.scale");
  Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => bar }).addTo(map);
  const update = () => {
    const middle = map.getSize().divideBy(2);
    const [a, b] = [middle, middle.add([1, 0])].map((at) => map.containerPointToLatLng(at));
    const nmPerPixel = map.distance(a, b) / METRES_PER_NM;
    const power = Math.floor(Math.log10(130 * nmPerPixel));
    const nm = [5, 2, 1].map((n) => n * 10 ** power).find((n) => n <= 130 * nmPerPixel);
    if (!nm) return; // the view has been dragged past a pole
    bar.textContent = `${figure(nm, Math.max(-power, 0))} nm`;
    bar.style.width = `${nm / nmPerPixel}px`;
  };
  map.on("moveend", update);
  update();
}

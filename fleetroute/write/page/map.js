// Draws a plan, as made by map_data.py, on a Leaflet map.
// Users' text only ever enters the page as text nodes, never as markup.

// Okabe and Ito's colours, which colour-blind people can tell apart, less the yellow.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const SEA = "#dcebf3";
const LAND = "#d9cfb4";
const SHALLOW = "#8fc1e3";
const CLOSURE = "#b5367f";
const GREY = "#566670";
const CAUTION = "#ffd400";

function drawPlan(map, plan) {
  map.invalidateSize();
  map.setMaxZoom(17).fitBounds(plan.view, { padding: [32, 32], animate: false });
  map.attributionControl.addAttribution(element("span", plan.credit).innerHTML);
  drawCoast(map, plan);
  plan.vessels.forEach((vessel, index) => drawVoyage(map, vessel, colourOf(index)));
  drawHarbours(map, plan.vessels);
  for (const site of plan.unvisited) {
    const notes = [`Not visited: ${site.reason}`];
    drawPlace(map, site, pin("unvisited", "×", GREY), site.name, notes);
  }
  fillPanel(plan);
}

function colourOf(index) {
  // Past the palette, the golden angle keeps each hue far from those before it.
  return COLOURS[index] ?? `hsl(${(index * 137.5) % 360} 65% 38%)`;
}

function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

function coloured(className, colour, text = "") {
  const node = element("span", text);
  node.className = className;
  node.style.setProperty("--colour", colour);
  return node;
}

function popup(title, notes) {
  return element("div", element("strong", title), ...notes.map((note) => element("div", note)));
}

function drawCoast(map, { charted, coast, shallows, closures }) {
  const flat = { stroke: false, fillOpacity: 1, interactive: false };
  // Only the charted box is blue, so that land which was left out does not pass for sea.
  const sea = L.rectangle(charted, { ...flat, fillColor: SEA }).addTo(map);
  // One shape for all of a kind, so that no seam shows where it was cut into tiles.
  const shape = (rings, style) => {
    const decoded = rings.map((steps) => decodeRing(steps, coast.unitsPerDegree));
    return L.polygon(decoded, { fillRule: "nonzero", smoothFactor: 0.3, ...style });
  };
  const switches = {};
  if (shallows.length) switches.Shallows = shape(shallows, { ...flat, fillColor: SHALLOW }).addTo(map);
  const land = shape(coast.rings, { ...flat, fillColor: LAND }).addTo(map);
  const areas = closures.map(({ name, rings }) => {
    const area = shape(rings, { color: CLOSURE, weight: 1.5, fillOpacity: 0.25 });
    return area.bindPopup(() => popup(name, ["Closed area"]));
  });
  if (areas.length) switches["Closed areas"] = L.featureGroup(areas).addTo(map);
  if (Object.keys(switches).length) L.control.layers(null, switches, { collapsed: false }).addTo(map);
  // A layer that is switched on again would otherwise cover the routes.
  const topDown = [switches["Closed areas"], land, switches.Shallows, sea];
  map.on("overlayadd", () => topDown.forEach((layer) => layer?.bringToBack()));
}

function decodeRing(steps, unitsPerDegree) {
  const ring = [];
  for (let at = 0, lon = 0, lat = 0; at < steps.length; at += 2) {
    lon += steps[at];
    lat += steps[at + 1];
    ring.push([lat / unitsPerDegree, lon / unitsPerDegree]);
  }
  return ring;
}

function summaryOf(vessel) {
  return `${vessel.distance_nm.toFixed(1)} nm, done at ${vessel.finish_h.toFixed(2)} h`;
}

function drawVoyage(map, vessel, colour) {
  for (const approach of vessel.approaches) {
    const note = `Passes ${Math.round(approach.least_clearance_m)} m from ${approach.obstacle}`;
    L.polyline(approach.track, { color: CAUTION, weight: 11, smoothFactor: 0 })
      .bindPopup(() => popup(`Approach of ${vessel.name}`, [note]))
      .addTo(map);
  }
  L.polyline(vessel.track, { color: colour, weight: 3, smoothFactor: 0 })
    .bindPopup(() => popup(vessel.name, [summaryOf(vessel)]))
    .addTo(map);
  vessel.stops.forEach((stop, index) => {
    const note = `${vessel.name}, stop ${index + 1}, arrives at ${stop.arrive_h.toFixed(2)} h`;
    drawPlace(map, stop, pin("stop", String(index + 1), colour), stop.name, [note]);
  });
}

// Starts and ends at one position stand side by side, so that none hides another.
function drawHarbours(map, vessels) {
  const harbours = new Map();
  const add = (place, mark) => {
    const key = String(place.at);
    harbours.set(key, [...(harbours.get(key) ?? []), { place, ...mark }]);
  };
  vessels.forEach((vessel, index) => {
    const returns = String(vessel.end?.at) === String(vessel.start.at);
    const mark = { vessel, colour: colourOf(index) };
    add(vessel.start, { ...mark, kind: "start", role: returns ? "Start and end" : "Start" });
    if (vessel.end && !returns) add(vessel.end, { ...mark, kind: "end", role: "End" });
  });
  for (const marks of harbours.values()) {
    marks.forEach(({ place, vessel, colour, kind, role }, index) => {
      const icon = harbourPin(kind, colour, index, marks.length);
      drawPlace(map, place, icon, `${role} of ${vessel.name}`, [summaryOf(vessel)]);
    });
  }
}

function harbourPin(kind, colour, index, count) {
  const size = 16;
  const columns = Math.ceil(Math.sqrt(count));
  const rows = Math.ceil(count / columns);
  const cell = [columns / 2 - (index % columns), rows / 2 - Math.floor(index / columns)];
  const html = coloured(`pin ${kind}`, colour);
  const iconAnchor = cell.map((steps) => steps * size);
  return L.divIcon({ html, className: "", iconSize: [size, size], iconAnchor });
}

function pin(kind, label, colour) {
  const size = Math.max(20, 8 * label.length + 2);
  const html = coloured(`pin ${kind}`, colour, label);
  return L.divIcon({ html, className: "", iconSize: [size, size] });
}

function drawPlace(map, place, icon, title, notes) {
  const moved = place.moved_m > 0 ? [`Moved ${Math.round(place.moved_m)} m to water`] : [];
  if (moved.length) {
    const style = { color: GREY, weight: 1.5, interactive: false };
    L.polyline([place.given, place.at], { ...style, dashArray: "3 4" }).addTo(map);
    L.circleMarker(place.given, { ...style, radius: 3 }).addTo(map);
  }
  L.marker(place.at, { icon, title })
    .bindPopup(() => popup(title, [...notes, ...moved]))
    .addTo(map);
}

function fillPanel(plan) {
  const byId = (id) => document.getElementById(id);
  const visited = plan.vessels.reduce((sum, vessel) => sum + vessel.stops.length, 0);
  const sites = `${visited} of ${visited + plan.unvisited.length} sites`;
  byId("name").textContent = plan.name;
  byId("tmax").textContent = `${plan.tmax_h.toFixed(2)} h`;
  byId("totals").textContent = `${sites}, ${plan.total_distance_nm.toFixed(1)} nm in all`;
  byId("vessels").append(...plan.vessels.map(vesselRow));
  const reasons = plan.unvisited.map((site) => `${site.name}: ${site.reason}`);
  fillList(byId("unvisited"), "Unvisited sites", reasons);
  fillList(byId("warnings"), "Warnings", plan.warnings);
}

function vesselRow(vessel, index) {
  const figures = [vessel.stops.length, vessel.distance_nm.toFixed(1), vessel.finish_h.toFixed(2)];
  const name = element("td", coloured("swatch", colourOf(index)), vessel.name);
  return element("tr", name, ...figures.map((figure) => element("td", figure)));
}

function fillList(details, title, items) {
  details.hidden = items.length === 0;
  details.open = items.length <= 5;
  details.querySelector("summary").textContent = `${title} (${items.length})`;
  for (const item of items) details.querySelector("ul").append(element("li", item));
}

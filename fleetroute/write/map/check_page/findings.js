// Draws a check, as made by findings_map.py. Users' text only ever enters the page as text nodes.

const FILLS = { shallow: "#8fc1e3", land: "#d9cfb4", closure: "#cc79a7" }; // the lowest first
const LINES = { route: "#1d2a33", violation: "#d7191c", approach: "#e6b800" };
const SEA = "#dcebf3";
const UNCHARTED = "#eceff1";

function drawCheck(check) {
  const map = L.map("map", { preferCanvas: true, zoomSnap: 0.25, maxZoom: 17 });
  map.fitBounds(check.view, { padding: [32, 32], animate: false });
  map.attributionControl.addAttribution(element("span", check.credit).innerHTML);
  L.control.scale({ imperial: false }).addTo(map);
  drawChart(map, check);
  const route = { color: LINES.route, weight: 2, smoothFactor: 0, interactive: false };
  L.polyline(check.tracks, route).addTo(map);
  // Violations are listed first, and drawn last so that no note hides one.
  const rows = [...check.findings].reverse().map((finding) => drawFinding(map, finding));
  fillPanel(check, rows.reverse());
}

function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

function coloured(node, colour) {
  node.style.setProperty("--colour", colour);
  return node;
}

function drawChart(map, { charted, obstacles }) {
  const fill = (rings, fillColor, fillOpacity) => {
    const flat = { stroke: false, fillRule: "nonzero", smoothFactor: 0.3, interactive: false };
    L.polygon(rings, { ...flat, fillColor, fillOpacity }).addTo(map);
  };
  // Only what is charted is blue, so that land which was left out does not pass for sea.
  fill(charted.map(([[s, w], [n, e]]) => [[s, w], [s, e], [n, e], [n, w]]), SEA, 1);
  for (const [kind, colour] of Object.entries(FILLS)) {
    fill(obstacles[kind], colour, kind === "closure" ? 0.5 : 1);
  }
}

// Gives the finding's row in the panel, which leads to it on the map.
function drawFinding(map, finding) {
  const color = finding.isViolation ? LINES.violation : LINES.approach;
  const words = () => [
    element("strong", finding.leg),
    element("div", finding.ends),
    element("div", finding.text),
  ];
  L.polyline(finding.stretches, { color, weight: 5, interactive: false }).addTo(map);
  const dot = { radius: 7, color: "#fff", weight: 2, fillColor: color, fillOpacity: 1 };
  const marker = L.circleMarker(finding.at, dot).bindPopup(() => element("div", ...words()));
  marker.addTo(map);
  const button = coloured(element("button", ...words()), color);
  button.onclick = () => {
    const bounds = L.latLngBounds([finding.at, ...finding.stretches.flat()]);
    map.fitBounds(bounds, { maxZoom: 14, padding: [80, 80], animate: false });
    marker.openPopup();
  };
  return element("li", button);
}

function fillPanel(check, rows) {
  const find = (selector) => document.querySelector(selector);
  document.title = find("h1").textContent = check.title;
  find("#summary").textContent = check.summary;
  for (const warning of check.warnings) find("#warnings").append(element("li", warning));
  for (const row of rows) find("#findings").append(row);
  for (const [name, colour] of Object.entries({ ...LINES, ...FILLS, "not drawn": UNCHARTED })) {
    find("#legend").append(coloured(element("span", name), colour), " ");
  }
}

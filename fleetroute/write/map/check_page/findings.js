// Draws a check, as made by check_map.py. Users' text only ever enters the page as text nodes.

import { drawChart } from "../page/chart.js";
import { dangerCard } from "../page/dangers.js";
import { CLOSURE, FAIRWAY, LAND, SHALLOW } from "../page/looks.js";
import { card, element } from "../page/text.js";

const FILLS = { shallow: SHALLOW, land: LAND, closure: CLOSURE, "not drawn": "#e6e9eb" };
const LINES = { route: "#1d2a33", violation: "#d7191c", note: "#e6b800", fairway: FAIRWAY };

export function drawCheck(map, check) {
  map.invalidateSize().setMaxZoom(17);
  map.fitBounds(check.view, { padding: [32, 32], animate: false });
  nameDangers(map, drawChart(map, check).dangerAt);
  for (const { name, track } of check.fairways) {
    const line = L.polyline(track, { pane: "areas", color: FAIRWAY, weight: 6, smoothFactor: 0 });
    line.bindPopup(() => card(name, "Fairway")).addTo(map);
  }
  const route = { color: LINES.route, weight: 2, smoothFactor: 0, interactive: false };
  L.polyline(check.tracks, route).addTo(map);
  // Violations are listed first, and drawn last so that no note hides one.
  const rows = [...check.findings].reverse().map((finding) => drawFinding(map, finding));
  fillPanel(check, rows.reverse());
}

function nameDangers(map, dangerAt) {
  map.on("click", ({ latlng }) => {
    const found = dangerAt(latlng);
    if (found) map.openPopup(dangerCard(found.danger), found.at);
  });
  map.on("mousemove", ({ latlng }) => {
    map.getContainer().style.cursor = dangerAt(latlng) ? "pointer" : "";
  });
}

function coloured(node, colour) {
  node.style.setProperty("--colour", colour);
  return node;
}

// Gives the finding's row in the panel, which leads to it on the map.
function drawFinding(map, finding) {
  const color = finding.isViolation ? LINES.violation : LINES.note;
  const words = () => [
    element("strong", finding.leg),
    element("div", finding.ends),
    element("div", finding.text),
  ];
  L.polyline(finding.stretches, { color, weight: 5, interactive: false }).addTo(map);
  const ring = { radius: 11, color, weight: 3, fillOpacity: 0.12 }; // which hides no danger
  const marker = L.circleMarker(finding.at, ring).bindPopup(() => element("div", ...words()));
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
  find("#checked").textContent = check.checked;
  for (const warning of check.warnings) find("#warnings").append(element("li", warning));
  for (const row of rows) find("#findings").append(row);
  for (const [name, colour] of Object.entries({ ...LINES, ...FILLS })) {
    find("#legend").append(coloured(element("span", name), colour), " ");
  }
}

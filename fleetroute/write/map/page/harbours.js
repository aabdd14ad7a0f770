// Ports, starts and ends. Pins at one position stand side by side, so that none hides another.

import { placeFacts, portCard, siteCard } from "./popups.js";
import { card, drawing, element, figure, timeText } from "./text.js";

const PIN_PX = 14;
const PORT_PX = 20;
const UNUSED_PORT_PX = 13;
const ANCHOR = "M0-3V5M-2.5-1.5h5M-4.5 1.5Q-4 5 0 5T4.5 1.5M0-3a1.2 1.2 0 1 1 .01 0";

export function portSign() {
  const anchor = drawing("path", { d: ANCHOR });
  return element("i.port", drawing("svg", { viewBox: "-7.5 -7.5 15 15" }, anchor));
}

// Gives a function that opens the popup of a port, by its name.
export function drawPorts(map, plan) {
  const markers = new Map();
  for (const port of plan.ports) {
    const isUsed = port.calls.length > 0;
    const size = isUsed ? PORT_PX : UNUSED_PORT_PX;
    // The sign stands above its position, so that it hides neither a start nor the way in.
    const icon = L.divIcon({
      html: portSign(),
      className: isUsed ? "" : "no-calls",
      iconSize: [size, size],
      iconAnchor: [size / 2, size + 3],
      popupAnchor: [0, -size],
    });
    const marker = L.marker(port.at, {
      icon,
      pane: "signs",
      title: port.name,
      zIndexOffset: isUsed ? 0 : -500,
    });
    marker.bindPopup(() => portCard(plan, port), {
      maxHeight: Math.min(300, map.getSize().y - 90),
    });
    markers.set(port.name, marker.addTo(map));
  }
  return (name) => markers.get(name).openPopup();
}

export function drawHarbours(map, plan) {
  const harbours = new Map();
  const add = (place, mark) => {
    const key = String(place.at);
    harbours.set(key, [...(harbours.get(key) ?? []), { place, ...mark }]);
  };
  for (const vessel of plan.vessels) {
    const returns = String(vessel.end?.at) === String(vessel.start.at);
    add(vessel.start, { vessel, kind: "start", role: returns ? "Start and end" : "Start" });
    if (vessel.end && !returns) add(vessel.end, { vessel, kind: "end", role: "End" });
  }
  for (const marks of harbours.values()) {
    for (const [index, { place, vessel, kind, role }] of marks.entries()) {
      const title = `${role} of ${vessel.name}`;
      const icon = harbourPin(kind, vessel.look.colour, index, marks.length);
      const facts = [...placeFacts(place), ["Done at", timeText(plan, vessel.finish_h)]];
      // The pin covers any site at its position, so its popup speaks for those too.
      const covered = plan.sites.filter((site) => String(site.at) === String(place.at));
      const own = card(title, `${figure(vessel.distance_nm, 1)} nm`, facts);
      const content = () => element("div", own, ...covered.map((site) => siteCard(plan, site)));
      L.marker(place.at, { icon, title, pane: "signs" })
        .bindPopup(content, { maxHeight: 300 })
        .addTo(map);
    }
  }
}

function harbourPin(kind, colour, index, count) {
  const columns = Math.ceil(Math.sqrt(count));
  const rows = Math.ceil(count / columns);
  const cell = [columns / 2 - (index % columns), rows / 2 - Math.floor(index / columns)];
  const html = element(`span.pin.${kind}`);
  html.style.color = colour;
  const iconAnchor = cell.map((steps) => steps * PIN_PX);
  return L.divIcon({ html, className: "", iconSize: [PIN_PX, PIN_PX], iconAnchor });
}

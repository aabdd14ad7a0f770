// Starts and ends. Those at one position stand side by side, so that none hides another.

import { card, placeFacts, siteCard } from "./popups.js";
import { element, figure, timeText } from "./text.js";

const PIN_PX = 14;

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
      L.marker(place.at, { icon, title }).bindPopup(content, { maxHeight: 300 }).addTo(map);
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

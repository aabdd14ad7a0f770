// The areas in which no work is done for a time. Vessels may cross them, unlike closed areas.

import { NO_WORK } from "./looks.js";
import { ringPoints } from "./rings.js";
import { byId, card, element } from "./text.js";

// `areas` have each one's `layer`, and the `content` of its popup. `showHour` fills those in force.
export function drawNoWork(map, plan) {
  const areas = plan.no_work.map((area) => {
    const style = { color: NO_WORK, weight: 2, dashArray: "7 5", fillRule: "nonzero" };
    const layer = L.polygon(ringPoints(area.rings), { ...style, pane: "areas" }).addTo(map);
    layer.bringToBack(); // so that it hides no approach
    const role = `No work ${area.period}. Vessels may cross it.`;
    return { ...area, layer, content: () => card(area.name, role) };
  });
  if (areas.length) {
    byId("legend").append(element("span", element("i.no-work"), "no work (filled while in force)"));
    byId("legend").hidden = false;
  }
  const showHour = (hour) => {
    for (const { layer, from_h, until_h } of areas) {
      const isInForce = (from_h ?? -Infinity) <= hour && hour < (until_h ?? Infinity);
      layer.setStyle({ fillOpacity: isInForce ? 0.25 : 0.03 });
    }
  };
  return { areas, showHour };
}

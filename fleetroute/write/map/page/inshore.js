// Where the coastline alone is no guide: approaches, narrows and fairways, with their legend.

import { inView } from "./days.js";
import { CAUTION, FAIRWAY, shallowTint, UNUSED_FAIRWAY } from "./looks.js";
import { gapToLine } from "./popups.js";
import { byId, card, element, figure, metresText, positionText } from "./text.js";

const NARROWS_PX = 18;
const MOST_NAMED = 4; // vessels, in the key to one blue

// Gives each line's `layer`, and the `content` of its popup.
export function drawInshore(map, plan, scene) {
  const lines = [];
  const add = (track, style, content) => {
    const layer = L.polyline(track, { pane: "areas", smoothFactor: 0, ...style }).addTo(map);
    lines.push({ layer, content });
    return layer;
  };
  for (const { name, track } of plan.fairways) {
    const faint = { color: UNUSED_FAIRWAY, weight: 3, opacity: 0.55, dashArray: "1 6" };
    add(track, faint, () => card(name, "Fairway"));
  }
  for (const vessel of plan.vessels) {
    const edge = (track, color, content) => {
      const layer = add(track, { color, weight: 8 }, content);
      const isOn = (day) =>
        [track[0], track.at(-1)].every((at) => gapToLine(map, day.track, map.project(at)) < 1);
      const isShown = (own) => own.name === vessel.name && (!scene.date || isOn(own));
      map.on("moveend", () =>
        layer.setStyle({ opacity: inView(plan, scene).some(isShown) ? 1 : 0.15 }),
      );
    };
    for (const { track, name, length_nm } of vessel.fairways) {
      const note = `Fairway: ${vessel.name} follows it for ${figure(length_nm, 1)} nm`;
      edge(track, FAIRWAY, () => card(name, note));
    }
    for (const { track, least_clearance_m, obstacle } of vessel.approaches) {
      const note = `Passes ${metresText(least_clearance_m)} from ${obstacle}`;
      edge(track, CAUTION, () => card(`Approach of ${vessel.name}`, note));
    }
  }
  fillLegend(plan);
  return lines;
}

// Gives a function that opens the popup of a narrows.
export function drawNarrows(map, plan) {
  const markers = new Map();
  for (const narrows of plan.narrows) {
    const { name, at, width, saving, caution, vessels } = narrows;
    const facts = [
      ["Position", positionText(at)],
      ["Least width", width],
      ["Why", saving],
      ["Vessels", vessels.join(", ")],
    ];
    // The sign stands above its position, so that it hides neither the narrows nor a site.
    const size = { iconSize: [NARROWS_PX, NARROWS_PX], iconAnchor: [NARROWS_PX / 2, NARROWS_PX] };
    const icon = L.divIcon({
      html: element("i.narrows"),
      className: "",
      popupAnchor: [0, -NARROWS_PX],
      ...size,
    });
    const marker = L.marker(at, { icon, title: name, pane: "signs" });
    marker.bindPopup(() => card(name, caution, facts));
    markers.set(narrows, marker.addTo(map));
  }
  return (narrows) => markers.get(narrows).openPopup();
}

function fillLegend(plan) {
  const anyVessel = (key) => plan.vessels.some((vessel) => vessel[key].length);
  const entries = [
    [anyVessel("approaches"), "approach", "approach", CAUTION],
    [plan.narrows.length, "narrows", "narrows", CAUTION],
    [anyVessel("fairways"), "fairway", "fairway used", FAIRWAY],
    [plan.fairways.length, "unused", "other fairway", UNUSED_FAIRWAY],
  ].filter(([isShown]) => isShown);
  for (const [, kind, text, colour] of entries) {
    const sign = element(`i.${kind}`);
    sign.style.color = colour;
    byId("legend").append(element("span", sign, text), " ");
  }
  byId("legend").append(...shallowsKey(plan));
  byId("legend").hidden = !byId("legend").childElementCount;
}

// With several draughts, whom each blue keeps out.
function shallowsKey({ shallows, vessels }) {
  return shallows.flatMap(({ depth_m, rings }, rank) => {
    if (shallows.length < 2 || !rings.length) return [];
    const names = vessels.filter((vessel) => vessel.depth_m >= depth_m).map(({ name }) => name);
    const few = names.length > MOST_NAMED ? `${names.length} vessels` : names.join(", ");
    const sign = element("i");
    sign.style.background = shallowTint(rank, shallows.length);
    const text = `under ${depth_m} m: too shallow for ${rank ? few : "every vessel"}`;
    return [element("span.shallow", sign, text)];
  });
}

// What a click on the map finds, and what is said of it.

import { element, hoursText, metresText, positionText, timeText } from "./text.js";

const SITE_REACH_PX = 13;
const TRACK_REACH_PX = 7;

// `facts` are pairs of a title and its text. One without text is left out.
export function card(title, subtitle, facts = []) {
  const rows = facts
    .filter(([, text]) => text)
    .flatMap(([name, text]) => [element("dt", name), element("dd", text)]);
  return element(
    "div.card",
    element("strong", title),
    element("p", subtitle),
    element("dl", ...rows),
  );
}

export function placeFacts({ at, given, moved_m }) {
  const moved = moved_m > 0 && `${metresText(moved_m)} to water, from ${positionText(given)}`;
  return [
    ["Position", positionText(at)],
    ["Moved", moved],
  ];
}

export function siteCard(plan, site) {
  if ("reason" in site) {
    return card(site.name, `Not visited: ${site.reason}`, [...placeFacts(site), ...site.columns]);
  }
  const role = site.number ? `${site.vessel}, stop ${site.number}` : `Done by ${site.vessel}`;
  return card(site.name, role, [
    ...placeFacts(site),
    ["Arrival", timeText(plan, site.arrive_h)],
    ["Wait", site.wait_h > 0 && hoursText(site.wait_h)],
    ["Departure", site.leave_h > site.arrive_h && timeText(plan, site.leave_h)],
    ["Catch", site.catch > 0 && String(site.catch)],
    ...site.columns,
  ]);
}

function openCard(map, at, content) {
  const { x, y } = map.getSize();
  map.openPopup(content, at, { maxWidth: Math.min(340, x - 110), maxHeight: y - 90 });
}

// Sites at one position share a popup, since no zoom would part them.
export function openSite(map, plan, site) {
  const twins = plan.sites.filter((other) => other !== site && `${other.at}` === `${site.at}`);
  const cards = [site, ...twins].map((each) => siteCard(plan, each));
  openCard(map, site.at, element("div", ...cards));
}

// A site comes before the approach, fairway or closed area that it lies in, and a track comes last.
export function answerClicks(map, plan, scene, { closures, lines, choose }) {
  const explain = (layer, content) => {
    layer.options.bubblingMouseEvents = false;
    layer.on("click", (event) => {
      const site = siteAt(map, plan, scene, event.latlng);
      if (site) openSite(map, plan, site);
      else openCard(map, event.latlng, content());
    });
  };
  for (const { name, layer } of closures) explain(layer, () => card(name, "Closed area"));
  for (const { layer, content } of lines) explain(layer, content);
  map.on("click", ({ latlng }) => {
    const site = siteAt(map, plan, scene, latlng);
    const vessel = !site && vesselAt(map, plan, latlng);
    if (site) openSite(map, plan, site);
    else if (vessel) choose(vessel);
  });
  map.on("mousemove", ({ latlng }) => {
    map.getContainer().style.cursor = siteAt(map, plan, scene, latlng) ? "pointer" : "";
  });
}

// A number lies on top of any dots, so it is tried first.
function siteAt(map, plan, scene, latlng) {
  const nearest = (sites, reach) => {
    const click = map.project(latlng);
    const gaps = sites.map((site) => map.project(site.at).distanceTo(click));
    return sites[gaps.indexOf(gaps.reduce((a, b) => Math.min(a, b), reach))];
  };
  const numbered = scene.numbered.map(({ stop }) => stop);
  return nearest(numbered, 9) ?? nearest(plan.sites, SITE_REACH_PX);
}

function vesselAt(map, plan, latlng) {
  const click = map.project(latlng);
  return plan.vessels.find(({ track }) => {
    const points = track.map((at) => map.project(at));
    const gap = (point, index) => L.LineUtil.pointToSegmentDistance(click, points[index], point);
    return points.slice(1).some((point, index) => gap(point, index) < TRACK_REACH_PX);
  });
}

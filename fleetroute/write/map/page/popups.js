// What a click on the map finds, and what is said of it.

import {
  briefTimeText,
  element,
  figure,
  hoursText,
  metresText,
  positionText,
  timeText,
} from "./text.js";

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
    ["Line", site.line_nm > 0 && `${figure(site.line_nm, 1)} nm`],
    ["Line ends", site.number && site.line.length > 0 && positionText(site.line.at(-1))],
    ...timeFacts(plan, site),
    ["Catch", site.catch > 0 && String(site.catch)],
    ...site.columns,
  ]);
}

function timeFacts(plan, { arrive_h, wait_h, leave_h, nights = [] }) {
  const nightText = ({ since_h, until_h }) =>
    `${hoursText(until_h - since_h)} from ${briefTimeText(plan, since_h)}`;
  return [
    ["Arrival", timeText(plan, arrive_h)],
    ["Wait", wait_h > 0 && hoursText(wait_h)],
    ["Begins", wait_h > 0 && leave_h > arrive_h + wait_h && timeText(plan, arrive_h + wait_h)],
    ["Off hours", nights.map(nightText).join("\n")],
    ["Departure", leave_h > arrive_h && timeText(plan, leave_h)],
  ];
}

export function portCard(plan, port) {
  const calls = port.calls.map((call) =>
    card(call.vessel, "Port call", [
      ...timeFacts(plan, call),
      ["Landed", call.landed > 0 && String(call.landed)],
    ]),
  );
  const role = calls.length ? "Port" : "Port, with no call in this plan";
  return element("div", card(port.name, role, placeFacts(port)), ...calls);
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
  const click = map.project(latlng);
  const nearest = (sites, gaps, reach) =>
    sites[gaps.indexOf(gaps.reduce((a, b) => Math.min(a, b), reach))];
  const gapTo = ({ at, line }) => gapToLine(map, line.length ? line : [at, at], click);
  const numbered = scene.numbered.map(({ stop }) => stop);
  const numberGaps = scene.numbered.map(({ pixel }) => scene.corner.add(pixel).distanceTo(click));
  return (
    nearest(numbered, numberGaps, 9) ?? nearest(plan.sites, plan.sites.map(gapTo), SITE_REACH_PX)
  );
}

function vesselAt(map, plan, latlng) {
  const click = map.project(latlng);
  return plan.vessels.find(({ track }) => gapToLine(map, track, click) < TRACK_REACH_PX);
}

function gapToLine(map, line, pixel) {
  const points = line.map((at) => map.project(at));
  const gap = (point, index) => L.LineUtil.pointToSegmentDistance(pixel, points[index], point);
  return points.slice(1).reduce((least, ...each) => Math.min(least, gap(...each)), Infinity);
}

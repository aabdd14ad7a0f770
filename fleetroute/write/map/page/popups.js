// What a click on the map finds, and what is said of it.

import { dangerCard } from "./dangers.js";
import {
  briefTimeText,
  card,
  element,
  figure,
  hoursText,
  metresText,
  moneyText,
  positionText,
  timeText,
} from "./text.js";

const SITE_REACH_PX = 13;
const TRACK_REACH_PX = 7;
const UNDER_SITE_PX = 2; // a danger this near a site is hidden by it, and shares its popup

export function placeFacts({ at, given, moved_m }) {
  const moved = moved_m > 0 && `${metresText(moved_m)} to water, from ${positionText(given)}`;
  return [
    ["Position", positionText(at)],
    ["Moved", moved],
  ];
}

export function siteCard(plan, site) {
  const value = ["Value", site.value > 0 && moneyText(site.value)];
  if ("reason" in site) {
    return card(site.name, `Not visited: ${site.reason}`, [
      ...placeFacts(site),
      value,
      ...site.columns,
    ]);
  }
  const role = site.number ? `${site.vessel}, stop ${site.number}` : `Done by ${site.vessel}`;
  return card(site.name, role, [
    ...placeFacts(site),
    ["Line", site.line_nm > 0 && `${figure(site.line_nm, 1)} nm`],
    ["Line ends", site.number && site.line.length > 0 && positionText(site.line.at(-1))],
    ...timeFacts(plan, site),
    ["Catch", site.catch > 0 && String(site.catch)],
    value,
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
    card(call.vessel, call.is_night ? "Night in port" : "Port call", [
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
export function openSite(map, plan, site, ...more) {
  const twins = plan.sites.filter((other) => other !== site && `${other.at}` === `${site.at}`);
  const cards = [site, ...twins].map((each) => siteCard(plan, each));
  openCard(map, site.at, element("div", ...cards, ...more));
}

// A site comes first, then a danger's symbol, then the approach, fairway or closed area that they
// lie in, then a track. A reef comes last, so that it hides no track.
export function answerClicks(map, plan, scene, { closures, dangerAt, lines, areas, choose }) {
  const openDanger = ({ danger, at }) => openCard(map, at, dangerCard(danger));
  const answer = (latlng, otherwise) => {
    const [site, found] = [siteAt(map, plan, scene, latlng), dangerAt(latlng)];
    const under = site && dangerAt(L.latLng(site.at), UNDER_SITE_PX);
    if (site) openSite(map, plan, site, ...(under ? [dangerCard(under.danger)] : []));
    else if (found?.isSymbol) openDanger(found);
    else otherwise(found);
  };
  const explain = (layer, content) => {
    layer.options.bubblingMouseEvents = false;
    layer.on("click", ({ latlng }) => answer(latlng, () => openCard(map, latlng, content())));
  };
  for (const { name, layer } of closures) explain(layer, () => card(name, "Closed area"));
  for (const { layer, content } of [...lines, ...areas]) explain(layer, content);
  map.on("click", ({ latlng }) =>
    answer(latlng, (found) => {
      const vessel = vesselAt(map, plan, latlng);
      if (vessel) choose(vessel);
      else if (found) openDanger(found);
    }),
  );
  map.on("mousemove", ({ latlng }) => {
    const isOver = siteAt(map, plan, scene, latlng) || dangerAt(latlng);
    map.getContainer().style.cursor = isOver ? "pointer" : "";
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

export function gapToLine(map, line, pixel) {
  const points = line.map((at) => map.project(at));
  const gap = (point, index) => L.LineUtil.pointToSegmentDistance(pixel, points[index], point);
  return points.slice(1).reduce((least, ...each) => Math.min(least, gap(...each)), Infinity);
}

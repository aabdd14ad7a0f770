// The panel beside the map: the plan's figures, its vessels, and what needs attention.

import { timeBar } from "./clock.js";
import { portSign } from "./harbours.js";
import { swatch } from "./looks.js";
import {
  briefTimeText,
  button,
  byId,
  dateTexts,
  daysText,
  element,
  figure,
  hoursText,
  metresText,
} from "./text.js";

const MOST_TELLING_GAP_PERCENT = 5; // a wider gap speaks of the bound, not of the plan
const MOST_ITEMS_UNFOLDED = 5;
const MOST_LETTERS_UNFOLDED = 700;

// `actions` are `choose(vessel)`, `goToSite(site)`, `goToCall(call)`, `goToNarrows(narrows)` and
// `goToLine(points)`.
export function fillPanel(plan, actions) {
  const visited = plan.sites.length - plan.unvisited.length;
  const sites = `${figure(visited)} of ${figure(plan.sites.length)} sites`;
  const miles = plan.replanned_at_h === null ? "in all" : "still to sail";
  byId("name").textContent = plan.name;
  byId("totals").textContent = `${sites} · ${figure(plan.total_distance_nm, 1)} nm ${miles}`;
  byId("dates").append(...datesOf(plan).map((line) => element("div", line)));
  byId("tmax").textContent = (plan.is_long ? daysText : hoursText)(plan.tmax_h);
  if (plan.is_long) {
    byId("tmax").nextElementSibling.textContent = hoursText(plan.tmax_h);
    byId("unit").textContent = "Days";
  }
  byId("checked").textContent = plan.checked;
  fillKey(plan);
  fillFigure("saving", savingOf(plan));
  fillGap(plan);
  byId("vessels").append(...plan.vessels.map((vessel) => vesselRow(plan, vessel, actions)));
  byId("vessels").classList.toggle("many", plan.vessels.length > 8);
  fillLists(plan, actions);
}

function datesOf(plan) {
  const lines = [];
  if (plan.replanned_at_h !== null)
    lines.push(`Replanned at ${briefTimeText(plan, plan.replanned_at_h)}`);
  const [date, inUtc] = dateTexts(plan, plan.tmax_h);
  if (inUtc) lines.push(`Local time is ${plan.timezone}`);
  if (date) lines.push(`All done at ${date}`);
  if (inUtc) lines.push(`which is ${inUtc}`);
  return lines;
}

function fillKey(plan) {
  const add = (sign, text) => byId("key").append(element("span", sign, text), " ");
  if (plan.calls.length) add(portSign(), "port call");
  if (plan.vessels.some(({ nights }) => nights.length)) add(element("i.night"), "off hours");
  if (plan.hasLines) add(element("i.line"), "line");
}

function fillFigure(id, [value, note]) {
  byId(id).append(element("strong", value), element("small", note));
}

function savingOf({ method, tmax_h, greedy_tmax_h }) {
  if (method === "given") return ["–", "order as given"];
  if (method === "greedy") return ["–", "this plan is greedy"];
  if (greedy_tmax_h === null) return ["–", "greedy falls short"];
  const saved_h = greedy_tmax_h - tmax_h;
  const saving = saved_h < 0.005 ? "0%" : `${figure((100 * saved_h) / greedy_tmax_h, 1)}%`;
  return [saving, `from ${hoursText(greedy_tmax_h)}`];
}

// The gap is rounded up and the bound down, so that both stay true.
function fillGap({ optimal, tmax_h, lower_bound_h }) {
  const percent = Math.ceil((1000 * (tmax_h - lower_bound_h)) / lower_bound_h) / 10;
  const bound = hoursText(Math.floor(100 * lower_bound_h) / 100);
  if (optimal) fillFigure("gap", ["0%", "proven optimal"]);
  else if (percent <= MOST_TELLING_GAP_PERCENT) {
    fillFigure("gap", [`${figure(percent, 1)}%`, `over ${bound}`]);
  } else {
    byId("gap").remove();
    if (lower_bound_h > 0) byId("bound").append(`No plan with as many sites beats ${bound}. `);
  }
}

function vesselRow(plan, vessel, { choose }) {
  const setsTmax = vessel.track.length > 0 && vessel.finish_h >= plan.tmax_h - 1e-9;
  const name = element("span.who", swatch(vessel.look), element("span.name", vessel.name));
  if (setsTmax) name.append(element("span.tag", "Tmax"));
  const figures = [
    figure(vessel.stops.length),
    figure(vessel.distance_nm, 1),
    plan.is_long ? figure(vessel.finish_h / 24, 1) : figure(vessel.finish_h, 2),
  ];
  const cells = figures.map((text) => element("span", text));
  const row = button(
    () => choose(vessel),
    name,
    ...cells,
    element("span.bar", timeBar(plan, vessel)),
  );
  row.className = "row";
  row.ariaPressed = false;
  return row;
}

export function showChosen(plan, chosen, { goToSite, goToCall }) {
  for (const [index, vessel] of plan.vessels.entries()) {
    byId("vessels").children[index].ariaPressed = vessel === chosen;
  }
  byId("all").hidden = !chosen;
  const stops = (chosen?.activities ?? []).map((each) => {
    const arrival = briefTimeText(plan, each.arrive_h);
    if (each.is_call)
      return item(() => goToCall(each), element("b", portSign(), each.name), arrival);
    return item(() => goToSite(each), `${each.number}. ${each.name}`, arrival);
  });
  fillList("stops", `Stops of ${chosen?.name}`, stops);
  byId("stops").open = true;
}

function fillLists(plan, { goToSite, goToCall, goToNarrows, goToLine }) {
  const siteItems = (sites, note) =>
    sites.map((site) => item(() => goToSite(site), site.name, note(site)));
  const approaches = plan.vessels.flatMap(({ name, approaches }) =>
    approaches.map(({ track, least_clearance_m, obstacle }) =>
      item(() => goToLine(track), name, `${metresText(least_clearance_m)} from ${obstacle}`),
    ),
  );
  const harbours = plan.vessels.flatMap(({ name, start, end }) => [
    { ...start, name: `Start of ${name}` },
    { ...end, name: `End of ${name}` },
  ]);
  const moved = [...harbours, ...plan.ports, ...plan.sites]
    .filter((place) => place.moved_m > 0)
    .map(({ name, at, given, moved_m }) =>
      item(() => goToLine([at, given]), name, `${metresText(moved_m)} to water`),
    );
  const broken = plan.broken.map((text) => element("li", text));
  fillList("broken", "Broken limits", broken);
  byId("broken").open = true;
  const warnings = plan.warnings.map((text) => element("li", text));
  fillList("warnings", "Warnings", warnings);
  fillList(
    "unvisited",
    "Unvisited sites",
    siteItems(plan.unvisited, (site) => site.reason),
  );
  const narrows = plan.narrows.map((each) =>
    item(() => goToNarrows(each), each.name, `${each.width} wide, ${each.saving}`),
  );
  const fairways = plan.vessels.flatMap((vessel) =>
    vessel.fairways.map(({ track, name, length_nm }) =>
      item(() => goToLine(track), name, `${vessel.name}, ${figure(length_nm, 1)} nm`),
    ),
  );
  const calls = plan.calls.map((call) =>
    item(() => goToCall(call), `${call.name}: ${call.vessel}`, briefTimeText(plan, call.arrive_h)),
  );
  fillList("calls", "Port calls", calls);
  fillList("narrows", "Narrows", narrows);
  fillList("fairways", "Fairways followed", fairways);
  fillList("approaches", "Close passages", approaches);
  fillList("moved", "Moved positions", moved);
  fillList(
    "done",
    "Done before the replan",
    siteItems(plan.done, (site) => site.vessel),
  );
}

function item(action, name, note) {
  return element("li", button(action, element("span", name), element("small", note)));
}

function fillList(id, title, items) {
  const summary = element("summary", title, element("span.count", figure(items.length)));
  byId(id).replaceChildren(summary, element("ul", ...items));
  byId(id).hidden = items.length === 0;
  byId(id).open =
    items.length <= MOST_ITEMS_UNFOLDED && byId(id).textContent.length <= MOST_LETTERS_UNFOLDED;
}

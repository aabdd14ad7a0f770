// The panel beside the map: the plan's figures, its vessels, and what needs attention.

import { timeBar } from "./clock.js";
import { inView } from "./days.js";
import { portSign } from "./harbours.js";
import { swatch } from "./looks.js";
import {
  briefTimeText,
  button,
  byId,
  clockText,
  dateTexts,
  daysText,
  dayText,
  element,
  figure,
  hoursText,
  metresText,
  moneyText,
} from "./text.js";

const MOST_TELLING_GAP_PERCENT = 5; // a wider gap speaks of the bound, not of the plan
const MOST_ITEMS_UNFOLDED = 5;
const MOST_LETTERS_UNFOLDED = 700;

// `actions` are `choose(vessel)`, `chooseDay(date)`, `goToSite(site)`, `goToCall(call)`,
// `goToNarrows(narrows)`, `goToArea(area)` and `goToLine(points)`.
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
  if (plan.has_money) fillMoney(plan);
  if (plan.objective === "tmax") {
    fillFigure("saving", savingOf(plan));
    fillGap(plan);
  } else byId("time").hidden = true;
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
  const has = (kind) => plan.vessels.some(({ spells }) => spells.some(([each]) => each === kind));
  if (plan.calls.some((call) => !call.is_night)) add(portSign(), "port call");
  if (has("moored")) add(element("i.moored"), "night in port");
  if (plan.vessels.some(({ days_off }) => days_off.length)) add(element("i.off"), "day off");
  if (plan.vessels.some(({ nights }) => nights.length)) add(element("i.night"), "off hours");
  if (plan.hasLines) add(element("i.line"), "line");
  for (const [kind, text] of Object.entries({ unpaid: "does not pay", left_over: "left over" })) {
    if (plan.notChosen.some((site) => site.kind === kind)) add(element(`i.${kind}`), text);
  }
}

// The objective comes first, in gold.
function fillMoney(plan) {
  const add = (title, value, note) =>
    byId("money").append(element("div", title, element("strong", value), element("small", note)));
  const scope = plan.replanned_at_h === null ? "" : "whole voyage";
  const proof =
    plan.method === "given" ? "order as given" : plan.optimal ? "proven optimal" : "best found";
  if (plan.objective === "profit") {
    add("Profit", moneyText(plan.profit), proof);
    add("Value", moneyText(plan.value), scope);
  }
  add("Cost", moneyText(plan.cost), plan.objective === "cost" ? proof : scope);
  byId("money").hidden = false;
  if (plan.objective === "tmax") byId("time").after(byId("money"));
  else {
    byId("money").firstElementChild.className = "first";
    byId("totals").append(` · Tmax ${byId("tmax").textContent}`);
  }
}

function sumsText(plan, { cost, value, profit, track }) {
  if (!(track.length || cost || value))
    return plan.replanned_at_h === null ? "Stays in" : "Stays put";
  if (plan.objective !== "profit") return `Cost ${moneyText(cost)}`;
  return `Profit ${moneyText(profit)} · value ${moneyText(value)} · cost ${moneyText(cost)}`;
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
  const isLast = vessel.track.length > 0 && vessel.finish_h >= plan.tmax_h - 1e-9;
  const name = element("span.who", swatch(vessel.look), element("span.name", vessel.name));
  if (isLast && plan.objective === "tmax") name.append(element("span.tag", "Tmax"));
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
    ...(plan.has_money ? [element("span.sums", sumsText(plan, vessel))] : []),
    element("span.bar", timeBar(plan, vessel)),
  );
  row.className = "row";
  row.ariaPressed = false;
  return row;
}

export function showChosen(plan, scene, actions) {
  const { chosen, date } = scene;
  for (const [index, vessel] of plan.vessels.entries()) {
    byId("vessels").children[index].ariaPressed = vessel === chosen;
  }
  byId("all").hidden = !chosen;
  const days = date ? inView(plan, scene) : (chosen?.days ?? []);
  const items = days.flatMap((day) => dayItems(plan, scene, day, actions));
  if (chosen && !date && !days.length) {
    items.push(
      ...chosen.activities.map((each) =>
        stopItem(each, briefTimeText(plan, each.arrive_h), actions),
      ),
    );
  }
  const title = ["Stops", chosen && `of ${chosen.name}`, date && `on ${dayText(date)}`];
  fillList("stops", title.filter(Boolean).join(" "), items, items.length - days.length);
  byId("stops").open = true;
}

function dayItems(plan, { chosen, date }, day, actions) {
  const hours = `${clockText(plan, day.leave_h)}–${clockText(plan, day.back_h)}`;
  const pick = () => actions.chooseDay(date ? null : day.date);
  const head = item(
    pick,
    chosen ? dayText(day.date) : day.name,
    `${hours} · ${figure(day.sailed_nm, 1)} nm`,
  );
  head.className = "day";
  return [
    head,
    ...day.activities.map((each) => stopItem(each, clockText(plan, each.arrive_h), actions)),
  ];
}

function stopItem(each, arrival, { goToSite, goToCall }) {
  if (!each.is_call) return item(() => goToSite(each), `${each.number}. ${each.name}`, arrival);
  const name = each.is_night ? `Night in ${each.name}` : each.name;
  return item(() => goToCall(each), element("b", portSign(), name), arrival);
}

function fillLists(plan, { goToSite, goToCall, goToNarrows, goToArea, goToLine }) {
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
  const reasons = (sites) => siteItems(sites, (site) => site.reason);
  const notChosen = (kind) =>
    plan.notChosen.filter((site) => site.kind === kind).sort((a, b) => b.value - a.value);
  fillList(
    "unvisited",
    plan.notChosen.length ? "Sites that cannot be served" : "Unvisited sites",
    reasons(plan.unserved),
  );
  fillList("unpaid", "Sites that do not pay", reasons(notChosen("unpaid")));
  fillList("left_over", "Sites left over", reasons(notChosen("left_over")));
  const areas = plan.no_work.map((area) => item(() => goToArea(area), area.name, area.period));
  fillList("no_work", "No work", areas);
  const narrows = plan.narrows.map((each) =>
    item(() => goToNarrows(each), each.name, `${each.width} wide, ${each.saving}`),
  );
  const fairways = plan.vessels.flatMap((vessel) =>
    vessel.fairways.map(({ track, name, length_nm }) =>
      item(() => goToLine(track), name, `${vessel.name}, ${figure(length_nm, 1)} nm`),
    ),
  );
  const calls = plan.calls
    .filter((call) => !call.is_night)
    .map((call) =>
      item(
        () => goToCall(call),
        `${call.name}: ${call.vessel}`,
        briefTimeText(plan, call.arrive_h),
      ),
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

function fillList(id, title, items, count = items.length) {
  const summary = element("summary", title, element("span.count", figure(count)));
  byId(id).replaceChildren(summary, element("ul", ...items));
  byId(id).hidden = items.length === 0;
  byId(id).open =
    items.length <= MOST_ITEMS_UNFOLDED && byId(id).textContent.length <= MOST_LETTERS_UNFOLDED;
}

// Time: a bar for each vessel, and the slider that runs through the plan.

import { byId, drawing, element, figure, hoursText, timeTexts } from "./text.js";

const PLAY_MS = 20_000; // for the whole plan
// Night is the ground.
const BAR_HEIGHTS = { waiting: 10, sailing: 3, work: 10, port: 10, moored: 5, night: 0 };
const LEAST_CALL_SHARE = 0.01;
const MOST_DAY_MARKS = 8;

export const firstHour = (plan) => plan.replanned_at_h ?? 0;
const lastHour = (plan) => Math.max(plan.tmax_h, firstHour(plan));
const shareOf = (plan, hour) => (hour - firstHour(plan)) / (lastHour(plan) - firstHour(plan) || 1);

const xOf = (plan, hour) => 1000 * Math.max(shareOf(plan, hour), 0);

function blocks(plan, kind, spans, height) {
  const block = ([since, until]) =>
    `M${xOf(plan, since)} ${-height / 2}H${xOf(plan, until)}v${height}H${xOf(plan, since)}z`;
  return drawing("path", { class: kind, d: spans.map(block).join("") });
}

function strip(attributes, ...parts) {
  const shape = { viewBox: "0 -5 1000 10", preserveAspectRatio: "none" };
  return drawing("svg", { ...shape, ...attributes }, ...parts);
}

// A call may take no time, so its block has a least width.
function callSpans(plan, { calls }) {
  const least_h = LEAST_CALL_SHARE * (lastHour(plan) - firstHour(plan));
  return calls
    .filter((call) => !call.is_night)
    .map(({ arrive_h, wait_h, leave_h }) => [
      Math.min(arrive_h + wait_h, leave_h - least_h),
      leave_h,
    ]);
}

const spansOf = ({ spells }, kind) =>
  spells.filter(([each]) => each === kind).map(([, ...span]) => span);

export function timeBar(plan, vessel) {
  const totals = [];
  const parts = Object.entries(BAR_HEIGHTS).map(([kind, height]) => {
    const own = spansOf(vessel, kind);
    const hours = own.reduce((sum, [since, until]) => sum + until - since, 0);
    const isUsual = !["port", "moored", "night"].includes(kind);
    if (isUsual || hours) totals.push(`${kind} ${hoursText(hours)}`);
    return blocks(plan, kind, kind === "port" ? callSpans(plan, vessel) : own, height);
  });
  return strip(
    { fill: vessel.look.colour, role: "img" },
    drawing("title", {}, totals.join(", ")),
    blocks(plan, "night", vessel.nights, 10),
    ...parts,
    blocks(plan, "off", vessel.days_off, 5),
  );
}

// Under the slider: the nights of the vessel that is out longest, the port calls, and the days.
export function markSlider(plan, vessels) {
  const longest = vessels.reduce((a, b) => (b.finish_h > a.finish_h ? b : a));
  const calls = vessels.flatMap((vessel) => callSpans(plan, vessel));
  const spans = {
    night: longest.nights,
    moored: spansOf(longest, "moored"),
    off: longest.days_off,
    port: calls,
  };
  const marks = Object.entries(spans).map(([kind, own]) => blocks(plan, kind, own, 10));
  const isMarked = Object.values(spans).some((own) => own.length);
  byId("marks").replaceChildren(...(isMarked ? [strip({}, ...marks)] : []), ...dayMarks(plan));
}

function dayMarks(plan) {
  if (!plan.is_long) return [];
  const [first, last] = [firstHour(plan) / 24, lastHour(plan) / 24];
  const room = Math.min(byId("marks").clientWidth / 45, MOST_DAY_MARKS);
  const least = Math.max((last - first) / Math.max(room, 1), 1);
  const steps = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(least)));
  const step = steps.find((each) => each >= least);
  const marks = [];
  for (let day = step * Math.ceil(first / step); day <= last; day += step) {
    const mark = element("span", `${figure(day)} d`);
    mark.style.left = `${100 * shareOf(plan, 24 * day)}%`;
    marks.push(mark);
  }
  return marks;
}

// Gives a function that moves the slider to an hour.
export function startClock(plan, onHour) {
  const slider = Object.assign(byId("slider"), { min: firstHour(plan), max: lastHour(plan) });
  const show = (hour) => {
    slider.value = hour;
    slider.ariaValueText = timeTexts(plan, hour).join(", ");
    const [elapsed, ...dates] = timeTexts(plan, hour);
    byId("hour").replaceChildren(element("strong", elapsed), dates.join("\n"));
    byId("vessels").style.setProperty("--now", `${100 * shareOf(plan, hour)}%`);
    onHour(hour);
  };
  let request = null;
  const label = (isPlaying) => {
    byId("play").ariaLabel = isPlaying ? "Pause" : "Play";
  };
  const pause = () => {
    cancelAnimationFrame(request);
    request = null;
    label(false);
  };
  const play = () => {
    const reached = shareOf(plan, slider.valueAsNumber);
    const began = performance.now() - (reached > 0.999 ? 0 : reached) * PLAY_MS;
    const step = () => {
      const share = Math.min((performance.now() - began) / PLAY_MS, 1);
      show(firstHour(plan) + share * (lastHour(plan) - firstHour(plan)));
      if (share < 1) request = requestAnimationFrame(step);
      else pause();
    };
    label(true);
    step();
  };
  byId("play").onclick = () => (request === null ? play() : pause());
  slider.oninput = () => {
    pause();
    show(slider.valueAsNumber);
  };
  show(firstHour(plan));
  return (hour) => {
    pause();
    show(hour);
  };
}

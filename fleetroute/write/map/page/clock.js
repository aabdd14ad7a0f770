// Time: a bar for each vessel, and the slider that runs through the plan.

import { byId, drawing, hoursText, timeText } from "./text.js";

const PLAY_MS = 20_000; // for the whole plan
const BAR_HEIGHTS = { waiting: 10, sailing: 3, work: 10 };

export const firstHour = (plan) => plan.replanned_at_h ?? 0;
const lastHour = (plan) => Math.max(plan.tmax_h, firstHour(plan));
const shareOf = (plan, hour) => (hour - firstHour(plan)) / (lastHour(plan) - firstHour(plan) || 1);

export function timeBar(plan, { spells, look }) {
  const x = (hour) => 1000 * shareOf(plan, hour);
  const totals = [];
  const parts = Object.entries(BAR_HEIGHTS).map(([kind, height]) => {
    const own = spells.filter(([each]) => each === kind);
    const hours = own.reduce((sum, [, since, until]) => sum + until - since, 0);
    totals.push(`${kind} ${hoursText(hours)}`);
    const block = ([, since, until]) =>
      `M${x(since)} ${-height / 2}H${x(until)}v${height}H${x(since)}z`;
    return drawing("path", { class: kind, d: own.map(block).join("") });
  });
  const shape = { viewBox: "0 -5 1000 10", preserveAspectRatio: "none", fill: look.colour };
  return drawing(
    "svg",
    { ...shape, role: "img" },
    drawing("title", {}, totals.join(", ")),
    ...parts,
  );
}

export function startClock(plan, onHour) {
  const slider = Object.assign(byId("slider"), { min: firstHour(plan), max: lastHour(plan) });
  const show = (hour) => {
    slider.value = hour;
    slider.ariaValueText = timeText(plan, hour);
    byId("hour").textContent = timeText(plan, hour).replace(" · ", "\n");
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
}

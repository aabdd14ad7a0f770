// The days of day boats, each of which is drawn as a vessel of its own, and the list that picks one.

import { toWorld } from "./sheet.js";
import { byId, dayText, element } from "./text.js";

export function prepareDays(vessel) {
  return vessel.days.map(({ rows: [from, to], activities: [first, stop], ...facts }) => {
    const [track, activities] = [
      vessel.track.slice(from, to + 1),
      vessel.activities.slice(first, stop),
    ];
    const stops = activities.filter((each) => !each.is_call);
    return { ...vessel, ...facts, track, world: toWorld(track), activities, stops };
  });
}

// What is highlighted: the chosen vessel or else all, and of those only the chosen day, if any.
export function inView(plan, { chosen, date }) {
  const vessels = chosen ? [chosen] : plan.vessels;
  return date ? vessels.flatMap(({ days }) => days.filter((day) => day.date === date)) : vessels;
}

export function offerDays(plan, { chooseDay }) {
  const dates = new Set(plan.vessels.flatMap(({ days }) => days.map(({ date }) => date)));
  const option = (value, text) => Object.assign(element("option", text), { value });
  byId("day").append(
    option("", "All days"),
    ...[...dates].sort().map((date) => option(date, dayText(date))),
  );
  byId("day").onchange = () => chooseDay(byId("day").value || null);
  byId("days").hidden = dates.size === 0;
}

// Words, figures and elements. Users' text only ever enters the page as text nodes.

const MS_PER_HOUR = 3_600_000;

export const byId = (id) => document.getElementById(id);

// `name` is a tag, with any classes after dots.
export function element(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  node.append(...children);
  return node;
}

export function drawing(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function button(action, ...children) {
  const node = element("button", ...children);
  node.onclick = action;
  return node;
}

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

export function figure(value, decimals = 0) {
  const [whole, ...fraction] = value.toFixed(decimals).split(".");
  return [whole.replace(/\B(?=(\d{3})+$)/g, ","), ...fraction].join(".");
}

export const metresText = (metres) => `${figure(metres, metres < 10 ? 1 : 0)} m`;
export const hoursText = (hours) => `${figure(hours, 2)} h`;

// Large sums need no decimals.
export const moneyText = (amount) => figure(amount, Math.abs(amount) < 1000 ? 2 : 0);

// `date` is as in 2027-05-03.
export const dayText = (date) => `${new Date(date).toUTCString().slice(0, 3)} ${date}`;

// The local time of day.
export const clockText = (plan, hour) => dateTexts(plan, hour)[0].split(" ")[1];

export const daysText = (hours) => `${figure(hours / 24, 1)} days`;

// An hour of the plan. A long plan counts in days and hours.
export function elapsedText(plan, hour) {
  if (!plan.is_long) return hoursText(hour);
  const tenths = Math.round(10 * hour);
  return `${figure(Math.floor(tenths / 240))} d ${figure((tenths % 240) / 10, 1)} h`;
}

// The local date and time, if the plan has a zone, and then UTC. None if it has no dates.
export function dateTexts(plan, hour) {
  if (plan.depart_ms === null) return [];
  const [, offset_h] = plan.utc_offsets.findLast(([since]) => since <= hour) ?? plan.utc_offsets[0];
  const zones = plan.timezone === "UTC" ? { UTC: 0 } : { local: offset_h, UTC: 0 };
  return Object.entries(zones).flatMap(([name, ahead_h]) => {
    const toNearestMinute = new Date(plan.depart_ms + (hour + ahead_h) * MS_PER_HOUR + 30_000);
    if (Number.isNaN(toNearestMinute.getTime())) return [];
    return `${toNearestMinute.toISOString().slice(0, -8).replace("T", " ")} ${name}`;
  });
}

export const timeTexts = (plan, hour) => [elapsedText(plan, hour), ...dateTexts(plan, hour)];

// UTC gets a line of its own where it follows the local time.
export function timeText(plan, hour) {
  const texts = timeTexts(plan, hour);
  return [texts.slice(0, 2).join(" · "), ...texts.slice(2)].join("\n");
}

export const briefTimeText = (plan, hour) => timeTexts(plan, hour).slice(0, 2).join(" · ");

export function positionText([lat, lon]) {
  const wrapped = lon - 360 * Math.round(lon / 360);
  return `${angleText(lat, 2, "NS")} ${angleText(wrapped, 3, "EW")}`;
}

// Rounded before it is split, so that no angle has 60 minutes.
function angleText(angle, digits, [positive, negative]) {
  const thousandths = Math.round(Math.abs(angle) * 60_000);
  const degrees = String(Math.floor(thousandths / 60_000)).padStart(digits, "0");
  const minutes = ((thousandths % 60_000) / 1000).toFixed(3).padStart(6, "0");
  return `${degrees}°${minutes}′${angle < 0 ? negative : positive}`;
}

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

export function figure(value, decimals = 0) {
  const [whole, ...fraction] = value.toFixed(decimals).split(".");
  return [whole.replace(/\B(?=(\d{3})+$)/g, ","), ...fraction].join(".");
}

export const metresText = (metres) => `${figure(metres, metres < 10 ? 1 : 0)} m`;
export const hoursText = (hours) => `${figure(hours, 2)} h`;

// The hour of the plan, and the date and time too if the plan has them.
export function timeText(plan, hour) {
  if (plan.depart_ms === null) return hoursText(hour);
  const toNearestMinute = new Date(plan.depart_ms + hour * MS_PER_HOUR + 30_000);
  if (Number.isNaN(toNearestMinute.getTime())) return hoursText(hour);
  const clock = toNearestMinute.toISOString().slice(0, -8).replace("T", " ");
  return `${hoursText(hour)} · ${clock} UTC`;
}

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

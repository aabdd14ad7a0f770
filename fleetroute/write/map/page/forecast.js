// The forecast at the slider's hour: wave height as a wash of colour, and the current as arrows.

import { between } from "./boats.js";
import { addSheet, stamp } from "./sheet.js";
import { byId, element } from "./text.js";

const NO_VALUE = 255;
const WASH_PX = 8;
const FLOW_SPACING_PX = 46;
const LEAST_ARROW_SIZE = 0.12;
const FLOW = new Path2D("M-17-1H8V-4.5L18 0L8 4.5V1H-17z");
const ARROW_COLOUR = "#6f93ad";
const WAVE_COLOUR = [112, 48, 140];
const MOST_OPACITY = 0.55;
const LEAST_WAVE_SCALE_M = 4;

export function drawForecast(map, plan, scene) {
  const { forecast } = plan;
  if (!forecast) return () => {};
  const [east, north, wave] = ["east_kn", "north_kn", "wave_m"].map((key) => reader(forecast, key));
  const waveScale_m = Math.ceil(Math.max(forecast.wave_m?.most ?? 0, LEAST_WAVE_SCALE_M));
  const ends = [forecast.east_kn, forecast.north_kn].flatMap((own) =>
    own ? [own.least, own.most] : [],
  );
  const arrowScale_kn = Math.ceil(2 * Math.max(...ends.map(Math.abs), 0.1)) / 2;
  explain(wave && waveScale_m, east && arrowScale_kn);

  return addSheet(map, "forecast", (pen, frame) => {
    const placeOf = (x, y) => {
      const { lat, lng } = map.unproject([frame.left + x, frame.top + y]);
      return gridPlace(forecast, lat, lng, scene.hour);
    };
    if (wave) paintWaves(pen, frame, (x, y) => wave(placeOf(x, y)) / waveScale_m);
    if (!east) return;
    Object.assign(pen, { fillStyle: ARROW_COLOUR, strokeStyle: ARROW_COLOUR, lineWidth: 0.4 });
    const first = (edge) => FLOW_SPACING_PX * Math.ceil(edge / FLOW_SPACING_PX) - edge;
    for (let y = first(frame.top); y < frame.height; y += FLOW_SPACING_PX) {
      for (let x = first(frame.left); x < frame.width; x += FLOW_SPACING_PX) {
        const [u, v] = [east, north].map((component) => component(placeOf(x, y)));
        const size = Math.hypot(u, v) / arrowScale_kn;
        if (size > LEAST_ARROW_SIZE) stamp(pen, FLOW, [x, y], { angle: Math.atan2(-v, u), size });
      }
    }
  });
}

// The hour, row and column in the grid, in fractions, or null outside it.
function gridPlace({ box: [west, south, east, north], side, hours }, lat, lon, hour) {
  const shares = [(lat - south) / (north - south), (lon - west) / (east - west)];
  const isInside = shares.every((share) => share >= 0 && share < 1);
  if (!isInside || hour < hours[0] || hour > hours.at(-1) + 1e-6) return null;
  const [next, share] = hours.length > 1 ? between(hours, hour) : [1, 0];
  return [next - 1 + share, ...shares.map((each) => each * (side - 1))];
}

// Gives a function from a place in the grid to the value there, which is NaN where there is none.
function reader(forecast, key) {
  if (!forecast[key]) return null;
  const { least, step, bytes } = forecast[key];
  const levels = Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0));
  return (place) => {
    if (!place) return NaN;
    let [sum, known] = [0, 0];
    for (let corner = 0; corner < 8; corner++) {
      let [index, weight] = [0, 1];
      for (let axis = 0; axis < 3; axis++) {
        const node = Math.floor(place[axis]) + ((corner >> axis) & 1);
        index = index * forecast.side + node;
        weight *= 1 - Math.abs(place[axis] - node);
      }
      if (weight && levels[index] !== NO_VALUE) {
        sum += weight * levels[index];
        known += weight;
      }
    }
    return known > 0.5 ? least + (step * sum) / known : NaN;
  };
}

function paintWaves(pen, { width, height }, shareAt) {
  const [columns, rows] = [width, height].map((pixels) => Math.ceil(pixels / WASH_PX));
  const image = new ImageData(columns, rows);
  for (let cell = 0; cell < columns * rows; cell++) {
    const [column, row] = [cell % columns, Math.floor(cell / columns)];
    const share = shareAt((column + 0.5) * WASH_PX, (row + 0.5) * WASH_PX) || 0;
    image.data.set([...WAVE_COLOUR, 255 * MOST_OPACITY * share], 4 * cell);
  }
  const wash = Object.assign(element("canvas"), { width: columns, height: rows });
  wash.getContext("2d").putImageData(image, 0, 0);
  pen.drawImage(wash, 0, 0, columns * WASH_PX, rows * WASH_PX);
}

function explain(waveScale_m, arrowScale_kn) {
  const entry = (kind, text) => element("span", element(`i.${kind}`), text);
  byId("sea").hidden = false;
  byId("sea").replaceChildren(
    ...(waveScale_m ? [entry("waves", `waves, 0 to ${waveScale_m} m`), " "] : []),
    ...(arrowScale_kn ? [entry("current", `current of ${arrowScale_kn} kn`)] : []),
  );
}

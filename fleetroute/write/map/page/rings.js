// The encoded outlines that coast.py makes, as paths to paint.

import { trace, worldX, worldY } from "./sheet.js";

const UNITS_PER_DEGREE = 100_000;
const LEAST_ISLAND_PX = 1;

// An encoded polyline as lat, lon, lat, lon, ...
export function decode(text) {
  const degrees = [];
  const sums = [0, 0];
  for (let at = 0, bits = 0, shift = 0; at < text.length; at++) {
    const chunk = text.charCodeAt(at) - 63;
    bits |= (chunk & 31) << shift;
    shift += 5;
    if (chunk > 31) continue;
    const axis = degrees.length % 2;
    sums[axis] += bits & 1 ? ~(bits >> 1) : bits >> 1;
    degrees.push(sums[axis] / UNITS_PER_DEGREE);
    bits = shift = 0;
  }
  return degrees;
}

// Encoded rings as the points of a Leaflet polygon.
export function ringPoints(rings) {
  const points = (flat) => flat.flatMap((lat, at) => (at % 2 ? [] : [[lat, flat[at + 1]]]));
  return rings.map(decode).map(points);
}

export function worldRing(text) {
  const world = decode(text);
  const ring = { world, west: Infinity, east: -Infinity, north: Infinity, south: -Infinity };
  for (let at = 0; at < world.length; at += 2) {
    const x = worldX(world[at + 1]);
    const y = worldY(world[at]);
    world[at] = x;
    world[at + 1] = y;
    ring.west = Math.min(ring.west, x);
    ring.east = Math.max(ring.east, x);
    ring.north = Math.min(ring.north, y);
    ring.south = Math.max(ring.south, y);
  }
  return ring;
}

// One path for all the rings, so that no seam shows where a shape was cut into tiles.
export function outline(frame, rings) {
  const path = new Path2D();
  for (const ring of rings) {
    const [left, top] = frame.pixel(ring.west, ring.north);
    const [right, bottom] = frame.pixel(ring.east, ring.south);
    const isInView = right > 0 && bottom > 0 && left < frame.width && top < frame.height;
    if (isInView && right - left + bottom - top > LEAST_ISLAND_PX) trace(path, frame, ring.world);
  }
  return path;
}
